#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/fit/inverse/input_smoother.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

// Chooses the smoothing, as that under which the readings are likeliest.
namespace calor::detail {

struct ScoredPrior {
  InputPrior prior;
  double surprise = 0;
};

/// Changes the spread by `stride` decades at a time while that helps, at most `moves` times. Each
/// try is a pass over the readings.
inline ScoredPrior walked(InputSmoother& smoother, ScoredPrior best, double stride, int moves) {
  for (const double factor : {std::pow(10.0, stride), std::pow(10.0, -stride)}) {
    int made = 0;
    for (; made < moves; ++made) {
      const InputPrior next{best.prior.is_smooth, best.prior.spread * factor};
      const double surprise = smoother.surprise(next);
      if (surprise >= best.surprise - 0.05) break;
      best = {next, surprise};
    }
    if (made > 0) break;
  }
  return best;
}

/// The best rough prior and the best smooth one, with spreads to about a third.
inline std::array<ScoredPrior, 2> best_of_each_kind(InputSmoother& smoother, double scale) {
  const auto from = [&](InputPrior start) {
    // Beyond 15 decades, the input is a constant or is free at each reading.
    const ScoredPrior coarse = walked(smoother, {start, smoother.surprise(start)}, 1, 15);
    return walked(smoother, walked(smoother, coarse, 0.4, 1), 0.2, 1);
  };
  const ScoredPrior rough = from({false, scale});
  return {rough, from({true, 10 * rough.prior.spread})};
}

/// The means of 16 readings at a time, after the first.
inline Readings thinned(const Readings& readings) {
  Readings few{{readings.times[0]}, {readings.values[0]}, readings.noise / 4};
  for (std::size_t first = 1; first < readings.times.size(); first += 16) {
    double time = 0;
    double value = 0;
    double count = 0;
    for (std::size_t k = first; k < std::min(first + 16, readings.times.size()); ++k) {
      if (!is_finite(readings.values[k])) continue;
      time += readings.times[k] - readings.times[first];
      value += readings.values[k];
      ++count;
    }
    if (count == 0) continue;
    few.times.push_back(std::max(readings.times[first] + time / count, few.times.back()));
    few.values.push_back(value / count);
  }
  return few;
}

/// A long record is searched thinned, and the result stands if the whole record agrees.
inline InputPrior likeliest_prior(InputSmoother& smoother, const SensedSystem& sensed,
                                  const Readings& readings) {
  if (const Readings few = thinned(readings); few.times.size() > 500) {
    InputSmoother quick{sensed, few};
    std::array<ScoredPrior, 2> kinds = best_of_each_kind(quick, sensed.scale);
    for (ScoredPrior& kind : kinds) kind.surprise = smoother.surprise(kind.prior);
    const ScoredPrior start = std::ranges::min(kinds, {}, &ScoredPrior::surprise);
    const InputPrior found = walked(smoother, start, 0.3, 2).prior;
    if (std::abs(std::log10(found.spread / start.prior.spread)) < 0.5) return found;
  }
  return std::ranges::min(best_of_each_kind(smoother, sensed.scale), {}, &ScoredPrior::surprise)
      .prior;
}

}  // namespace calor::detail
