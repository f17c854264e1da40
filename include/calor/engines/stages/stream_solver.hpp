#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/network/streams/stream_network.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves shift * (known - Y) + f(time, Y) = 0 on a plant, in O(cells) for each iteration. An
/// iteration is accepted only on the residual of these equations. Only the constructor allocates.
template <StreamModel Plant>
class StreamSolver {
  using PerStream = std::array<double, Plant::stream_count>;

 public:
  explicit StreamSolver(const Plant& plant)
      : order_{Plant::stream_count, plant.axis().cells()},
        matrix_{cell_count(plant), band_reach<Plant>},
        now_{matrix_.size()},
        trial_{matrix_.size()},
        kept_{Space::is_linear ? 0 : matrix_.size()},
        change_(matrix_.size()),
        pull_(matrix_.size()),
        target_(matrix_.size()) {}

  /// The first guess before `solve`, and the solution after it.
  [[nodiscard]] std::vector<double>& field() { return now_.field; }

  /// The band solves since `pose`.
  [[nodiscard]] std::size_t iterations() const { return iterations_; }

  /// The worst cell's imbalance, over the size of the terms in its equation. A linear scheme's
  /// solves are direct, so of those that share their factors only the first is measured.
  [[nodiscard]] double residual() const { return residual_; }

  /// Reads the inputs. `shift` is in 1/s; if it is 0, this is the steady state.
  void pose(const Plant& plant, const std::vector<double>& known, const Moment& at, double shift) {
    const auto state = state_at<Plant, double>(plant, nullptr, at);
    is_reusable_ = is_reusable_ && shift == shift_ && state.rates == state_.rates;
    state_ = state;
    shift_ = shift;
    iterations_ = 0;
    std::fill(pull_.begin(), pull_.end(), shift);
    target_ = known;
    for (std::size_t stream = 0; stream < Plant::stream_count; ++stream) {
      per_watt_[stream] = 1 / cell_capacity(plant, stream);
      through_[stream] = std::abs(state_.rates[stream]) * per_watt_[stream];
      across_[stream] =
          2 * plant.streams()[stream].axial_conduction / plant.axis().width(0) * per_watt_[stream];
      for (std::size_t other = 0; other < Plant::stream_count; ++other)
        across_[stream] += plant.coupling(stream, other) / plant.streams()[stream].heat_capacity;
    }
    for_each_exposure(
        plant, at, [&](std::size_t stream, std::size_t cell, double conductance, double value) {
          if (conductance == 0) return;
          const double rate = conductance * per_watt_[stream];
          const double earlier = pull_[cell] / (pull_[cell] + rate);
          pull_[cell] += rate;
          target_[cell] = earlier < 0.5
                              ? value + earlier * (target_[cell] - value)
                              : target_[cell] + rate / pull_[cell] * (value - target_[cell]);
        });
  }

  /// One band solve of the upwind equations. Further calls refine it.
  [[nodiscard]] bool improve_upwind(const Plant& plant) {
    find_imbalance<Upwind>(plant, now_);
    if (!try_step<Upwind>(plant, 0)) return false;
    std::swap(now_, trial_);
    return true;
  }

  /// False if it does not converge.
  [[nodiscard]] bool solve(const Plant& plant) {
    find_imbalance<Space>(plant, now_);
    if constexpr (Space::is_linear) {
      if (is_reusable_ && are_factors_proven_) {
        ++iterations_;
        step_to(now_.field);
        return true;
      }
      for (int pass = 0; pass < 8 && try_step<Space>(plant, 0); ++pass) {
        std::swap(now_, trial_);
        if (!is_solved()) continue;
        are_factors_proven_ = iterations_ == 1;
        return true;
      }
      return false;
    } else {
      return continue_in_pseudo_time(plant);
    }
  }

 private:
  using Space = typename Plant::Space;

  struct Iterate {
    explicit Iterate(std::size_t size) : field(size), imbalance(size) {}

    std::vector<double> field;
    std::vector<double> imbalance;  // K/s
  };

  /// Newton's method, which a limiter's kinks can trap in a false minimum of the residual. So a
  /// step is judged by how well its linear model held, and a bad one is retaken with `inertia`
  /// added to each flowing cell, as a multiple of its rate of transport. That is a step in a pseudo
  /// time, in which the plant settles as it does in real time, past any such minimum.
  bool continue_in_pseudo_time(const Plant& plant) {
    double inertia = 0;
    std::size_t next_leap = 40;
    while (iterations_ < 2000 + 40 * order_.cells) {
      const double surprise = try_step<Space>(plant, inertia) ? surprise_of(inertia) : 1;
      if (surprise < 1) std::swap(now_, trial_);
      if (is_solved()) return true;
      if (surprise < 0.4) inertia /= 3;
      if (surprise >= 1) inertia = std::max(4 * inertia, 0.1 / static_cast<double>(order_.cells));
      if (iterations_ < next_leap) continue;
      if (leap(plant)) return true;
      next_leap = iterations_ + 40 + iterations_ / 8;
    }
    return false;
  }

  /// Pseudo time can circle a solution for ever, as the limiter switches. Newton steps that are
  /// never refused reach such a one; if they do not, they are undone.
  bool leap(const Plant& plant) {
    kept_ = now_;
    for (int step = 0; step < 30 && try_step<Space>(plant, 0); ++step) {
      if (surprise_of(0) > 0.5) {
        for (std::size_t cell = 0; cell < change_.size(); ++cell)
          trial_.field[cell] = (now_.field[cell] + trial_.field[cell]) / 2;
        find_imbalance<Space>(plant, trial_);
      }
      std::swap(now_, trial_);
      if (is_solved()) return true;
    }
    std::swap(now_, kept_);
    return false;
  }

