#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/minimum.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

// How well a finished fit knows its unknowns.
namespace calor::detail {

template <class... Parts>
void warn(Calibration& fit, const Parts&... parts) {
  fit.warnings.emplace_back(Message{parts...}.c_str());
}

inline void add_errors(Calibration& fit, const TrustRegion& search, const Misfit& misfit) {
  const Spread spread = search.spread();
  const Matrix& slopes = search.slopes.values;
  const std::size_t count = fit.values.size();
  const auto freedom = static_cast<double>(misfit.used.size() - spread.rank);
  if (freedom == 0) warn(fit, "there are no more measurements than unknowns, so no error is known");
  // A model's rounding may have kept the fit that far from the minimum.
  const double shortfall = spread.explained.squaredNorm();
  const double variance = search.best.cost / std::max(freedom, 1.0) + shortfall;
  const auto covariance = [&](std::size_t i, std::size_t j) {
    return spread.covariance(to_index(i), to_index(j));
  };
  for (std::size_t j = 0; j < count; ++j) {
    const char* const name = fit.names[j].c_str();
    const Unknown& unknown = misfit.unknowns[j];
    double& error = fit.standard_errors.emplace_back(infinity);
    if (spread.is_seen(j) && freedom > 0)
      error = spread.scales[j] * std::sqrt(covariance(j, j) * variance);
    const double effect = slopes.col(to_index(j)).norm();
    const bool has_effect = effect > 0;
    const bool is_blurred = search.slopes.doubts.col(to_index(j)).norm() > effect / 2;
    if (fit.values[j] == unknown.low || fit.values[j] == unknown.high)
      warn(fit, name, " sits on its ", fit.values[j] == unknown.low ? "lower" : "upper", " bound");
    if (has_effect && search.is_held(j)) {
      error = 0;
    } else if (!spread.is_seen(j)) {
      const char* const cause = is_blurred ? "the model's own rounding hides its effect"
                                           : "other unknowns can make up for any change of it";
      warn(fit, name,
           " is not determined: ", has_effect ? cause : "the predictions do not depend on it here");
    } else if (freedom > 0 && error > std::abs(fit.values[j]) &&
               error > 1e-9 * std::abs(unknown.guess)) {
      warn(fit, name, " is not determined: its standard error is larger than its value");
    }
    std::vector<double>& row = fit.correlations.emplace_back(count);
    for (std::size_t i = 0; i < count; ++i) {
      const double sizes = std::sqrt(covariance(i, i) * covariance(j, j));
      if (spread.is_seen(i) && spread.is_seen(j))
        row[i] = std::clamp(covariance(i, j) / sizes, -1.0, 1.0);
      // Along a direction that is not seen, the two move together.
      if (!spread.is_seen(i) && !spread.is_seen(j) && sizes > 0 && covariance(i, j) != 0)
        row[i] = covariance(i, j) > 0 ? -1 : 1;
    }
    row[j] = 1;
  }
}

/// Errors assume that the residuals are independent. Neighbours that are alike count for less.
inline void check_independence(Calibration& fit, const FitPoint& point, const Misfit& misfit) {
  const std::vector<double>& residuals = point.residuals;
  const std::size_t count = residuals.size();
  if (count < 8 || point.cost <= square(1e-9 * misfit.size)) return;
  const double likeness = dot_product(residuals.data(), &residuals[1], count - 1) / point.cost;
  if (likeness <= std::max(0.25, 3 / std::sqrt(static_cast<double>(count) + 10))) return;
  warn(fit, "the residuals are correlated, by ", Rounded{likeness, 2},
       " from one to the next, so the standard errors are too hopeful, by a factor of ",
       Rounded{std::sqrt((1 + likeness) / (1 - likeness)), 2},
       " or more; the model may lack an effect");
}

template <class>
Calibration calibration_of(
    const std::vector<Unknown>& unknowns,
    const std::function<std::vector<double>(const std::vector<double>&)>& predict,
    const std::vector<double>& measured, const CalibrationOptions& options) {
  Misfit misfit{unknowns, predict, measured, options};
  const auto [search, reason] = minimum_of(misfit);
  Calibration fit;
  fit.stop_reason = reason;
  fit.runs = misfit.runs;
  fit.values = search.best.values;
  if (largest_entry(search.slopes.values) == 0 && search.best.cost > square(misfit.rounding())) {
    fail_at_length("the fit did not converge: at " + misfit.described(fit.values) +
                   " the predictions depend on no unknown; give better guesses");
  }
  for (const Unknown& unknown : unknowns) fit.names.push_back(unknown.name);
  for (std::size_t i = 0; i < measured.size(); ++i)
    fit.residuals.push_back(measured[i] - search.best.predicted[i]);
  fit.rms_residual = misfit.rms_residual(search.best);
  add_errors(fit, search, misfit);
  check_independence(fit, search.best, misfit);
  return fit;
}

}  // namespace calor::detail
