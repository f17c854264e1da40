#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/fit/inverse/entry_points.hpp>
#include <calor/fit/inverse/input_smoother.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

// Chooses the smoothing, as that under which the readings are likeliest.
namespace calor::detail {

struct ScoredPriors {
  Priors priors;
  double surprise = 0;
};

inline ScoredPriors scored(InputSmoother& smoother, Priors priors) {
  const double surprise = smoother.surprise(priors);
  return {std::move(priors), surprise};
}

inline Priors scaled(Priors priors, double factor) {
  for (InputPrior& prior : priors) prior.spread *= factor;
  return priors;
}

/// Beyond so many decades, an input is a constant or is free at each reading.
inline constexpr int most_decades = 15;

/// Changes one input's spread by `stride` decades at a time while that helps, at most `moves`
/// times. Each try is a pass over the readings.
inline ScoredPriors walked(InputSmoother& smoother, ScoredPriors best, std::size_t input,
                           double stride, int moves) {
  for (const double factor : {std::pow(10.0, stride), std::pow(10.0, -stride)}) {
    int made = 0;
    for (; made < moves; ++made) {
      Priors next = best.priors;
      next[input].spread *= factor;
      const double surprise = smoother.surprise(next);
      if (surprise >= best.surprise - 0.05) break;
      best = {std::move(next), surprise};
    }
    if (made > 0) break;
  }
  return best;
}

inline ScoredPriors all_walked(InputSmoother& smoother, ScoredPriors best, double stride,
                               int moves) {
  for (std::size_t input = 0; input < best.priors.size(); ++input)
    best = walked(smoother, std::move(best), input, stride, moves);
  return best;
}

/// The usual ratio of the best spreads of the two kinds.
inline constexpr double smooth_over_rough = 10;

/// With one input's prior the best rough one and the best smooth one, with spreads to about a
/// third.
inline std::array<ScoredPriors, 2> best_of_each_kind(InputSmoother& smoother, Priors priors,
                                                     std::size_t input) {
  const auto from = [&](InputPrior start) {
    priors[input] = start;
    const ScoredPriors coarse = walked(smoother, scored(smoother, priors), input, 1, most_decades);
    return walked(smoother, walked(smoother, coarse, input, 0.4, 1), input, 0.2, 1);
  };
  const auto [is_smooth, spread] = priors[input];
  const ScoredPriors rough = from({false, is_smooth ? spread / smooth_over_rough : spread});
  return {rough, from({true, is_smooth ? spread : smooth_over_rough * rough.priors[input].spread})};
}

/// Takes some inputs in turn, until no other one's best prior can have changed much. Returns both
/// kinds for the last.
inline std::array<ScoredPriors, 2> best_in_turn(InputSmoother& smoother, Priors priors,
                                                const std::vector<std::size_t>& inputs,
                                                std::size_t most_rounds) {
  constexpr double telling_gain = 4;
  double least = unbounded;
  for (std::size_t turn = 0, idle = 0;; ++turn) {
    const auto kinds = best_of_each_kind(smoother, priors, inputs[turn % inputs.size()]);
    const ScoredPriors best = std::ranges::min(kinds, {}, &ScoredPriors::surprise);
    idle = best.surprise < least - telling_gain ? 0 : idle + 1;
    if (idle + 1 >= inputs.size() || turn + 1 == most_rounds * inputs.size()) return kinds;
    priors = best.priors;
    least = best.surprise;
  }
}

/// The means of 16 times at a time, after the first. A sensor that misses one of them has a gap.
inline Readings thinned(const Readings& readings) {
  constexpr std::size_t group = 16;
  const std::size_t sensors = readings.sensors();
  const double* const values = readings.values.data();
  Readings few{{readings.times[0]},
               {values, values + sensors},
               readings.noise / std::sqrt(double{group}),
               false,
               readings.units};
  for (std::size_t first = 1; first < readings.times.size(); first += group) {
    double time = 0;
    std::vector<double> sums(sensors);
    double count = 0;
    for (std::size_t k = first; k < std::min(first + group, readings.times.size()); ++k) {
      const double* const row = values + k * sensors;
      if (std::none_of(row, row + sensors, [](double value) { return is_finite(value); })) continue;
      time += readings.times[k] - readings.times[first];
      for (std::size_t i = 0; i < sensors; ++i) sums[i] += row[i];
      ++count;
    }
    if (count == 0) continue;
    few.times.push_back(std::max(readings.times[first] + time / count, few.times.back()));
    for (const double sum : sums) few.values.push_back(sum / count);
  }
  return few;
}

/// Searches the priors of some inputs, from `start`. A long record is searched thinned, and the
/// result stands if the whole record agrees.
inline ScoredPriors likelier_priors(InputSmoother& smoother, const SensedSystem& sensed,
                                    const Readings& readings, const Priors& start,
                                    const std::vector<std::size_t>& inputs,
                                    std::size_t rounds = 1) {
  if (const Readings few = thinned(readings); few.times.size() > 500) {
    InputSmoother quick{{sensed.system, sensed.start, sensed.scales, sensed.jumps}, few};
    std::array<ScoredPriors, 2> kinds = best_in_turn(quick, start, inputs, rounds);
    for (ScoredPriors& kind : kinds) kind.surprise = smoother.surprise(kind.priors);
    const ScoredPriors first = std::ranges::min(kinds, {}, &ScoredPriors::surprise);
    ScoredPriors found = all_walked(smoother, first, 0.3, 2);
    const auto agree = [](InputPrior one, InputPrior other) {
      return std::abs(std::log10(one.spread / other.spread)) < 0.5;
    };
    if (std::ranges::equal(found.priors, first.priors, agree)) return found;
  }
  return std::ranges::min(best_in_turn(smoother, start, inputs, rounds), {},
                          &ScoredPriors::surprise);
}

inline std::vector<std::size_t> all_inputs_of(const SensedSystem& sensed) {
  std::vector<std::size_t> inputs(sensed.scales.size());
  std::iota(inputs.begin(), inputs.end(), std::size_t{0});
  return inputs;
}

/// From inputs that are as wild as they are large.
inline ScoredPriors likeliest_priors(InputSmoother& smoother, const SensedSystem& sensed,
                                     const Readings& readings) {
  constexpr std::size_t most_rounds = 3;
  Priors start;
  for (const double scale : sensed.scales) start.push_back({false, scale});
  return likelier_priors(smoother, sensed, readings, start, all_inputs_of(sensed), most_rounds);
}

}  // namespace calor::detail
