#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stage_term.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/network/stream_network.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Adds scale * dT/dt.
template <SpaceScheme Space, class Plant, class State>
void add_stream_rates(const Plant& plant, const State& state, double time, double scale,
                      double* out) {
  std::array<double, Plant::stream_count> per_watt{};
  for (std::size_t stream = 0; stream < per_watt.size(); ++stream)
    per_watt[stream] = scale / cell_capacity(plant, stream);
  for_each_flow<Space>(plant, state,
                       [&](std::size_t stream, std::size_t cell, std::size_t from, std::size_t to,
                           double conductance) {
                         out[cell] += per_watt[stream] * conductance * (state[from] - state[to]);
                       });
  for_each_exposure(plant, time,
                    [&](std::size_t stream, std::size_t cell, double conductance, double value) {
                      out[cell] += per_watt[stream] * conductance * (value - state[cell]);
                    });
}

/// Explicit stages on a plant of streams, in O(cells). Work is in double.
template <StreamModel Plant, class Real>
class StreamStages {
  using Space = typename Plant::Space;

 public:
  explicit StreamStages(const Plant& plant, bool /*chains_steps*/ = false)
      : known_(cell_count(plant)) {}

  template <std::size_t Terms>
  void stage(const Plant& plant, const std::array<StageTerm<Real>, Terms>& terms, Real* out) {
    sum_terms(plant, terms);
    store(known_, out);
  }

 protected:
  template <std::size_t Terms>
  std::vector<double>& sum_terms(const Plant& plant,
                                 const std::array<StageTerm<Real>, Terms>& terms) {
    const Real* first = terms[0].field;
    std::copy_n(first, known_.size(), known_.begin());
    for (const StageTerm<Real>& term : terms) {
      for (std::size_t i = 0; term.field != first && term.value != 0 && i < known_.size(); ++i) {
        known_[i] += term.value * static_cast<double>(term.field[i] - first[i]);
      }
      if (term.rate == 0) continue;
      add_stream_rates<Space>(plant, state_at(plant, term.field, term.time), term.time, term.rate,
                              known_.data());
    }
    return known_;
  }

  static void store(const std::vector<double>& values, Real* out) {
    std::ranges::transform(values, out, [](double value) { return static_cast<Real>(value); });
  }

 private:
  std::vector<double> known_;
};

/// Implicit stages and the steady state, by a band solve in O(cells).
template <StreamModel Plant, class Real>
class ImplicitStreamStages : StreamStages<Plant, Real> {
  using Space = typename Plant::Space;

 public:
  explicit ImplicitStreamStages(const Plant& plant)
      : StreamStages<Plant, Real>{plant},
        order_{Plant::stream_count, plant.axis().cells()},
        matrix_{cell_count(plant), band_reach<Plant>},
        field_(matrix_.size()),
        trial_(matrix_.size()),
        residual_(matrix_.size()),
        change_(matrix_.size()),
        slope_shares_(matrix_.size(), 1) {}

  /// Solves Y = terms + weight * f(time, Y).
  template <std::size_t Terms>
  void stage(const Plant& plant, const std::array<StageTerm<Real>, Terms>& terms, double time,
             double weight, Real* out) {
    const std::vector<double>& known = this->sum_terms(plant, terms);
    std::copy_n(terms[Terms - 1].field, field_.size(), field_.begin());
    solve<Space>(plant, {known.data(), time, 1 / weight});
    this->store(field_, out);
  }

  void settle(const Plant& plant, double time, Real* out) {
    if (const std::size_t loose = first_loose_cell(plant, plant.capacity_rates(time));
        loose < field_.size()) {
      fail("this plant has no unique steady state: no flow and no zone reaches stream ",
           loose / order_.cells, " at x = ", plant.axis().centre(loose % order_.cells),
           " m. Run a Stepper instead");
    }
    const std::vector<double> unused(field_.size());
    // The second pass refines: at a high NTU the first loses digits.
    for (int pass = 0; pass < 2; ++pass) solve<Upwind>(plant, {unused.data(), time, 0});
    if constexpr (!std::same_as<Space, Upwind>) {
      is_reusable_ = false;
      solve<Space>(plant, {unused.data(), time, 0});
    }
    this->store(field_, out);
  }

 private:
  /// shift * (known - Y) + f(time, Y) = 0.
  struct Equation {
    const double* known;
    double time;
    double shift;
  };

  [[nodiscard]] auto state_of(const Plant& plant, const std::vector<double>& field,
                              const Equation& equation) const {
    auto state = state_at(plant, field.data(), equation.time);
    state.slope_shares = slope_shares_.data();
    return state;
  }

  /// Fills `residual_` and returns its squared length.
  template <SpaceScheme Scheme>
  double residual_of(const Plant& plant, const Equation& equation,
                     const std::vector<double>& field) {
    for (std::size_t i = 0; i < field.size(); ++i)
      residual_[i] = equation.shift * (equation.known[i] - field[i]);
    add_stream_rates<Scheme>(plant, state_of(plant, field, equation), equation.time, 1,
                             residual_.data());
    double sum = 0;
    for (const double value : residual_) sum += value * value;
    return sum;
  }

