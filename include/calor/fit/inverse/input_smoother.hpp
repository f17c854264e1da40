#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/systems/responses/one_step.hpp>
#include <calor/systems/responses/trajectory.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <vector>

namespace calor::detail {

/// What is assumed of an unknown input before any reading: it is a random walk, or its slope is.
struct InputPrior {
  bool is_smooth = false;  // the slope walks
  double spread = 0;       // how far the input so strays over the whole record
};

inline IndexRange readings_around(std::size_t centre, std::size_t reach, std::size_t count) {
  return {centre - std::min(centre, reach), std::min(centre + reach + 1, count)};
}

/// A jump that the input may make besides, at any moment between two readings.
struct InputJump {
  double time = 0;  // of the later one
  double size = 0;  // its standard deviation
};

/// From a size, or 0, for each time.
inline std::vector<InputJump> jumps_of(const std::vector<double>& sizes,
                                       const std::vector<double>& times) {
  std::vector<InputJump> jumps;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    if (sizes[k] > 0) jumps.push_back({times[k], sizes[k]});
  }
  return jumps;
}

struct SensedSystem {
  const Matrices& system;  // of one channel
  Matrix start;            // its state for each unit of the first input
  double scale = 0;        // about the size of the input
  std::vector<InputJump> jumps = {};
};

/// A jump is a blend of jumps at this many even moments, from the start of its interval to the end.
inline constexpr std::size_t jump_moments = 5;

/// What a unit jump at each of them has added to the smoother's state by the end.
inline Matrix jump_effects(const Matrices& system, double length, bool is_diagonal) {
  Matrix effects = Matrix::Zero(system.a.rows() + 2, to_index(jump_moments));
  for (Index j = 0; j < effects.cols(); ++j) {
    effects(1, j) = 1;
    if (j == 0) continue;
    const double age = length * static_cast<double>(j) / (jump_moments - 1);
    const Matrix held = is_diagonal ? Matrix{} : exact_step(system.a, system.b, age).held;
    for (Index i = 0; i < system.a.rows(); ++i)
      effects(2 + i, j) =
          is_diagonal ? exact_step(-system.a(i, i), age).held * system.b(i, 0) : held(i, 0);
  }
  return effects;
}

/// Kalman's filter and smoother for the input of a system with one channel. This is Tikhonov's
/// method on the input's first or second differences, in time and memory linear in the readings.
///
/// The state is the input's slope, the input, and the system's states. Its covariance is kept as a
/// triangular root, which survives noise that is many decades below the signal. In that order a
/// diagonal A keeps the root triangular, so a reading costs O(states^2).
class InputSmoother {
 public:
  InputSmoother(const SensedSystem& sensed, const Readings& readings)
      : system_{sensed.system},
        times_{readings.times},
        readings_{readings.values},
        noise_{readings.noise},
        scale_{sensed.scale},
        states_{to_size(sensed.system.a.rows())} {
    const auto& [system, start, scale, jumps] = sensed;
    view_ = {0, system.d(0, 0)};
    view_.insert(view_.end(), system.c.data(), system.c.data() + states_);
    start_ = {0, 1};
    start_.insert(start_.end(), start.data(), start.data() + states_);
    is_diagonal_ = system.a.isDiagonal(0);
    prepare_steps(system);
    allow(jumps);
  }

  /// In place of those that were allowed before.
  void allow(const std::vector<InputJump>& jumps) {
    jump_sizes_.assign(times_.size(), 0);
    for (const InputJump& jump : jumps) {
      const auto k =
          static_cast<std::size_t>(std::ranges::lower_bound(times_, jump.time) - times_.begin());
      if (k == 0 || k == times_.size()) continue;
      jump_sizes_[k] = std::hypot(jump_sizes_[k], jump.size);
      if (!jump_effects_.contains(step_starts_[k]))
        jump_effects_[step_starts_[k]] =
            jump_effects(system_, times_[k] - times_[k - 1], is_diagonal_);
    }
  }

  /// Minus twice the logarithm of the readings' likelihood, but for a constant.
  double surprise(InputPrior prior) { return filter(prior, false); }

  struct Result {
    std::vector<double> inputs;
    std::vector<double> residuals;  // 0 in a gap
    /// What each reading adds to those before it, over its deviation. 0 in a gap.
    std::vector<double> innovations;
    std::vector<double> jumps;  // on the way to each reading
  };

  Result smoothed(InputPrior prior) {
    filter(prior, true);
    const std::vector<double> zeros(times_.size());
    Result result{zeros, zeros, zeros, zeros};
    std::vector<double> pull(size());  // of the later readings, on the state after this one
    for (std::size_t k = times_.size(); k-- > 0;) {
      const double* const gain = record_of(k);
      const double* const of_input = gain + size();
      result.inputs[k] = of_input[size()] + dot_product(of_input, pull.data(), size());
      const double news = of_input[size() + 1] - dot_product(gain, pull.data(), size());
      result.residuals[k] = square(noise_) * news;
      result.innovations[k] = of_input[size() + 1] * of_input[size() + 2];
      add_scaled(pull.data(), news, view_.data(), size());
      for (std::size_t j = 0; jump_sizes_[k] > 0 && j < jump_moments; ++j) {
        result.jumps[k] += square(jump_sizes_[k]) / jump_moments *
                           dot_product(jump_effect(k, j), pull.data(), size());
      }
      if (k > 0 && times_[k] > times_[k - 1]) step_back(k, prior, pull);
    }
    return result;
  }