  /// Calls `visit(stream, cell, its number in band order)`.
  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for (std::size_t stream = 0; stream < Plant::stream_count; ++stream) {
      for (std::size_t i = 0; i < order_.cells; ++i)
        visit(stream, stream * order_.cells + i, i * Plant::stream_count + stream);
    }
  }

  template <SpaceScheme Scheme>
  void find_imbalance(const Plant& plant, Iterate& iterate) const {
    auto state = state_;
    state.cells = iterate.field.data();
    double* out = iterate.imbalance.data();
    for (std::size_t i = 0; i < state.count; ++i) out[i] = pull_[i] * (target_[i] - state.cells[i]);
    for_each_flow<Scheme>(plant, state,
                          [&](std::size_t stream, std::size_t cell, std::size_t from,
                              std::size_t to, double conductance) {
                            out[cell] +=
                                per_watt_[stream] * conductance * (state[from] - state[to]);
                          });
  }

  /// Takes a Newton step from `now_` to `trial_`. False if its matrix is singular.
  template <SpaceScheme Scheme>
  bool try_step(const Plant& plant, double inertia) {
    ++iterations_;
    if (!Scheme::is_linear || !is_reusable_) {
      auto state = state_;
      state.cells = now_.field.data();
      matrix_.clear();
      for_each_cell([&](std::size_t stream, std::size_t, std::size_t banded) {
        matrix_.at(banded, banded) = shift_ + inertia * through_[stream];
      });
      for_each_derivative<Scheme>(plant, state,
                                  [&](std::size_t cell, std::size_t node, double rate) {
                                    if (node < state.count)
                                      matrix_.at(order_(cell), order_(node)) -= rate;
                                  });
      is_reusable_ = false;
      are_factors_proven_ = false;
      if (!matrix_.factor()) return false;
      is_reusable_ = std::same_as<Scheme, Space> && Scheme::is_linear;
    }
    step_to(trial_.field);
    find_imbalance<Scheme>(plant, trial_);
    return true;
  }

  void step_to(std::vector<double>& field) {
    for_each_cell([&](std::size_t, std::size_t cell, std::size_t banded) {
      change_[banded] = now_.imbalance[cell];
    });
    matrix_.solve(change_.data());
    for_each_cell([&](std::size_t, std::size_t cell, std::size_t banded) {
      field[cell] = now_.field[cell] + change_[banded];
    });
  }

  /// How far the trial's imbalance is from what the step's linear model foretold, over the
  /// imbalance before it. Both are taken beyond their rounding.
  [[nodiscard]] double surprise_of(double inertia) const {
    const double rounding = 4 * epsilon * largest_temperature();
    double missed = 0;
    double before = 0;
    for_each_cell([&](std::size_t stream, std::size_t cell, std::size_t banded) {
      const double rate = pull_[cell] + through_[stream] + across_[stream];
      const double miss = trial_.imbalance[cell] - inertia * through_[stream] * change_[banded];
      const double scale = through_[stream] > 0 ? pull_[cell] + through_[stream] : rate;
      missed += square(std::max(std::abs(miss) - rate * rounding, 0.0) / scale);
      before += square(now_.imbalance[cell] / scale);
    });
    if (!is_finite(missed)) return 1;
    return missed == 0 ? 0 : std::sqrt(missed / before);
  }

  [[nodiscard]] double largest_temperature() const {
    double largest = 0;
    for (const double value : now_.field) largest = std::max(largest, std::abs(value));
    for (const double value : state_.inlets) largest = std::max(largest, std::abs(value));
    return largest;
  }

  /// A cell may miss what it carries and stores by 1e-13 of the differences in the field, and each
  /// term by its rounding. In a flat stretch the limiter switches on ripples of any size, so a
  /// solve that is still running after 100 iterations may miss by 1e-10. Sets `residual_`.
  bool is_solved() {
    const auto [low, high] = std::ranges::minmax(now_.field);
    const double largest = largest_temperature();
    const double tolerance = (iterations_ > 100 ? 1e-10 : 1e-13) * (high - low);
    bool is_within = is_finite(high - low);
    double worst = 0;
    for_each_cell([&](std::size_t stream, std::size_t cell, std::size_t) {
      const double carried = pull_[cell] + through_[stream];
      const double terms =
          (carried + across_[stream]) * largest + pull_[cell] * std::abs(target_[cell]);
      const double imbalance = std::abs(now_.imbalance[cell]);
      is_within = is_within && imbalance <= tolerance * carried + 8 * epsilon * terms + 1e-300;
      if (imbalance > worst * terms) worst = imbalance / terms;
    });
    residual_ = worst;
    return is_within;
  }

  BandOrder order_;
  BandSolver<double> matrix_;
  Iterate now_;
  Iterate trial_;
  Iterate kept_;
  std::vector<double> change_;  // in band order
  std::vector<double> pull_;    // 1/s: the shift and the zones, which draw a cell to its target
  std::vector<double> target_;
  PlantState<Plant, double> state_{};
  PerStream per_watt_{};  // K/J, of a cell
  PerStream through_{};   // 1/s, by transport
  PerStream across_{};    // 1/s, by couplings and axial conduction
  double shift_ = 0;
  bool is_reusable_ = false;         // the factors, for this shift and these capacity rates
  bool are_factors_proven_ = false;  // by one solve that needed no refinement
  std::size_t iterations_ = 0;
  double residual_ = 0;
};

}  // namespace calor::detail
