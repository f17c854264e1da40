#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>
#include <calor/systems/gains/gains.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

// An input that is wild enough explains any reading, so one stray reading makes the likeliest input
// wild everywhere. Strays are found by intervention analysis: the smoothing is chosen without the
// suspects, and at each of them two explanations compete, by the sum of squared innovations that
// they remove. Either a few readings are wrong, or the input made a step or a pulse.
namespace calor::detail {

struct Stray {
  std::size_t number = 0;
  double excess = 0;  // in the readings' unit
};

/// A suspect is judged with this many readings on each side.
inline constexpr std::size_t stray_reach = 3;

/// The standard deviation that the median of their sizes gives, which a few large ones do not move.
inline double usual_size(const std::vector<double>& innovations, const Readings& readings,
                         IndexRange range) {
  std::vector<double> sizes;
  for (std::size_t k = range.begin; k < range.end; ++k) {
    if (is_finite(readings.values[k])) sizes.push_back(std::abs(innovations[k]));
  }
  constexpr double normal_median = 0.6745;
  return sizes.empty() ? 1 : median_of(sizes) / normal_median;
}

/// The two explanations of one suspect.
class StrayTrial {
  using Shock = typename InputSmoother::Shock;

 public:
  /// `innovations` are those of the smoother's last pass, under `prior`.
  StrayTrial(InputSmoother& smoother, InputPrior prior, const std::vector<double>& innovations,
             const Readings& readings, std::size_t centre, double plausible_rise)
      : near_{readings_around(centre, stray_reach, innovations.size())},
        first_{near_.begin - std::min(near_.begin, longest_delay)} {
    const IndexRange ahead = readings_around(centre, horizon, innovations.size());
    const IndexRange range{first_, ahead.end};
    const std::size_t rises = std::min(near_.end + 1, ahead.end) - first_;
    // The model's own error, or noise that is understated, shows in all the neighbours.
    const double deviation = std::max(1.0, usual_size(innovations, readings, ahead));
    for (std::size_t k = range.begin; k < range.end; ++k)
      side_.push_back(innovations[k] / deviation);
    side_.resize(side_.size() + 2 * rises);
    const auto trace = [&](Shock shock, std::size_t at) {
      std::vector<double> column = smoother.trace(prior, shock, at, range);
      for (double& each : column) each /= deviation;
      column.resize(side_.size());
      return column;
    };
    for (std::size_t k = first_; k < near_.end; ++k) errors_.push_back(trace(Shock::reading, k));
    for (std::size_t i = 0; i < rises; ++i) {
      rises_.push_back(trace(Shock::input, first_ + i));
      rises_.back()[ahead.end - first_ + i] = 1 / plausible_rise;  // a row of Tikhonov's
      jumps_.push_back(trace(Shock::jump, first_ + i));
      jumps_.back()[ahead.end - first_ + rises + i] = 1 / plausible_rise;
    }
  }

  /// The worst of the readings that are wrong, if that explanation clearly wins.
  [[nodiscard]] std::optional<Stray> verdict() const {
    const Choice wrong = best_errors();
    const auto others = static_cast<double>(wrong.places.size()) - 1;
    if (others < 0 || wrong.gain < square(least_deviations) + others * cost_of_a_reading) return {};
    // What wrong readings leave unexplained, beyond chance, speaks against them.
    const double left = square(length_of(side_.data(), side_.size())) - wrong.gain;
    const double misfit = std::max(0.0, left - 1.5 * static_cast<double>(side_.size()));
    // Several wrong readings can mimic most of several pulses, so they need a share of the gain
    // too.
    const double lead = square(least_lead) + 10 * misfit + square(others) * wrong.gain / 50;
    if (wrong.gain - best_input_gain(wrong.places) < lead) return {};
    const std::vector<double> excess = fit_of(errors_, wrong.places).solution(0);
    const auto worst = std::ranges::max_element(excess, {}, magnitude);
    const std::size_t number =
        first_ + wrong.places[static_cast<std::size_t>(worst - excess.begin())];
    return Stray{number, *worst};
  }

 private:
  using Columns = std::vector<std::vector<double>>;
  using Places = std::vector<std::size_t>;  // of readings, from `first_`

