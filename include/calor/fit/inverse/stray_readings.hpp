#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>
#include <calor/fit/least_squares/linear_fit.hpp>
#include <calor/systems/gains/gains.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// An input that is wild enough explains any reading, so one stray reading makes the likeliest input
// wild everywhere. Strays are found by intervention analysis: the smoothing is chosen without the
// suspects, and at each of them two explanations compete, by the sum of squared innovations that
// they remove. Either a few readings are wrong, or the input made a step or a pulse.
namespace calor::detail {

struct Stray {
  std::size_t place = 0;  // among the readings' values
  double excess = 0;      // in their unit
};

/// A suspect is judged with this many times on each side.
inline constexpr std::size_t stray_reach = 3;

/// The standard deviation that the median of their sizes gives, which a few large ones do not move.
inline double usual_size(const std::vector<double>& innovations, const Readings& readings,
                         IndexRange range) {
  std::vector<double> sizes;
  for (std::size_t i = range.begin * readings.sensors(); i < range.end * readings.sensors(); ++i) {
    if (is_finite(readings.values[i])) sizes.push_back(std::abs(innovations[i]));
  }
  constexpr double normal_median = 0.6745;
  return sizes.empty() ? 1 : median_of(sizes) / normal_median;
}

/// The two explanations of one suspect.
class StrayTrial {
  using Shock = typename InputSmoother::Shock;

 public:
  /// `innovations` are those of the smoother's last pass, under `priors`.
  StrayTrial(InputSmoother& smoother, const Priors& priors, const std::vector<double>& innovations,
             const Readings& readings, std::size_t centre,
             const std::vector<double>& plausible_rises)
      : near_{readings_around(centre, stray_reach, readings.times.size())},
        first_{near_.begin - std::min(near_.begin, longest_delay)},
        errors_(readings.sensors()),
        rises_(priors.size()),
        jumps_(priors.size()) {
    const IndexRange ahead = readings_around(centre, horizon, readings.times.size());
    const IndexRange range{first_, ahead.end};
    const std::size_t rises = std::min(near_.end + 1, ahead.end) - first_;
    // The model's own error, or noise that is understated, shows in all the neighbours.
    const double deviation = std::max(1.0, usual_size(innovations, readings, ahead));
    for (std::size_t i = range.begin * errors_.size(); i < range.end * errors_.size(); ++i)
      side_.push_back(innovations[i] / deviation);
    std::size_t spare_row = side_.size();  // for those of Tikhonov's
    side_.resize(side_.size() + 2 * rises * priors.size());
    const auto trace = [&](Shock shock, std::size_t channel, std::size_t at) {
      std::vector<double> column = smoother.trace(priors, shock, channel, at, range);
      for (double& each : column) each /= deviation;
      column.resize(side_.size());
      if (shock != Shock::reading) column[spare_row++] = 1 / plausible_rises[channel];
      return column;
    };
    for (std::size_t sensor = 0; sensor < errors_.size(); ++sensor) {
      for (std::size_t k = first_; k < near_.end; ++k)
        errors_[sensor].push_back(trace(Shock::reading, sensor, k));
    }
    for (std::size_t input = 0; input < priors.size(); ++input) {
      for (std::size_t k = first_; k < first_ + rises; ++k) {
        rises_[input].push_back(trace(Shock::input, input, k));
        jumps_[input].push_back(trace(Shock::jump, input, k));
      }
    }
  }

  /// The worst of the readings that are wrong, if that explanation clearly wins. They are those of
  /// one sensor, or of all, as when a logger falters.
  [[nodiscard]] std::optional<Stray> verdict() const {
    Choice wrong;
    for (std::size_t sensor = 0; sensor < errors_.size(); ++sensor)
      choose_errors({sensor, sensor + 1}, wrong);
    if (errors_.size() > 1) choose_errors({0, errors_.size()}, wrong);
    const auto others = static_cast<double>(wrong.places.size()) - 1;
    if (others < 0 || wrong.score < square(least_deviations) - cost_of_a_reading) return {};
    // What wrong readings leave unexplained, beyond chance, speaks against them.
    const double left = square(length_of(side_.data(), side_.size())) - wrong.gain;
    const double misfit = std::max(0.0, left - 1.5 * static_cast<double>(side_.size()));
    // Several wrong readings can mimic most of several pulses, so they need a share of the gain
    // too.
    const double lead = square(least_lead) + 10 * misfit + square(others) * wrong.gain / 50;
    if (wrong.gain - best_input_gain(wrong.places) < lead) return {};
    const std::vector<double> excess = fit_of(errors_of(wrong.sensors), wrong.places).solution(0);
    const auto worst = to_size(std::ranges::max_element(excess, {}, magnitude) - excess.begin());
    const std::size_t time = first_ + wrong.places[worst % wrong.places.size()];
    return Stray{time * errors_.size() + wrong.sensors.begin + worst / wrong.places.size(),
                 excess[worst]};
  }

