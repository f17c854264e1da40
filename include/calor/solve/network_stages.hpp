#pragma once

#include <calor/engines/stage_term.hpp>
#include <calor/kernels/links/network_solver.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/model/operators.hpp>
#include <calor/model/sources.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/enthalpy.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>

namespace calor::detail {

/// Refuses a field at which a nonlinear model has no meaning.
template <class Model, class Real>
void check_state(const Model& model, const Real* cells, double time) {
  const auto view = frozen(model, cells, time);
  for_each_index(model.grid().shape(), [&](const CellOf<Model>& cell, std::size_t) {
    require_finite(view[cell], "a cell's temperature");
    if (Model::boundaries.radiates) require_above_absolute_zero(view[cell], "a cell");
    heat_capacity(view, cell);
    conductivity(view, cell, 0);
  });
}

/// Stages and the steady state of any body, in enthalpy: dH/dt = P(t, T), the power into each cell.
/// Work is in double. A linear body's network is assembled once, and a nonlinear one's at each
/// field.
template <class Model, class Real, class Solver = NetworkSolver<Model::dimension>>
class NetworkStages {
 public:
  explicit NetworkStages(const Model& model, bool /*chains_steps*/ = false, Solver solver = {})
      : solver_{std::move(solver)}, field_(window_of(model).cells()), power_(field_.size()) {
    if constexpr (Model::is_linear) assemble_links(model, network_.box);
  }

