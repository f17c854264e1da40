#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/systems/responses/one_step.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <vector>

namespace calor::detail {

/// A jump is a blend of jumps at this many even moments, from the start of its interval to the end.
inline constexpr std::size_t jump_moments = 5;

/// The exact steps from reading to reading of a state that holds each input's slope and value, and
/// then the system's own states. In that order a diagonal A gives a lower triangular step.
class InputSteps {
 public:
  InputSteps(const Matrices& system, const Series& times)
      : system_{system},
        times_{times},
        inputs_{to_size(system.b.cols())},
        states_{to_size(system.a.rows())},
        is_diagonal_{system.a.isDiagonal(0)},
        starts_(times.size()) {
    // Even times differ by their rounding, which must not cost an exponential each.
    const double rounding = 4 * epsilon * std::max(std::abs(times.front()), std::abs(times.back()));
    constexpr std::size_t most_kept = 256;  // A logger's jitter gives few lengths, or no two alike.
    std::map<double, std::size_t> known;
    for (std::size_t k = 1; k < times.size(); ++k) {
      if (!moves(k)) continue;
      const double slack = std::clamp(rounding, 1e-11 * length(k), 1e-5 * length(k));
      const auto same = known.lower_bound(length(k) - slack);
      if (same != known.end() && same->first <= length(k) + slack) {
        starts_[k] = same->second;
        continue;
      }
      starts_[k] = table_.size();
      append_step(length(k), table_);
      if (known.size() == most_kept) known.clear();
      known.emplace(length(k), starts_[k]);
    }
  }

  [[nodiscard]] static std::size_t slope_place(std::size_t input) { return 2 * input; }
  [[nodiscard]] static std::size_t value_place(std::size_t input) { return 2 * input + 1; }
  [[nodiscard]] std::size_t first_state() const { return 2 * inputs_; }
  [[nodiscard]] std::size_t size() const { return first_state() + states_; }
  [[nodiscard]] bool is_diagonal() const { return is_diagonal_; }

  /// Of the step to reading k.
  [[nodiscard]] double length(std::size_t k) const { return times_[k] - times_[k - 1]; }
  [[nodiscard]] bool moves(std::size_t k) const { return k > 0 && length(k) > 0; }
  [[nodiscard]] bool repeats(std::size_t k) const {
    return moves(k) && moves(k - 1) && starts_[k] == starts_[k - 1];
  }

  /// Moves a vector to reading k. Its entries before `first` are 0.
  void forward(std::size_t k, double* vector, std::size_t first = 0) {
    const std::size_t states = states_;
    const double* const change = table_.data() + starts_[k];
    double* const x = vector + first_state();
    if (is_diagonal_) {
      for (std::size_t i = std::max(first, first_state()) - first_state(); i < states; ++i)
        x[i] += change[i] * x[i];
    } else {
      spare_.assign(x, x + states);
      for (std::size_t j = 0; j < states; ++j)
        add_scaled(x, spare_[j], change + j * states, states);
    }
    for (std::size_t input = first / 2; input < inputs_; ++input) {
      const double* const lead = change + change_size() + slope_place(input) * states;
      const double slope = vector[slope_place(input)];
      const double value = vector[value_place(input)];
      for (std::size_t i = 0; i < states; ++i) x[i] += lead[i] * slope + lead[states + i] * value;
      vector[value_place(input)] = value + length(k) * slope;
    }
  }

  /// The transpose of that.
  void backward(std::size_t k, double* vector) {
    const double* const change = table_.data() + starts_[k];
    double* const x = vector + first_state();
    for (std::size_t input = 0; input < inputs_; ++input)
      vector[slope_place(input)] += length(k) * vector[value_place(input)];
    for (std::size_t j = 0; j < first_state(); ++j)
      vector[j] += dot_product(change + change_size() + j * states_, x, states_);
    spare_.assign(x, x + states_);
    for (std::size_t i = 0; i < states_; ++i) {
      x[i] += is_diagonal_ ? change[i] * spare_[i]
                           : dot_product(change + i * states_, spare_.data(), states_);
    }
  }

  /// What a unit jump of an input, at one of its moments, has added to the state by reading k.
  [[nodiscard]] const double* jump_effect(std::size_t k, std::size_t input, std::size_t moment) {
    std::vector<double>& effects = jump_effects_[starts_[k]];
    for (std::size_t age = effects.size() / (inputs_ * size()); age < jump_moments; ++age) {
      std::vector<double> step;
      append_step(length(k) * static_cast<double>(age) / (jump_moments - 1), step);
      for (std::size_t j = 0; j < inputs_; ++j) {
        for (std::size_t i = 0; i < first_state(); ++i)
          effects.push_back(i == value_place(j) ? 1 : 0);
        const double* const held = step.data() + change_size() + value_place(j) * states_;
        effects.insert(effects.end(), held, held + states_);
      }
    }
    return &effects[(moment * inputs_ + input) * size()];
  }

 private:
  [[nodiscard]] std::size_t change_size() const {
    return is_diagonal_ ? states_ : states_ * states_;
  }

  /// exp(A t) - I, and then for each input what a unit slope and a unit value add.
  void append_step(double time, std::vector<double>& table) const {
    const Index states = system_.a.rows();
    table.resize(table.size() + change_size() + first_state() * states_);
    double* const change = table.data() + table.size() - change_size() - first_state() * states_;
    auto drives = Matrix::Map(change + change_size(), states, to_index(first_state()));
    const OneStep<Matrix> dense =
        is_diagonal_ ? OneStep<Matrix>{} : exact_step(system_.a, system_.b, time);
    std::copy_n(dense.change.data(), dense.change.size(), change);
    for (Index i = 0; i < states; ++i) {
      const OneStep<double> mode =
          is_diagonal_ ? exact_step(-system_.a(i, i), time) : OneStep<double>{};
      if (is_diagonal_) change[i] = mode.change;
      for (Index j = 0; j < system_.b.cols(); ++j) {
        drives(i, 2 * j) = time * (is_diagonal_ ? mode.lead * system_.b(i, j) : dense.lead(i, j));
        drives(i, 2 * j + 1) = is_diagonal_ ? mode.held * system_.b(i, j) : dense.held(i, j);
      }
    }
  }

  const Matrices& system_;
  const Series& times_;
  std::size_t inputs_;
  std::size_t states_;
  bool is_diagonal_;
  std::vector<double> table_;
  std::vector<std::size_t> starts_;                          // of each reading's step in it
  std::map<std::size_t, std::vector<double>> jump_effects_;  // by such a start
  std::vector<double> spare_;
};

}  // namespace calor::detail