 private:
  using Columns = std::vector<std::vector<double>>;  // one for each time, from `first_`
  using Places = std::vector<std::size_t>;           // of such times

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
    IndexRange sensors = {};
    double gain = 0;
    double score = 0;  // that, less the cost of the readings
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

  [[nodiscard]] std::span<const Columns> errors_of(IndexRange sensors) const {
    return {errors_.data() + sensors.begin, sensors.end - sensors.begin};
  }

  /// Of those places in each channel.
  [[nodiscard]] Matrix columns_at(std::span<const Columns> channels, const Places& places) const {
    Matrix matrix(to_index(side_.size()), 0);
    for (const Columns& columns : channels) {
      for (const std::size_t place : places) append_columns(matrix, to_vector(columns[place]));
    }
    return matrix;
  }

  [[nodiscard]] LinearFit fit_of(const Matrix& columns) const { return {columns, side_, 1e-10}; }

  [[nodiscard]] LinearFit fit_of(std::span<const Columns> channels, const Places& places) const {
    return fit_of(columns_at(channels, places));
  }

  /// Replaces `best` with any better choice of those sensors' readings.
  void choose_errors(IndexRange sensors, Choice& best) const {
    for (unsigned set = 1; set < 1U << near_size(); ++set) {
      const Places places = places_in(set);
      if (places.size() > most_wrong) continue;
      const double gain = fit_of(errors_of(sensors), places).promise();
      const auto count = static_cast<double>(places.size() * errors_of(sensors).size());
      if (const double score = gain - cost_of_a_reading * count; score > best.score)
        best = {places, sensors, gain, score};
    }
  }

  /// Of any one pulse or jump, or of inputs that are free from the first of those times to the
  /// last, or some time before. All the inputs may take part.
  [[nodiscard]] double best_input_gain(const Places& free) const {
    const std::size_t count = rises_[0].size();
    double best = 0;
    for (std::size_t end = 1; end < count; ++end) {
      for (std::size_t start = 0; start < end; ++start)
        best = std::max(
            {best, fit_of(rises_, {start, end}).promise(), fit_of(jumps_, {start, end}).promise()});
    }
    // A jump between two readings is about a blend of the rise there and a jump at either end.
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t rise = i - std::min<std::size_t>(i, 1); rise <= i; ++rise) {
        const Matrix both = side_by_side(columns_at(jumps_, {i}), columns_at(rises_, {rise}));
        const LinearFit blend = fit_of(both);
        const Vector parts = to_vector(blend.solution(0));
        double accord = 0;
        for (Index j = 0; j < parts.size() / 2; ++j)
          accord += parts[j] * parts[parts.size() / 2 + j] * both.col(j).squaredNorm();
        best = std::max(best, (accord > 0 ? blend : fit_of(jumps_, {i})).promise());
      }
    }
    for (std::size_t delay = 0; delay <= std::min(longest_delay, free.front()); ++delay) {
      Places places(std::min(free.back() - delay + 2, count) - (free.front() - delay));
      std::iota(places.begin(), places.end(), free.front() - delay);
      best = std::max(best, fit_of(rises_, places).promise());
    }
    return best;
  }

  IndexRange near_;
  std::size_t first_;
  std::vector<double> side_;
  std::vector<Columns> errors_;  // for each sensor, what a unit error of a reading adds to the side
  std::vector<Columns> rises_;   // for each input, what a unit rise on the way to it adds
  std::vector<Columns> jumps_;   // and a unit jump at the start of that way
};

/// Readings that may be strays, and the record without them and their neighbours.
class Suspects {
 public:
  explicit Suspects(const Readings& readings)
      : clean{readings},
        left_{count_finite(readings.values)},
        fewest_{std::max(left_ / 2, 2 * stray_reach * readings.sensors()) +
                2 * stray_reach * readings.sensors()},
        by_chance_{std::sqrt(2 * std::log(static_cast<double>(left_)) + 4)} {}

  /// Hampel's filter: those far from the median of their neighbours. It needs no model, which a
  /// large stray would spoil. False if there are none.
  bool add_spikes() {
    std::vector<double> scores(clean.values.size());
    for (std::size_t sensor = 0; sensor < clean.sensors(); ++sensor) {
      const Series values = clean.of_sensor(sensor);
      for (std::size_t k = 0; k < values.size(); ++k) {
        if (!is_finite(values[k])) continue;
        const IndexRange range = readings_around(k, stray_reach, values.size());
        const double median = median_of({values.data() + range.begin, values.data() + range.end});
        scores[k * clean.sensors() + sensor] = std::abs(values[k] - median) / clean.noise;
      }
    }
    return add(scores, 1.2 * by_chance_);
  }

