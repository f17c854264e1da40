#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/fit/inverse/covariance_root.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/fit/inverse/input_steps.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

namespace calor::detail {

/// What is assumed of an unknown input before any reading: it is a random walk, or its slope is.
struct InputPrior {
  bool is_smooth = false;  // the slope walks
  double spread = 0;       // how far the input so strays over the whole record
};

using Priors = std::vector<InputPrior>;  // one for each input

inline IndexRange readings_around(std::size_t centre, std::size_t reach, std::size_t count) {
  return {centre - std::min(centre, reach), std::min(centre + reach + 1, count)};
}

/// A jump that an input may make besides, at any moment between two readings.
struct InputJump {
  std::size_t input = 0;
  double time = 0;  // of the later one
  double size = 0;  // its standard deviation
};

/// From a size, or 0, for each input and time.
inline std::vector<InputJump> jumps_of(const std::vector<Series>& sizes, const Series& times) {
  std::vector<InputJump> jumps;
  for (std::size_t input = 0; input < sizes.size(); ++input) {
    for (std::size_t k = 0; k < times.size(); ++k) {
      if (sizes[input][k] > 0) jumps.push_back({input, times[k], sizes[input][k]});
    }
  }
  return jumps;
}

/// The deviation of an input's first value, and of its first slope times the span, in its scale.
inline constexpr double first_doubt = 10;

struct SensedSystem {
  const Matrices& system;      // with an output for each sensor, in its unit
  Matrix start;                // its state for each unit of the first inputs
  std::vector<double> scales;  // about the size of each input
  std::vector<InputJump> jumps = {};
  std::shared_ptr<InputSteps> steps = {};  // if smoothers of the same times are to share them
};

/// Kalman's filter and smoother for the inputs of a system. This is Tikhonov's method on their
/// first or second differences, in time and memory linear in the readings.
///
/// With a diagonal A, a time costs O(states^2) for each input and sensor. Where times are even the
/// gains settle, and it then costs O(states).
class InputSmoother {
 public:
  InputSmoother(const SensedSystem& sensed, const Readings& readings)
      : times_{readings.times},
        readings_{readings.values},
        noise_{readings.noise},
        inputs_{sensed.scales.size()},
        sensors_{readings.sensors()},
        steps_{sensed.steps ? sensed.steps : std::make_shared<InputSteps>(sensed.system, times_)},
        size_{steps_->size()},
        views_{Matrix::Zero(to_index(size_), to_index(sensors_))},
        first_root_{size_},
        root_{size_},
        update_(update_size()) {
    views_.bottomRows(sensed.start.rows()) = sensed.system.c.transpose();
    for (std::size_t j = 0; j < inputs_; ++j) {
      const double size = first_doubt * sensed.scales[j];
      const std::size_t value = InputSteps::value_place(j);
      views_.row(to_index(value)) = sensed.system.d.col(to_index(j)).transpose();
      first_root_.column(InputSteps::slope_place(j))[InputSteps::slope_place(j)] = size / span();
      first_root_.column(value)[value] = size;
      add_scaled(first_root_.column(value) + steps_->first_state(), size,
                 sensed.start.col(to_index(j)).data(), to_size(sensed.start.rows()));
    }
    allow(sensed.jumps);
  }

  /// In place of those that were allowed before.
  void allow(const std::vector<InputJump>& jumps) {
    jump_sizes_.assign(times_.size() * inputs_, 0);
    for (const InputJump& jump : jumps) {
      const auto k = to_size(std::ranges::lower_bound(times_, jump.time) - times_.begin());
      if (k == 0 || k == times_.size()) continue;
      double& size = jump_sizes_[k * inputs_ + jump.input];
      size = std::hypot(size, jump.size);
    }
  }

  /// Minus twice the logarithm of the readings' likelihood, but for a constant.
  double surprise(const Priors& priors) { return filter(priors, false); }

  struct Result {
    std::vector<Series> inputs;
    std::vector<Series> jumps;  // on the way to each time
    // For each reading, and 0 in a gap:
    std::vector<double> residuals;
    std::vector<double> innovations;  // what it adds to those before it, over its deviation
  };