  /// Gaussian noise goes that far once in 10^10 readings.
  static constexpr double least_deviations = 6.5;
  static constexpr double least_lead = 5;          // over the other explanation, in deviations too
  static constexpr double cost_of_a_reading = 16;  // what one more wrong reading must explain
  static constexpr std::size_t most_wrong = 3;     // around one suspect
  // In readings: how long before a suspect the input may have changed, and how far the trial looks.
  static constexpr std::size_t longest_delay = 3;
  static constexpr std::size_t horizon = 40;

  struct Choice {
    Places places;
    double gain = 0;
  };

  [[nodiscard]] std::size_t near_size() const { return near_.end - near_.begin; }

  /// A bit for each reading that is near.
  [[nodiscard]] Places places_in(unsigned set) const {
    Places places;
    for (std::size_t i = 0; i < near_size(); ++i) {
      if ((set >> i & 1U) != 0) places.push_back(near_.begin + i - first_);
    }
    return places;
  }

  [[nodiscard]] LinearFit fit_of(const Columns& columns, const Places& places) const {
    Matrix matrix(to_index(side_.size()), 0);
    for (const std::size_t place : places) append_columns(matrix, to_vector(columns[place]));
    return {matrix, side_, 1e-10};
  }

  [[nodiscard]] Choice best_errors() const {
    Choice best;
    double best_score = 0;
    for (unsigned set = 1; set < 1U << near_size(); ++set) {
      const Places places = places_in(set);
      if (places.size() > most_wrong) continue;
      const double gain = fit_of(errors_, places).promise();
      const double score = gain - cost_of_a_reading * static_cast<double>(places.size());
      if (score <= best_score) continue;
      best_score = score;
      best = {places, gain};
    }
    return best;
  }

  /// Of any one pulse or jump, or of an input that is free from the first of those readings to the
  /// last, or some time before.
  [[nodiscard]] double best_input_gain(const Places& free) const {
    double best = 0;
    for (std::size_t end = 1; end < rises_.size(); ++end) {
      for (std::size_t start = 0; start < end; ++start)
        best = std::max(
            {best, fit_of(rises_, {start, end}).promise(), fit_of(jumps_, {start, end}).promise()});
    }
    // A jump between two readings is about a blend of the rise there and a jump at either end.
    for (std::size_t i = 0; i < jumps_.size(); ++i) {
      for (std::size_t rise = i - std::min<std::size_t>(i, 1); rise <= i; ++rise) {
        const LinearFit blend = fit_of({jumps_[i], rises_[rise]}, {0, 1});
        const std::vector<double> parts = blend.solution(0);
        best = std::max(best, (parts[0] * parts[1] > 0 ? blend : fit_of(jumps_, {i})).promise());
      }
    }
    for (std::size_t delay = 0; delay <= std::min(longest_delay, free.front()); ++delay) {
      Places places(std::min(free.back() - delay + 2, rises_.size()) - (free.front() - delay));
      std::iota(places.begin(), places.end(), free.front() - delay);
      best = std::max(best, fit_of(rises_, places).promise());
    }
    return best;
  }

  IndexRange near_;
  std::size_t first_;
  std::vector<double> side_;
  Columns errors_;  // what a unit error of each reading adds to the side
  Columns rises_;   // and a unit rise of the input on the way to it
  Columns jumps_;   // and a unit jump at the start of that way
};

/// Readings that may be strays, and the record without them and their neighbours.
class Suspects {
 public:
  explicit Suspects(const Readings& readings)
      : clean{readings},
        left_{static_cast<std::size_t>(
            std::ranges::count_if(readings.values, [](double value) { return is_finite(value); }))},
        fewest_{std::max(left_ / 2, 2 * stray_reach) + 2 * stray_reach},
        by_chance_{std::sqrt(2 * std::log(static_cast<double>(left_)) + 4)} {}

  /// Hampel's filter: those far from the median of their neighbours. It needs no model, which a
  /// large stray would spoil. False if there are none.
  bool add_spikes() {
    const std::vector<double>& values = clean.values;
    std::vector<double> scores(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (!is_finite(values[k])) continue;
      const IndexRange nearby = readings_around(k, stray_reach, values.size());
      const double median = median_of({values.data() + nearby.begin, values.data() + nearby.end});
      scores[k] = std::abs(values[k] - median) / clean.noise;
    }
    return add(scores, 1.2 * by_chance_);
  }

  /// Those that a slope hides from that filter, from a smoothing of the clean record.
  bool add_surprises(std::vector<double> innovations) {
    // Where strays have made the input wild, the other innovations are far below 1.
    const double usual = std::max(usual_size(innovations, clean, {0, innovations.size()}), 0.3);
    for (double& each : innovations) each = std::abs(each) / usual;
    return add(innovations, by_chance_);
  }