  /// An explicit stage.
  template <std::size_t Terms>
  void stage(const Model& model, const std::array<StageTerm<Real>, Terms>& terms, Real* out) {
    sum_terms(model, terms);
    for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t i) {
      field_[i] = enthalpy_.temperature(model, cell, known_[i]);
    });
    store(model, terms[0].time, out);
  }

  /// Solves H(Y) = terms + weight * P(time, Y).
  template <std::size_t Terms>
  void stage(const Model& model, const std::array<StageTerm<Real>, Terms>& terms, double time,
             double weight, Real* out) {
    sum_terms(model, terms);
    std::copy_n(terms[Terms - 1].field, field_.size(), field_.begin());
    solve(model, time, 1 / weight);
    store(model, time, out);
  }

  /// The power into the body at the end of the last solve.
  [[nodiscard]] const Supply& last_power() const { return last_power_; }

  void settle(const Model& model, double time, Real* out) {
    std::ranges::fill(field_, starting_temperature(model, time));
    require_tied(frozen(model, field_.data(), time), time, field_.data());
    solve(model, time, 0);
    store(model, time, out);
  }

 private:
  static constexpr bool varies = is_variable<typename Model::MediumType>;

  void store(const Model& model, double time, Real* out) const {
    std::ranges::transform(field_, out, [](double value) { return static_cast<Real>(value); });
    if constexpr (!Model::is_linear) check_state(model, out, time);
  }

  /// The mean of the temperatures to which the faces are tied, which carries the offset. A
  /// radiating body starts at least hot enough to shed all its heat, since Newton's method is safe
  /// from above.
  static double starting_temperature(const Model& model, double time) {
    double sum = 0;
    double count = 0;
    double heat = 0;            // W
    double radiating_area = 0;  // m^2, times the emissivity
    for_each_boundary(model, [&](Face face, const auto& boundary) {
      for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t number) {
        Tie tie{.conductance = 1};
        if constexpr (BoundaryRule<Part>) tie = part.tie({1, 1});
        for_each_face_cell(model, face, [&](const CellOf<Model>& cell, std::size_t, std::size_t) {
          const double value = part_value(model, part, number, face, time,
                                          input_point(model, model.grid().centre(cell), face, 0));
          if constexpr (is_radiation<Part>)
            radiating_area += part.emissivity * model.grid().area(cell, face);
          if (tie.conductance == 0)
            heat += std::abs(tie.gain * value) * model.grid().area(cell, face);
          sum += tie.conductance > 0 ? value : 0;
          count += tie.conductance > 0 ? 1 : 0;
        });
      });
    });
    count = window_of(model).sum(count);
    const double mean = count > 0 ? window_of(model).sum(sum) / count : 0;
    if (radiating_area == 0) return mean;
    for_each_source_power(model, time, [&](std::size_t, double watts) { heat += std::abs(watts); });
    return std::max(mean, std::pow(heat / (stefan_boltzmann * radiating_area), 0.25));
  }

  /// Sets `power_`, and the ties in `network_.ground`, at `field_` with the conductivities of
  /// `lagged`.
  void find_power(const Model& model, double time, const Buffer<double>& lagged) {
    window_of(model).refresh(field_.data());
    auto view = frozen(model, field_.data(), time);
    view.property_cells = lagged.data();
    if (varies || network_.box.links[0].empty()) assemble_links(view, network_.box);
    sweep_links(network_.box, field_.data(),
                [out = power_.data()](std::size_t i, const auto&, const auto& inflow)
                    CALOR_INLINE_LAMBDA { inflow.store(out + i); });
    network_.ground.assign(field_.size(), 0);
    last_power_ = {};
    for_each_exchange(view, time, [&](Face, std::size_t cell, const Exchange& exchange) {
      power_[cell] += exchange.flux(field_[cell]);
      last_power_.faces += exchange.flux(field_[cell]);
      network_.ground[cell] += exchange.conductance;
    });
    for_each_source_power(model, time, [&](std::size_t cell, double watts) {
      power_[cell] += watts;
      last_power_.source += watts;
    });
  }

  /// With constant materials the capacities are kept, and the enthalpy is capacity * T.
  double enthalpy_at(const Model& model, const CellOf<Model>& cell, std::size_t flat,
                     double temperature) {
    return varies ? enthalpy_.of(model, cell, temperature) : network_.capacity[flat] * temperature;
  }

  template <std::size_t Terms>
  void sum_terms(const Model& model, const std::array<StageTerm<Real>, Terms>& terms) {
    if (network_.capacity.empty())
      assemble_capacities(frozen(model, terms[0].field, 0), network_.capacity);
    known_.resize(field_.size());
    for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t i) {
      const double first = enthalpy_at(model, cell, i, static_cast<double>(terms[0].field[i]));
      known_[i] = first;
      for (std::size_t j = 1; j < Terms; ++j) {
        if (terms[j].value != 0)
          known_[i] +=
              terms[j].value *
              (enthalpy_at(model, cell, i, static_cast<double>(terms[j].field[i])) - first);
      }
    });
    for (const StageTerm<Real>& term : terms) {
      if (term.rate == 0) continue;
      std::copy_n(term.field, field_.size(), field_.begin());
      find_power(model, term.time, field_);
      for (std::size_t i = 0; i < known_.size(); ++i) known_[i] += term.rate * power_[i];
    }
  }

  /// Solves shift * (known - H(Y)) + P(time, Y) = 0 for the change in `field_`: Newton's method in
  /// the capacity and the radiation, with the conductivity lagging, which keeps the matrix
  /// symmetric.
  ///
  /// A conductivity that jumps can flip a cell to and fro for ever. It is then held while the rest
  /// converges, and moved between such solves by a share that shrinks while it swings. A cell that
  /// sits on the jump so ends with the conductivity of one of its sides.
  void solve(const Model& model, double time, double shift) {
    if (std::abs(shift - shift_) > (Model::is_linear ? 1e-6 : 0.5) * std::min(shift, shift_))
      solver_.forget();
    shift_ = shift;
    change_.resize(field_.size());
    if (varies && iterate(model, time, field_, 4)) return;
    if (varies) lagged_ = field_;
    double last = infinity;
    for (double share = 1; share > 0.01;) {
      if (!iterate(model, time, varies ? lagged_ : field_,
                   300 + 20 * std::ranges::max(model.grid().shape()))) {
        if (is_finite(undefined_at_))
          with_material(model.material(), model.grid(), undefined_cell_,
                        [&](const auto& material, std::size_t) {
                          return capacity_of(material, undefined_at_);
                        });
        fail("the nonlinear solve did not converge at t = ", time, " s: a cell still moves by ",
             magnitude(std::ranges::max(change_, {}, magnitude)),
             " K. Check the properties, or use a shorter step");
      }
      double gap = 0;
      for (std::size_t i = 0; i < lagged_.size(); ++i)
        gap = std::max(gap, std::abs(field_[i] - lagged_[i]));
      if (is_negligible(gap / 100)) return;
      if (gap > (1 - share / 8) * last) share /= 2;
      last = gap;
      for (std::size_t i = 0; i < lagged_.size(); ++i)
        lagged_[i] += share * (field_[i] - lagged_[i]);
    }
  }

  /// Returns false once that many moves have failed to shrink.
  bool iterate(const Model& model, double time, const Buffer<double>& lagged,
               std::size_t most_stalls) {
    undefined_at_ = infinity;
    double relaxation = 1;
    double last = infinity;
    for (std::size_t stalls = 0; stalls < most_stalls;) {
      find_power(model, time, lagged);
      if (shift_ > 0) {
        if (varies) assemble_capacities(frozen(model, field_.data(), time), network_.capacity);
        for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t i) {
          power_[i] += shift_ * (known_[i] - enthalpy_at(model, cell, i, field_[i]));
          network_.ground[i] += shift_ * network_.capacity[i];
        });
      }
      solver_.solve(network_.box, network_.ground.data(), power_, change_,
                    Model::is_linear ? 1e-11 : 1e-4);
      const double moved = move_field(model, shift_ > 0, relaxation);
      if (Model::is_linear) return true;
      if (is_negligible(moved)) {
        find_power(model, time, lagged);
        return true;
      }
      stalls += moved > 0.8 * last ? 1 : 0;
      // Cells can also swing across the edge of a peak; shorter moves end that.
      relaxation = stalls > 8 && moved > 0.9 * last ? std::max(0.3, 0.7 * relaxation)
                                                    : std::min(1.0, 1.1 * relaxation);
      last = moved;
    }
    return false;
  }

  /// Relative to the differences in the field, not to its offset.
  [[nodiscard]] bool is_negligible(double change) const {
    const auto [low, high] = std::ranges::minmax(field_);
    return change <= 1e-11 * (high - low) + 64 * epsilon * std::max(-low, high);
  }

  /// Returns the largest change that was asked for. A cell takes the smaller of its change in
  /// temperature and in enthalpy, so it neither jumps over a peak in the capacity nor out of one.
  double move_field(const Model& model, bool has_capacity, double relaxation) {
    double largest = 0;
    for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t i) {
      double change = relaxation * change_[i];
      largest = std::max(largest, std::abs(require_finite(change_[i], "a change of temperature")));
      if (varies && has_capacity && std::abs(change) > 1e-9) {
        const double before = enthalpy_.of(model, cell, field_[i]);
        const double gain = network_.capacity[i] * change;
        if (capacity_after(model, cell, field_[i] + change) <= 0) {
          std::tie(undefined_cell_, undefined_at_) = std::pair{cell, field_[i] + change};
          change /= 2;
        } else if (std::abs(enthalpy_.of(model, cell, field_[i] + change) - before) >
                   1.001 * std::abs(gain)) {
          change = enthalpy_.temperature(model, cell, before + gain) - field_[i];
        }
      }
      if constexpr (Model::boundaries.radiates) {
        if (field_[i] < 1e-3) require_above_absolute_zero(field_[i] + change, "a cell");
        change = std::clamp(change, -field_[i] / 2, field_[i]);
      }
      field_[i] += change;
    });
    return largest;
  }

  /// Unchecked, since an iterate may lie where the material is not defined.
  static double capacity_after(const Model& model, const CellOf<Model>& cell, double temperature) {
    return model.grid().volume(cell) *
           with_material(model.material(), model.grid(), cell,
                         [&](const auto& material, std::size_t) {
                           return Enthalpy::curve_of(material)(temperature);
                         });
  }

  BoxNetwork<Model::dimension> network_;
  Solver solver_;
  Enthalpy enthalpy_;
  Buffer<double> field_;
  Buffer<double> power_;
  Buffer<double> known_;
  Buffer<double> change_;
  Buffer<double> lagged_;
  double shift_ = 0;
  Supply last_power_;
  CellOf<Model> undefined_cell_{};  // where an iterate last met a capacity that is not positive
  double undefined_at_ = infinity;
};

}  // namespace calor::detail