  Result smoothed(const Priors& priors) {
    filter(priors, true);
    const std::vector<Series> blank(inputs_, Series(times_.size()));
    Result result{blank, blank, std::vector<double>(readings_.size()), news_};
    std::vector<double> pull(size_);  // of the later readings, on the state after these
    for (std::size_t k = times_.size(); k-- > 0;) {
      const double* const update = &updates_[update_starts_[k]];
      for (std::size_t j = 0; j < inputs_; ++j) {
        result.inputs[j][k] = filtered_[k * inputs_ + j] +
                              dot_product(update + covariance_start(j), pull.data(), size_);
      }
      for (std::size_t sensor = sensors_; sensor-- > 0;) {
        const std::size_t place = k * sensors_ + sensor;
        if (!is_finite(readings_[place])) continue;
        const double* const gain = update + gain_start(sensor);
        result.innovations[place] /= gain[size_];
        const double news =
            result.innovations[place] / gain[size_] - dot_product(gain, pull.data(), size_);
        result.residuals[place] = square(noise_) * news;
        add_scaled(pull.data(), news, view(sensor), size_);
      }
      for_each_jump(k, [&](std::size_t input, double size, const double* effect) {
        result.jumps[input][k] += square(size) * dot_product(effect, pull.data(), size_);
      });
      if (!steps_->moves(k)) continue;
      steps_->backward(k, pull.data());
      forget_slopes(priors, pull.data());
    }
    return result;
  }

  /// The standard deviation of each input at each time, given all the readings. The filter's turns
  /// are undone a stretch at a time, each from a root that a first pass has saved.
  std::vector<Series> deviations(const Priors& priors) {
    const auto stretch = static_cast<std::size_t>(std::sqrt(static_cast<double>(times_.size())));
    std::vector<CovarianceRoot> saved;
    root_ = first_root_;
    for (std::size_t k = 0; k < times_.size(); ++k) {
      if (k % stretch == 0) saved.push_back(root_);
      advance_root(k, priors);
    }
    std::vector<Series> found(inputs_, Series(times_.size()));
    Matrix covariance = Matrix::Identity(to_index(size_ + 1), to_index(size_ + 1));
    const Index lead = to_index(steps_->first_state());
    std::vector<std::vector<CovarianceRoot::Turn>> tapes(stretch);
    std::vector<Matrix> rows(stretch);  // the inputs' own, of each root
    for (; !saved.empty(); saved.pop_back()) {
      const std::size_t begin = (saved.size() - 1) * stretch;
      const std::size_t count = std::min(stretch, times_.size() - begin);
      root_ = saved.back();
      for (std::size_t i = 0; i < count; ++i) {
        tapes[i].clear();
        root_.tape = &tapes[i];
        advance_root(begin + i, priors);
        rows[i] = Matrix::Map(root_.column(0), to_index(size_), lead).topRows(lead).transpose();
      }
      for (std::size_t i = count; i-- > 0;) {
        const Matrix spread = product(covariance.topLeftCorner(lead, lead), rows[i]);
        for (std::size_t j = 0; j < inputs_; ++j) {
          const Index value = to_index(InputSteps::value_place(j));
          found[j][begin + i] = std::sqrt(std::abs(spread.col(value).dot(rows[i].col(value))));
        }
        for (; !tapes[i].empty(); tapes[i].pop_back())
          CovarianceRoot::undo(tapes[i].back(), covariance);
      }
    }
    root_.tape = nullptr;
    return found;
  }

  enum class Shock : unsigned char {
    reading,  // one reading is higher by 1
    input,    // an input rises by 1 on the way to one time, and stays so
    jump      // it does so at once, right after the time before
  };