  Readings clean;
  std::vector<std::size_t> centres;  // the worst first

 private:
  /// It keeps half of the record.
  bool add(const std::vector<double>& scores, double limit) {
    std::vector<std::size_t> large;
    for (std::size_t k = 0; k < scores.size(); ++k) {
      if (scores[k] > limit) large.push_back(k);
    }
    std::ranges::sort(large, {}, [&](std::size_t k) { return std::pair{-scores[k], k}; });
    const std::size_t before = centres.size();
    for (const std::size_t centre : large) {
      if (left_ <= fewest_ || !is_finite(clean.values[centre])) continue;
      centres.push_back(centre);
      const IndexRange nearby = readings_around(centre, stray_reach, scores.size());
      for (std::size_t k = nearby.begin; k < nearby.end; ++k) {
        left_ -= is_finite(clean.values[k]) ? 1U : 0U;
        clean.values[k] = infinity;  // The smoother takes all that is not finite for a gap.
      }
    }
    return centres.size() > before;
  }

  std::size_t left_;
  std::size_t fewest_;
  double by_chance_;  // deviations that Gaussian noise seldom passes in such a record
};

/// The height of a pulse of the input, at one reading, whose effect would peak at about 1. A
/// reading at the end of a record, whose sequel is not known, is not put down to a far higher one.
inline double unit_pulse(const Matrices& system, double step, double span) {
  double peak = 0;
  for (int halvings = 0; std::ldexp(step, halvings) <= 2 * span; halvings += 2) {
    const double share = std::ldexp(1.0, -halvings);
    if (const Gains gains = gains_of(system, share / step))
      peak = std::max(peak, share * std::abs((*gains)(0, 0)));
  }
  return 1 / std::max(peak, 1e-200);
}

/// Judges one suspect, without the others.
inline std::optional<Stray> stray_at(std::size_t centre, InputPrior prior, SensedSystem sensed,
                                     const Readings& readings, Readings clean) {
  const std::vector<double>& times = readings.times;
  const double span = times.back() - times.front();
  const IndexRange nearby = readings_around(centre, stray_reach, times.size());
  double step = span;
  for (std::size_t k = nearby.begin; k < nearby.end; ++k) {
    clean.values[k] = readings.values[k];
    if (k > 0 && times[k] > times[k - 1]) step = std::min(step, times[k] - times[k - 1]);
  }
  const double plausible =
      3 * largest_size(readings.values) * unit_pulse(sensed.system, step, span);
  // A stray may have been taken for a jump, so the trial decides on those that are near.
  std::erase_if(sensed.jumps, [&](const InputJump& jump) {
    return jump.time >= times[nearby.begin] && jump.time <= times[nearby.end - 1];
  });
  InputSmoother smoother{sensed, clean};
  const std::vector<double> innovations = smoother.smoothed(prior).innovations;
  return StrayTrial{smoother, prior, innovations, clean, centre, plausible}.verdict();
}

/// `innovations` are those of the whole record, under about its likeliest prior.
inline std::optional<Stray> first_stray(const SensedSystem& sensed, const Readings& readings,
                                        std::vector<double> innovations) {
  Suspects suspects{readings};
  InputSmoother smoother{sensed, suspects.clean};
  InputPrior prior;
  if (suspects.add_spikes()) {
    prior = likeliest_prior(smoother, sensed, suspects.clean);
    innovations = smoother.smoothed(prior).innovations;
  }
  if (suspects.add_surprises(std::move(innovations)))
    prior = likeliest_prior(smoother, sensed, suspects.clean);
  // Each trial is a pass over the record, so a long one has only its worst suspects tried.
  const std::size_t trials =
      std::min(suspects.centres.size(), std::max<std::size_t>(8, 100000 / readings.times.size()));
  for (std::size_t i = 0; i < trials; ++i) {
    // A verdict off the centre may be the edge of what another suspect's blank hides, so it must
    // stand in a trial of its own.
    std::size_t centre = suspects.centres[i];
    for (int attempt = 0; attempt < 2; ++attempt) {
      const std::optional<Stray> stray = stray_at(centre, prior, sensed, readings, suspects.clean);
      if (!stray) break;
      if (stray->number + 1 >= centre && stray->number <= centre + 1) return stray;
      centre = stray->number;
    }
  }
  return {};
}

}  // namespace calor::detail