  /// Those that a slope hides from that filter, from a smoothing of the clean record.
  bool add_surprises(std::vector<double> innovations) {
    // Where strays have made the input wild, the other innovations are far below 1.
    const double usual = std::max(usual_size(innovations, clean, {0, clean.times.size()}), 0.3);
    for (double& each : innovations) each = std::abs(each) / usual;
    return add(innovations, by_chance_);
  }

  Readings clean;
  std::vector<std::size_t> centres;  // their times, the worst first

 private:
  /// It keeps half of the record.
  bool add(const std::vector<double>& scores, double limit) {
    std::vector<std::size_t> large;
    for (std::size_t k = 0; k < scores.size(); ++k) {
      if (scores[k] > limit) large.push_back(k);
    }
    std::ranges::sort(large, {}, [&](std::size_t k) { return std::pair{-scores[k], k}; });
    const std::size_t before = centres.size();
    const std::size_t sensors = clean.sensors();
    for (const std::size_t place : large) {
      if (left_ <= fewest_ || !is_finite(clean.values[place])) continue;
      centres.push_back(place / sensors);
      const IndexRange nearby = readings_around(centres.back(), stray_reach, clean.times.size());
      for (std::size_t k = nearby.begin * sensors; k < nearby.end * sensors; ++k) {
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

/// The height of a pulse of each input, at one reading, whose effect would peak at about `effect`.
/// A reading at the end of a record, whose sequel is not known, is not put down to a far higher
/// one.
inline std::vector<double> pulses_for(double effect, const Matrices& system, double step,
                                      double span) {
  Vector peaks = Vector::Constant(system.b.cols(), 1e-200);
  for (int halvings = 0; std::ldexp(step, halvings) <= 2 * span; halvings += 2) {
    const double share = std::ldexp(1.0, -halvings);
    const Gains gains = gains_of(system, share / step);
    for (Index j = 0; gains && j < peaks.size(); ++j)
      peaks[j] = std::max(peaks[j], share * largest_entry(gains->col(j).real()));
  }
  return to_list(effect * peaks.cwiseInverse());
}

/// Judges one suspect, without the others.
inline std::optional<Stray> stray_at(std::size_t centre, const Priors& priors, SensedSystem sensed,
                                     const Readings& readings, Readings clean) {
  const Series& times = readings.times;
  const double span = times.back() - times.front();
  const IndexRange nearby = readings_around(centre, stray_reach, times.size());
  for (std::size_t i = nearby.begin * clean.sensors(); i < nearby.end * clean.sensors(); ++i)
    clean.values[i] = readings.values[i];
  double step = span;
  for (std::size_t k = nearby.begin; k < nearby.end; ++k) {
    if (k > 0 && times[k] > times[k - 1]) step = std::min(step, times[k] - times[k - 1]);
  }
  const std::vector<double> plausible =
      pulses_for(3 * largest_size(readings.values), sensed.system, step, span);
  // A stray may have been taken for a jump, so the trial decides on those that are near.
  std::erase_if(sensed.jumps, [&](const InputJump& jump) {
    return jump.time >= times[nearby.begin] && jump.time <= times[nearby.end - 1];
  });
  InputSmoother smoother{sensed, clean};
  const std::vector<double> innovations = smoother.smoothed(priors).innovations;
  return StrayTrial{smoother, priors, innovations, clean, centre, plausible}.verdict();
}

/// `innovations` are those of the whole record, under about its likeliest `priors`.
inline std::optional<Stray> first_stray(const SensedSystem& sensed, const Readings& readings,
                                        Priors priors, std::vector<double> innovations) {
  Suspects suspects{readings};
  const auto smoothed_without_suspects = [&] {
    InputSmoother smoother{sensed, suspects.clean};
    priors =
        likelier_priors(smoother, sensed, suspects.clean, priors, all_inputs_of(sensed)).priors;
    return smoother.smoothed(priors);
  };
  if (suspects.add_spikes()) innovations = smoothed_without_suspects().innovations;
  if (suspects.add_surprises(std::move(innovations))) smoothed_without_suspects();
  // Each trial is a pass over the record, so a long one has only its worst suspects tried.
  const std::size_t trials =
      std::min(suspects.centres.size(), std::max<std::size_t>(8, 100000 / readings.times.size()));
  for (std::size_t i = 0; i < trials; ++i) {
    // A verdict off the centre may be the edge of what another suspect's blank hides, so it must
    // stand in a trial of its own.
    std::size_t centre = suspects.centres[i];
    for (int attempt = 0; attempt < 2; ++attempt) {
      const std::optional<Stray> stray = stray_at(centre, priors, sensed, readings, suspects.clean);
      if (!stray) break;
      const std::size_t time = stray->place / readings.sensors();
      if (time + 1 >= centre && time <= centre + 1) return stray;
      centre = time;
    }
  }
  return {};
}

}  // namespace calor::detail