  /// What a shock to a sensor or an input, at time `at`, adds to the innovations of some times
  /// around it, under the priors that were last smoothed.
  std::vector<double> trace(const Priors& priors, Shock shock, std::size_t channel, std::size_t at,
                            IndexRange range) {
    std::vector<double> found((range.end - range.begin) * sensors_);
    std::vector<double> unseen(size_);  // of what the shock does to the state
    for (std::size_t k = at; k < range.end; ++k) {
      if (steps_->moves(k)) {
        const bool rises = k == at && shock == Shock::input;
        forget_slopes(priors, unseen.data());
        if (k == at && shock == Shock::jump) unseen[InputSteps::value_place(channel)] = 1;
        if (rises) unseen[InputSteps::slope_place(channel)] = 1 / steps_->length(k);
        steps_->forward(k, unseen.data());
        if (rises) unseen[InputSteps::slope_place(channel)] = 0;
      }
      for (std::size_t sensor = 0; sensor < sensors_; ++sensor) {
        if (!is_finite(readings_[k * sensors_ + sensor])) continue;
        const double* const gain = &updates_[update_starts_[k] + gain_start(sensor)];
        const double news = dot_product(view(sensor), unseen.data(), size_) +
                            (k == at && shock == Shock::reading && sensor == channel ? 1 : 0);
        add_scaled(unseen.data(), -news, gain, size_);
        found[(k - range.begin) * sensors_ + sensor] = news / gain[size_];
      }
    }
    return found;
  }

 private:
  /// The gains count as settled if over so many like steps no variance has moved by that share.
  static constexpr std::size_t watched_steps = 16;
  static constexpr double settled_share = 1e-10;

  // An update holds each sensor's gain and deviation, and then each input's row of the covariance.
  [[nodiscard]] std::size_t gain_start(std::size_t sensor) const { return sensor * (size_ + 1); }
  [[nodiscard]] std::size_t covariance_start(std::size_t input) const {
    return gain_start(sensors_) + input * size_;
  }
  [[nodiscard]] std::size_t update_size() const { return covariance_start(inputs_); }

  [[nodiscard]] double span() const { return times_.back() - times_.front(); }
  [[nodiscard]] const double* view(std::size_t sensor) const {
    return views_.data() + sensor * size_;
  }

  /// A rough input takes a new slope in each step.
  void forget_slopes(const Priors& priors, double* vector) const {
    for (std::size_t j = 0; j < inputs_; ++j) {
      if (!priors[j].is_smooth) vector[InputSteps::slope_place(j)] = 0;
    }
  }

  /// Calls `visit(input, deviation, effect)` for each moment of each jump on the way to time k.
  template <class Visit>
  void for_each_jump(std::size_t k, const Visit& visit) {
    for (std::size_t j = 0; j < inputs_; ++j) {
      const double size = jump_sizes_[k * inputs_ + j];
      for (std::size_t moment = 0; size > 0 && moment < jump_moments; ++moment)
        visit(j, size / std::sqrt(double{jump_moments}), steps_->jump_effect(k, j, moment));
    }
  }

  /// Takes the root through the step to time k and its readings, and writes their gains. Returns
  /// the sum of the logarithms of their variances, each in units of the noise.
  double advance_root(std::size_t k, const Priors& priors) {
    if (steps_->moves(k)) {
      for (std::size_t j = 0; j < size_; ++j) {
        if (j < steps_->first_state()) forget_slopes(priors, root_.column(j));
        steps_->forward(k, root_.column(j), j);
      }
      if (!steps_->is_diagonal()) root_.make_triangular(steps_->first_state());
      const double share = steps_->length(k) / span();
      for (std::size_t j = 0; j < inputs_; ++j) {
        double* const shock = root_.cleared_shock();
        shock[InputSteps::slope_place(j)] =
            priors[j].spread / span() * std::sqrt(priors[j].is_smooth ? share : 1 / share);
        steps_->forward(k, shock, InputSteps::slope_place(j));
        root_.add_shock();
      }
      for_each_jump(k, [&](std::size_t /*input*/, double size, const double* effect) {
        add_scaled(root_.cleared_shock(), size, effect, size_);
        root_.add_shock();
      });
    }
    double breadth = 0;
    for (std::size_t sensor = 0; sensor < sensors_; ++sensor) {
      if (!is_finite(readings_[k * sensors_ + sensor])) continue;
      double* const gain = &update_[gain_start(sensor)];
      gain[size_] = root_.observe(view(sensor), noise_, gain);
      breadth += 2 * std::log(gain[size_] / noise_);
    }
    return breadth;
  }