  enum class Shock : unsigned char {
    reading,  // one reading is higher by 1
    input,    // the input rises by 1 on the way to one reading, and stays so
    jump      // it does so at once, right after the reading before
  };

  /// What a shock at reading `at` adds to the innovations of some readings around it, under the
  /// prior that was last smoothed.
  std::vector<double> trace(InputPrior prior, Shock shock, std::size_t at, IndexRange range) {
    std::vector<double> found(range.end - range.begin);
    std::vector<double> unseen(size());  // of what the shock does to the state
    for (std::size_t k = at; k < range.end; ++k) {
      if (k > 0 && times_[k] > times_[k - 1]) {
        const bool rises = k == at && shock == Shock::input;
        if (!prior.is_smooth) unseen[0] = 0;
        if (k == at && shock == Shock::jump) unseen[1] = 1;
        if (rises) unseen[0] = 1 / (times_[k] - times_[k - 1]);
        step(k, unseen.data(), 0);
        if (rises) unseen[0] = 0;
      }
      if (!is_finite(readings_[k])) continue;
      const double news = dot_product(view_.data(), unseen.data(), size()) +
                          (k == at && shock == Shock::reading ? 1 : 0);
      add_scaled(unseen.data(), -news, record_of(k), size());
      found[k - range.begin] = news / record_of(k)[2 * size() + 2];
    }
    return found;
  }

 private:
  [[nodiscard]] std::size_t size() const { return states_ + 2; }
  [[nodiscard]] std::size_t record_size() const { return 2 * size() + 3; }
  [[nodiscard]] double* record_of(std::size_t k) { return &history_[k * record_size()]; }
  [[nodiscard]] double* root_column(std::size_t j) { return root_.data() + j * size(); }
  [[nodiscard]] std::size_t change_size() const {
    return is_diagonal_ ? states_ : states_ * states_;
  }

  [[nodiscard]] const double* jump_effect(std::size_t k, std::size_t moment) const {
    return jump_effects_.at(step_starts_[k]).col(to_index(moment)).data();
  }

  /// For each length of step: exp(A t) - I, and what a unit input and a unit slope add.
  void prepare_steps(const Matrices& system) {
    step_starts_.resize(times_.size());
    double prepared = -1;
    for (std::size_t k = 1; k < times_.size(); ++k) {
      const double length = times_[k] - times_[k - 1];
      step_starts_[k] = step_starts_[k - 1];
      if (length == 0 || !is_other_length(length, prepared)) continue;
      prepared = length;
      step_starts_[k] = steps_.size();
      steps_.resize(steps_.size() + change_size() + 2 * states_);
      double* const change = steps_.data() + step_starts_[k];
      double* const held = change + change_size();
      const OneStep<Matrix> dense =
          is_diagonal_ ? OneStep<Matrix>{} : exact_step(system.a, system.b, length);
      std::copy_n(dense.change.data(), dense.change.size(), change);
      double* const lead = held + states_;
      for (Index i = 0; i < system.a.rows(); ++i) {
        const OneStep<double> mode =
            is_diagonal_ ? exact_step(-system.a(i, i), length) : OneStep<double>{};
        if (is_diagonal_) change[i] = mode.change;
        held[i] = is_diagonal_ ? mode.held * system.b(i, 0) : dense.held(i, 0);
        lead[i] = length * (is_diagonal_ ? mode.lead * system.b(i, 0) : dense.lead(i, 0));
      }
    }
  }

  /// Moves a vector to reading k. Its entries before `first` are 0.
  void step(std::size_t k, double* vector, std::size_t first) {
    const double* const change = steps_.data() + step_starts_[k];
    const double* const held = change + change_size();
    double* const x = vector + 2;
    if (is_diagonal_) {
      for (std::size_t i = std::max<std::size_t>(first, 2) - 2; i < states_; ++i)
        x[i] += change[i] * x[i];
    } else {
      spare_.assign(x, x + states_);
      for (std::size_t j = 0; j < states_; ++j)
        add_scaled(x, spare_[j], change + j * states_, states_);
    }
    if (first >= 2) return;
    for (std::size_t i = 0; i < states_; ++i)
      x[i] += held[i] * vector[1] + held[states_ + i] * vector[0];
    vector[1] += (times_[k] - times_[k - 1]) * vector[0];
  }

  /// The transpose of that.
  void step_back(std::size_t k, InputPrior prior, std::vector<double>& pull) {
    const double* const change = steps_.data() + step_starts_[k];
    const double* const held = change + change_size();
    spare_.assign(pull.begin() + 2, pull.end());
    pull[0] +=
        (times_[k] - times_[k - 1]) * pull[1] + dot_product(held + states_, spare_.data(), states_);
    if (!prior.is_smooth) pull[0] = 0;
    pull[1] += dot_product(held, spare_.data(), states_);
    for (std::size_t i = 0; i < states_; ++i) {
      pull[2 + i] += is_diagonal_ ? change[i] * spare_[i]
                                  : dot_product(change + i * states_, spare_.data(), states_);
    }
  }