  /// Turns `residual_` into `change_`, in band order, with the derivatives of `Scheme`.
  template <SpaceScheme Scheme>
  bool find_change(const Plant& plant, const Equation& equation) {
    const auto state = state_of(plant, field_, equation);
    if (!Scheme::is_linear || !is_reusable_ || equation.shift != shift_ || state.rates != rates_) {
      matrix_.clear();
      for (std::size_t i = 0; i < state.count; ++i) matrix_.at(i, i) = equation.shift;
      for_each_derivative<Scheme>(plant, state,
                                  [&](std::size_t cell, std::size_t node, double rate) {
                                    if (node < state.count)
                                      matrix_.at(order_(cell), order_(node)) -= rate;
                                  });
      is_reusable_ = false;
      if (!matrix_.factor()) return false;
      is_reusable_ = Scheme::is_linear;
      shift_ = equation.shift;
      rates_ = state.rates;
    }
    for_each_pair([&](std::size_t cell, std::size_t banded) { change_[banded] = residual_[cell]; });
    matrix_.solve(change_.data());
    return true;
  }

  template <class Visit>
  void for_each_pair(const Visit& visit) const {
    for (std::size_t stream = 0; stream < order_.streams; ++stream) {
      for (std::size_t i = 0; i < order_.cells; ++i)
        visit(stream * order_.cells + i, i * order_.streams + stream);
    }
  }

  void move_trial(double share) {
    for_each_pair([&](std::size_t cell, std::size_t banded) {
      trial_[cell] = field_[cell] + share * change_[banded];
    });
  }

  /// One solve if the scheme is linear, and with a limiter Newton's method. Where the limiter's
  /// kinks stall that, the slopes there are flattened for this solve. A flatter slope conserves
  /// energy and cannot overshoot either, and with none left the equations are linear, so the
  /// iteration ends.
  template <SpaceScheme Scheme>
  void solve(const Plant& plant, const Equation& equation) {
    if constexpr (!Scheme::is_linear) std::ranges::fill(slope_shares_, 1.0);
    double norm = residual_of<Scheme>(plant, equation, field_);
    int slow_steps = 0;
    for (std::size_t iteration = 0; iteration < 1000 + 20 * field_.size(); ++iteration) {
      const bool has_change = find_change<Scheme>(plant, equation);
      if (has_change) move_trial(1);
      if (has_change && (Scheme::is_linear || is_negligible())) return field_.swap(trial_);
      if (Scheme::is_linear) break;
      double next = infinity;
      for (int halving = 0; has_change && halving < 5 && !(next < norm); ++halving) {
        move_trial(std::ldexp(1.0, -halving));
        next = residual_of<Scheme>(plant, equation, trial_);
      }
      slow_steps += next < norm / 4 ? 0 : 1;
      if (next < norm) field_.swap(trial_);
      if (next < norm && slow_steps < 12) {
        norm = next;
        continue;
      }
      slow_steps = 8;
      residual_of<Scheme>(plant, equation, field_);
      if (!flatten_worst() && has_change) return;  // Nothing is left to flatten: this is rounding.
      norm = residual_of<Scheme>(plant, equation, field_);
    }
    fail("the streams' solve did not converge at t = ", equation.time, " s; the residual is ",
         std::sqrt(norm), " K/s. Use Upwind, or more cells");
  }

  /// Flattens the slopes beside the largest residuals, or if they are flat, all. False if none is
  /// left.
  bool flatten_worst() {
    const double worst = magnitude(std::ranges::max(residual_, {}, magnitude));
    for (const double threshold : {worst / 4, worst / 1e3, 0.0}) {
      bool has_flattened = false;
      for (std::size_t cell = 0; cell < residual_.size(); ++cell) {
        const double nearby =
            std::max({std::abs(residual_[cell == 0 ? 0 : cell - 1]), std::abs(residual_[cell]),
                      std::abs(residual_[std::min(cell + 1, residual_.size() - 1)])});
        if (nearby < threshold || slope_shares_[cell] == 0) continue;
        slope_shares_[cell] -= 0.25;
        has_flattened = true;
      }
      if (has_flattened) return true;
    }
    return false;
  }

  /// Relative to the differences in the field, not to its offset.
  [[nodiscard]] bool is_negligible() const {
    const auto [low, high] = std::ranges::minmax(trial_);
    const double allowed =
        1e-11 * (high - low) + 16 * epsilon * std::max(std::abs(low), std::abs(high));
    return std::ranges::all_of(change_, [&](double change) { return std::abs(change) <= allowed; });
  }

  BandOrder order_;
  BandSolver<double> matrix_;
  std::vector<double> field_;
  std::vector<double> trial_;
  std::vector<double> residual_;
  std::vector<double> change_;
  std::vector<double> slope_shares_;
  bool is_reusable_ = false;  // the factors, for this shift and these capacity rates
  double shift_ = 0;
  std::array<double, Plant::stream_count> rates_{};
};

}  // namespace calor::detail
