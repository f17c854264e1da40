#pragma once

#include <calor/kernels/network_solver.hpp>
#include <calor/kernels/rate_bounds.hpp>
#include <calor/model/operators.hpp>
#include <calor/model/sources.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/enthalpy.hpp>
#include <calor/solve/stage_term.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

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
template <class Model, class Real>
class NetworkStages {
 public:
  explicit NetworkStages(const Model& model, bool /*chains_steps*/ = false)
      : field_(model.grid().cells()), power_(field_.size()) {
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

  void settle(const Model& model, double time, Real* out) {
    std::ranges::fill(field_, surrounding_temperature(model, time));
    require_tied(frozen(model, field_.data(), time), time, field_.data());
    solve(model, time, 0);
    store(model, time, out);
  }

 private:
  template <class Visit>
  static void for_each_cell(const Model& model, const Visit& visit) {
    for_each_index(model.grid().shape(), visit);
  }

  void store(const Model& model, double time, Real* out) const {
    std::ranges::transform(field_, out, [](double value) { return static_cast<Real>(value); });
    if constexpr (!Model::is_linear) check_state(model, out, time);
  }

  /// The mean of the temperatures to which the faces are tied: a start that carries the offset.
  static double surrounding_temperature(const Model& model, double time) {
    double sum = 0;
    double count = 0;
    for_each_boundary(model, [&](Face face, const auto& boundary) {
      for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t number) {
        if constexpr (BoundaryRule<Part>) {
          if (part.tie({1, 1}).conductance == 0) return;
        }
        for_each_cell_on(model.grid().shape(), face, [&](const CellOf<Model>& cell, std::size_t) {
          sum += part_value(model, part, number, face, time,
                            input_point(model, model.grid().centre(cell), face, 0));
          ++count;
        });
      });
    });
    return count > 0 ? sum / count : 0;
  }

  /// Sets `power_`, and the ties in `network_.ground`, at `field_`.
  void find_power(const Model& model, double time) {
    const auto view = frozen(model, field_.data(), time);
    if (is_variable<typename Model::MediumType> || network_.box.links[0].empty())
      assemble_links(view, network_.box);
    sweep_links(network_.box, field_.data(),
                [out = power_.data()](std::size_t i, const auto&, const auto& inflow)
                    CALOR_INLINE_LAMBDA { inflow.store(out + i); });
    network_.ground.assign(field_.size(), 0);
    for_each_exchange(view, time, [&](Face, std::size_t cell, const Exchange& exchange) {
      power_[cell] += exchange.flux(field_[cell]);
      network_.ground[cell] += exchange.conductance;
    });
    for_each_source_power(model, time,
                          [&](std::size_t cell, double watts) { power_[cell] += watts; });
  }

  /// With constant materials the capacities are kept, and the enthalpy is capacity * T.
  double enthalpy_at(const Model& model, const CellOf<Model>& cell, std::size_t flat,
                     double temperature) {
    return is_variable<typename Model::MediumType> ? enthalpy_.of(model, cell, temperature)
                                                   : network_.capacity[flat] * temperature;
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
      find_power(model, term.time);
      for (std::size_t i = 0; i < known_.size(); ++i) known_[i] += term.rate * power_[i];
    }
  }

  /// Solves shift * (known - H(Y)) + P(time, Y) = 0 for the change in `field_`. A nonlinear body
  /// repeats that: Newton's method in the capacity and the radiation, with the conductivity
  /// lagging, which keeps the matrix symmetric.
  void solve(const Model& model, double time, double shift) {
    if (std::abs(shift - shift_) > (Model::is_linear ? 1e-6 : 0.5) * std::min(shift, shift_))
      solver_.forget();
    shift_ = shift;
    change_.resize(field_.size());
    double relaxation = 1;
    double last = infinity;
    for (int iteration = 0; iteration < 400; ++iteration) {
      find_power(model, time);
      if (shift > 0) {
        if (is_variable<typename Model::MediumType>)
          assemble_capacities(frozen(model, field_.data(), time), network_.capacity);
        for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t i) {
          power_[i] += shift * (known_[i] - enthalpy_at(model, cell, i, field_[i]));
          network_.ground[i] += shift * network_.capacity[i];
        });
      }
      solver_.solve(network_.box, network_.ground.data(), power_, change_,
                    Model::is_linear ? 1e-11 : 1e-4);
      const double moved = move_field(model, shift > 0, relaxation);
      const auto [low, high] = std::ranges::minmax(field_);
      if (Model::is_linear || moved <= 1e-11 * (high - low) + 64 * epsilon * std::max(-low, high))
        return;
      // A lagging conductivity can swing between two fields; shorter moves end that.
      relaxation = iteration > 8 && moved > 0.9 * last ? std::max(0.3, 0.7 * relaxation)
                                                       : std::min(1.0, 1.1 * relaxation);
      last = moved;
    }
    fail("the nonlinear solve did not converge at t = ", time, " s: a cell still moves by ", last,
         " K. Use a shorter step or a Tolerance, or smoother properties");
  }

  /// Returns the largest change that was asked for. A cell takes the smaller of its change in
  /// temperature and in enthalpy, so it neither jumps over a peak in the capacity nor out of one.
  double move_field(const Model& model, bool has_capacity, double relaxation) {
    double largest = 0;
    for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t i) {
      double change = relaxation * change_[i];
      largest = std::max(largest, std::abs(require_finite(change_[i], "a change of temperature")));
      if (is_variable<typename Model::MediumType> && has_capacity && std::abs(change) > 1e-9) {
        const double heat = enthalpy_.of(model, cell, field_[i]) + network_.capacity[i] * change;
        // Leaving a peak, the enthalpy would carry the cell much further, so it is not even looked
        // up.
        if (network_.capacity[i] <= 1.5 * capacity_after(model, cell, field_[i] + change)) {
          change = std::min(change, enthalpy_.temperature(model, cell, heat) - field_[i],
                            [](double a, double b) { return std::abs(a) < std::abs(b); });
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
  NetworkSolver<Model::dimension> solver_;
  Enthalpy enthalpy_;
  Buffer<double> field_;
  Buffer<double> power_;
  Buffer<double> known_;
  Buffer<double> change_;
  double shift_ = 0;
};

}  // namespace calor::detail
