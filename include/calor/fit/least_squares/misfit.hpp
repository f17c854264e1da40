#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/fit/calibration.hpp>
#include <calor/kernels/dense/vector_loops.hpp>

#include <algorithm>
#include <cstddef>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {

/// As `fail`, for a message that lists the unknowns, and so may be longer than a `Message`.
[[noreturn]] inline void fail_at_length(const std::string& message) {
#ifdef CALOR_HAS_EXCEPTIONS
  throw Error{message};
#else
  error_handler().load()(message.c_str());
  stop();
#endif
}

/// One run of a user's model.
struct FitPoint {
  std::vector<double> values;
  std::vector<double> predicted;
  std::vector<double> residuals;  // of the measurements that are used, weighted
  double cost = 0;                // the sum of their squares
};

/// A user's model against the measurements. It checks both, and counts the runs.
class Misfit {
 public:
  using Model = std::function<std::vector<double>(const std::vector<double>&)>;

  Misfit(const std::vector<Unknown>& list, const Model& model, const std::vector<double>& data,
         const CalibrationOptions& options)
      : unknowns{list},
        measured{data},
        model_{model},
        report_{options.progress},
        most_runs_{options.most_runs > 0 ? options.most_runs : 300 * (list.size() + 1)} {
    check_unknowns();
    for (const Unknown& unknown : unknowns) progress_.names.push_back(unknown.name);
    const std::vector<double>& given = options.weights;
    if (!given.empty() && given.size() != measured.size())
      fail("there are ", measured.size(), " measurements, but ", given.size(), " weights");
    for (std::size_t i = 0; i < measured.size(); ++i) {
      if (is_infinite(measured[i])) fail("measurement ", i, " is infinite; a gap is NaN");
      if (!is_finite(measured[i])) continue;
      const double weight = given.empty() ? 1 : given[i];
      if (!is_finite(weight) || weight < 0)
        fail("weight ", i, " must be finite and not negative, but is ", weight);
      if (weight == 0) continue;
      used.push_back(i);
      weights.push_back(weight);
      size = std::hypot(size, weight * measured[i]);
    }
    if (used.size() < unknowns.size()) {
      fail(unknowns.size(), " unknowns need at least as many measurements, but there are ",
           used.size(), " without the gaps");
    }
    const double middle = measured[used[used.size() / 2]];
    for (std::size_t k = 0; k < used.size(); ++k)
      variation_ = std::hypot(variation_, weights[k] * (measured[used[k]] - middle));
  }

  /// The length of what rounding in double leaves in the residuals.
  [[nodiscard]] double rounding() const { return 1e-14 * size; }

  /// The length of a change of the predictions that counts as large. An offset plays no part.
  [[nodiscard]] double spread(const FitPoint& point) const {
    return std::max({variation_, std::sqrt(point.cost), 1e-7 * size});
  }

  [[nodiscard]] std::size_t runs_left() const { return most_runs_ - runs; }

  /// There is none if the model refuses the values. `best` is for the error if the runs are used
  /// up.
  std::optional<FitPoint> at(std::vector<double> values, const std::vector<double>& best) {
    if (runs++ == most_runs_) {
      fail_at_length("the fit did not converge in " + std::to_string(most_runs_) +
                     " runs of the model; it had reached " + described(best) +
                     ". Give better guesses or bounds, or raise CalibrationOptions::most_runs");
    }
    std::optional<FitPoint> point = point_at(std::move(values));
    if (point && point->cost < least_cost_) {
      least_cost_ = point->cost;
      progress_.values = point->values;
      progress_.rms_residual = rms_residual(*point);
    }
    progress_.runs = runs;
    if (report_ && !progress_.values.empty()) report_(progress_);
    return point;
  }

  /// Of the measurements that are used, without weights.
  [[nodiscard]] double rms_residual(const FitPoint& point) const {
    double length = 0;
    for (const std::size_t i : used) length = std::hypot(length, measured[i] - point.predicted[i]);
    return length / std::sqrt(static_cast<double>(used.size()));
  }

  [[nodiscard]] std::string described(const std::vector<double>& values) const {
    std::string text;
    for (std::size_t j = 0; j < values.size(); ++j)
      text += (j == 0 ? "" : ", ") + unknowns[j].name + Message{" = ", values[j]}.c_str();
    return text;
  }

  const std::vector<Unknown>& unknowns;
  const std::vector<double>& measured;
  std::vector<std::size_t> used;
  std::vector<double> weights;  // of those
  double size = 0;              // the weighted measurements' length, or the first residuals' if 0
  std::size_t runs = 0;
  std::string refusal;  // the model's last one

 private:
  void check_unknowns() const {
    if (unknowns.empty()) fail("calibrate needs at least one unknown");
    for (const Unknown& each : unknowns) {
      const char* const name = each.name.c_str();
      if (std::ranges::count(unknowns, each.name, &Unknown::name) > 1)
        fail("two unknowns are called \"", name, "\"");
      if (!is_finite(each.guess) || !(each.low <= each.guess && each.guess <= each.high) ||
          each.low == each.high) {
        fail("the guess for \"", name, "\" must be finite and lie within bounds that rise, but is ",
             each.guess, ", for bounds of ", each.low, " and ", each.high);
      }
    }
  }

  std::optional<FitPoint> point_at(std::vector<double> values) {
    std::vector<double> predicted;
    if (!run(values, predicted)) return {};
    if (predicted.size() != measured.size())
      fail("the model gave ", predicted.size(), " values for ", measured.size(), " measurements");
    FitPoint point{std::move(values), predicted, std::vector<double>(used.size())};
    for (std::size_t k = 0; k < used.size(); ++k) {
      point.residuals[k] = weights[k] * (measured[used[k]] - predicted[used[k]]);
      point.cost += square(point.residuals[k]);
      if (is_finite(point.cost)) continue;
      refusal = Message{"its value ", used[k], " is ", predicted[used[k]]}.c_str();
      return {};
    }
    if (size == 0) size = std::sqrt(point.cost);
    return point;
  }

  bool run(const std::vector<double>& values, std::vector<double>& predicted) {
#ifdef __cpp_exceptions
    try {
      predicted = model_(values);
    } catch (const std::exception& error) {
      refusal = error.what();
      return false;
    }
#else
    predicted = model_(values);
#endif
    return true;
  }

  const Model& model_;
  std::function<void(const CalibrationProgress&)> report_;
  CalibrationProgress progress_;
  double least_cost_ = unbounded;
  std::size_t most_runs_;
  double variation_ = 0;
};

}  // namespace calor::detail