  /// Turns two columns so that `other` loses its entry in a row. Both are 0 above it.
  void turn(double* kept, double* other, std::size_t row) const {
    const double length = std::sqrt(square(kept[row]) + square(other[row]));
    if (other[row] == 0 || length < 1e-150) return;
    const double cosine = kept[row] / length;
    const double sine = other[row] / length;
    for (std::size_t i = row; i < size(); ++i) {
      const double before = kept[i];
      kept[i] = cosine * before + sine * other[i];
      other[i] = cosine * other[i] - sine * before;
    }
    other[row] = 0;
  }

  void predict(std::size_t k, InputPrior prior) {
    const double span = times_.back() - times_.front();
    const double share = (times_[k] - times_[k - 1]) / span;
    if (!prior.is_smooth) {
      mean_[0] = 0;
      root_(0, 0) = 0;
    }
    extra_.assign(size(), 0);
    extra_[0] = prior.spread / span * std::sqrt(prior.is_smooth ? share : 1 / share);
    step(k, mean_.data(), 0);
    step(k, extra_.data(), 0);
    for (std::size_t j = 0; j < size(); ++j) step(k, root_column(j), j);
    for (std::size_t row = 0; row < size(); ++row) {
      for (std::size_t j = row + 1; !is_diagonal_ && j < size(); ++j)
        turn(root_column(row), root_column(j), row);
      turn(root_column(row), extra_.data(), row);
    }
    for (std::size_t j = 0; jump_sizes_[k] > 0 && j < jump_moments; ++j) {
      extra_.assign(size(), 0);
      add_scaled(extra_.data(), jump_sizes_[k] / std::sqrt(double{jump_moments}), jump_effect(k, j),
                 size());
      for (std::size_t row = 1; row < size(); ++row) turn(root_column(row), extra_.data(), row);
    }
  }

  /// Carlson's update of the root. Returns the reading's variance, and leaves the covariance of the
  /// state with it in `extra_`.
  double observe() {
    double variance = square(noise_);
    extra_.assign(size(), 0);
    for (std::size_t j = size(); j-- > 0;) {
      double* const column = root_column(j);
      double seen = 0;
      for (std::size_t i = j; i < size(); ++i) seen += column[i] * view_[i];
      const double before = variance;
      variance += square(seen);
      const double kept = std::sqrt(before / variance);
      const double taken = seen * kept / before;
      for (std::size_t i = j; i < size(); ++i) {
        const double entry = column[i];
        column[i] = kept * entry - taken * extra_[i];
        extra_[i] += seen * entry;
      }
    }
    return variance;
  }

  double filter(InputPrior prior, bool keeps_history) {
    mean_.assign(size(), 0);
    root_.setZero(to_index(size()), to_index(size()));
    root_(0, 0) = 10 * scale_ / (times_.back() - times_.front());
    add_scaled(root_column(1), 10 * scale_, start_.data(), size());
    history_.assign(keeps_history ? times_.size() * record_size() : 0, 0);
    double sum = 0;
    for (std::size_t k = 0; k < times_.size(); ++k) {
      if (k > 0 && times_[k] > times_[k - 1]) predict(k, prior);
      double* const record = keeps_history ? record_of(k) : nullptr;
      if (is_finite(readings_[k])) {
        const double news = readings_[k] - dot_product(view_.data(), mean_.data(), size());
        const double variance = observe();
        sum += std::log(variance / square(noise_)) + square(news) / variance;
        add_scaled(mean_.data(), news / variance, extra_.data(), size());
        if (keeps_history) {
          add_scaled(record, 1 / variance, extra_.data(), size());
          record[2 * size() + 1] = news / variance;
          record[2 * size() + 2] = std::sqrt(variance);
        }
      }
      if (!keeps_history) continue;
      for (std::size_t j = 0; j < 2; ++j)
        add_scaled(record + size(), root_(1, to_index(j)), root_column(j), size());
      record[2 * size()] = mean_[1];
    }
    return is_finite(sum) ? sum : unbounded;
  }

  const Matrices& system_;
  const std::vector<double>& times_;
  const std::vector<double>& readings_;
  double noise_;
  double scale_;
  std::size_t states_;
  bool is_diagonal_ = true;
  std::vector<double> view_;  // what a reading weighs the state by
  std::vector<double> start_;
  std::vector<double> steps_;
  std::vector<std::size_t> step_starts_;
  std::vector<double> jump_sizes_;              // on the way to each reading
  std::map<std::size_t, Matrix> jump_effects_;  // by the start of a step in `steps_`
  std::vector<double> mean_;
  Matrix root_;
  std::vector<double> extra_;
  std::vector<double> spare_;
  /// For each reading: the gain, the input's row of the covariance, its mean, the news over its
  /// variance, and its deviation.
  std::vector<double> history_;
};

}  // namespace calor::detail
