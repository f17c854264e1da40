#pragma once

#include <calor/core/error.hpp>
#include <calor/fit/least_squares/trust_region.hpp>

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

struct Minimum {
  TrustRegion search;
  const char* reason = nullptr;
};

/// A descent may run onto a plateau, as an onset does that moves before the first reading. Then
/// there is a second one, with the unknowns that were lost back at their guesses.
inline Minimum minimum_of(Misfit& misfit) {
  std::vector<double> values;
  values.reserve(misfit.unknowns.size());
  for (const Unknown& unknown : misfit.unknowns) values.push_back(unknown.guess);
  std::optional<FitPoint> start = misfit.at(values, values);
  if (!start) {
    fail_at_length("the model refuses the guesses: " + misfit.refusal + ". They are " +
                   misfit.described(values));
  }
  TrustRegion first{misfit, std::move(*start)};
  const char* const reason = first.run();
  if (reason == nullptr) {
    fail_at_length("the fit did not converge: no move from " + misfit.described(first.best.values) +
                   " lowers the residuals as its slopes promise. " +
                   (first.was_refused()
                        ? "The model refuses such moves, so give bounds: " + misfit.refusal
                        : "Make the model smooth in its unknowns, or give better guesses"));
  }
  const std::size_t spare_runs = 100 * values.size();  // more than one round of surveys takes
  if (!first.is_on_plateau() || misfit.runs_left() <= spare_runs) return {first, reason};
  const Spread spread = first.spread();
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (spread.is_seen(j)) values[j] = first.best.values[j];
  }
  start = misfit.at(values, first.best.values);
  if (!start) return {first, reason};
  TrustRegion second{misfit, std::move(*start), spare_runs};
  const char* const second_reason = second.run();
  if (second_reason == nullptr || second.best.cost > 0.99 * first.best.cost) return {first, reason};
  return {second, second_reason};
}

}  // namespace calor::detail