  /// Whether the step to time k, and the sensors that read there, are those of the time before.
  [[nodiscard]] bool is_like_last(std::size_t k) const {
    if (!steps_->repeats(k)) return false;
    for (std::size_t i = (k - 1) * inputs_; i < (k + 1) * inputs_; ++i) {
      if (jump_sizes_[i] > 0) return false;
    }
    for (std::size_t i = k * sensors_; i < (k + 1) * sensors_; ++i) {
      if (is_finite(readings_[i]) != is_finite(readings_[i - sensors_])) return false;
    }
    return true;
  }

  /// Writes the inputs' rows of the covariance.
  void complete_update() {
    for (std::size_t j = 0; j < inputs_; ++j) {
      double* const row = &update_[covariance_start(j)];
      std::fill_n(row, size_, 0.0);
      for (std::size_t i = 0; i <= InputSteps::value_place(j); ++i)
        add_scaled(row, root_.at(InputSteps::value_place(j), i), root_.column(i), size_);
    }
  }

  /// Compares the update with that of the last call.
  bool has_settled() {
    complete_update();
    bool is_same = !watched_.empty();
    const auto compare = [&](std::size_t i) {
      is_same = is_same && std::abs(update_[i] - watched_[i]) <= settled_share * update_[i];
    };
    for (std::size_t sensor = 0; sensor < sensors_; ++sensor) compare(gain_start(sensor) + size_);
    for (std::size_t j = 0; j < inputs_; ++j)
      compare(covariance_start(j) + InputSteps::value_place(j));
    watched_ = update_;
    return is_same;
  }

  double filter(const Priors& priors, bool keeps_history) {
    std::vector<double> mean(size_);
    root_ = first_root_;
    if (keeps_history) {
      updates_.clear();
      update_starts_.resize(times_.size());
      filtered_.resize(times_.size() * inputs_);
      news_.assign(readings_.size(), 0);
    }
    double sum = 0;
    double breadth = 0;
    std::size_t like_steps = 0;
    bool is_settled = false;
    for (std::size_t k = 0; k < times_.size(); ++k) {
      like_steps = is_like_last(k) ? like_steps + 1 : 0;
      if (like_steps == 0) watched_.clear();
      if (like_steps == 0 || !is_settled) {
        breadth = advance_root(k, priors);
        is_settled = (like_steps + 1) % watched_steps == 0 && has_settled();
        if (keeps_history) {
          complete_update();
          updates_.insert(updates_.end(), update_.begin(), update_.end());
        }
      }
      sum += breadth;
      if (steps_->moves(k)) {
        forget_slopes(priors, mean.data());
        steps_->forward(k, mean.data());
      }
      for (std::size_t sensor = 0; sensor < sensors_; ++sensor) {
        const std::size_t place = k * sensors_ + sensor;
        if (!is_finite(readings_[place])) continue;
        const double* const gain = &update_[gain_start(sensor)];
        const double news = readings_[place] - dot_product(view(sensor), mean.data(), size_);
        sum += square(news / gain[size_]);
        add_scaled(mean.data(), news, gain, size_);
        if (keeps_history) news_[place] = news;
      }
      if (!keeps_history) continue;
      update_starts_[k] = updates_.size() - update_size();
      for (std::size_t j = 0; j < inputs_; ++j)
        filtered_[k * inputs_ + j] = mean[InputSteps::value_place(j)];
    }
    return is_finite(sum) ? sum : unbounded;
  }

  const Series& times_;
  const std::vector<double>& readings_;
  double noise_;
  std::size_t inputs_;
  std::size_t sensors_;
  std::shared_ptr<InputSteps> steps_;
  std::size_t size_;
  Matrix views_;                    // what each sensor weighs the state by
  std::vector<double> jump_sizes_;  // for each time and input
  CovarianceRoot first_root_;
  CovarianceRoot root_;
  std::vector<double> update_;
  std::vector<double> watched_;  // an earlier one
  // Of the last pass that was smoothed:
  std::vector<double> updates_;
  std::vector<std::size_t> update_starts_;  // for each time
  std::vector<double> filtered_;            // the inputs, given the readings up to each time
  std::vector<double> news_;                // each reading less its prediction
};

}  // namespace calor::detail
