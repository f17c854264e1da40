#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

// An input that is linear between readings can meet those of a true jump only by ringing, and a
// random walk that holds a jump is too wild everywhere else. So each interval in which the input
// changes sharply may hold a jump. Iterative reweighting (FOCUSS) then finds their sizes and ends
// those that are not needed, and the rest stand if they make the readings clearly likelier.
namespace calor::detail {

/// For each reading, the size of a jump that may lie on the way to it, or 0. Changes are taken over
/// two intervals, in which ringing cancels. Those beside the `known` jumps are left out.
inline std::vector<double> sharp_changes(const std::vector<double>& inputs,
                                         const std::vector<double>& times,
                                         const std::vector<double>& known) {
  constexpr std::size_t reach = 8;  // neighbours on each side
  constexpr double contrast = 10;   // to their lower quartile; about three deviations of a walk
  const std::size_t count = times.size();
  std::vector<double> rates(count);
  for (std::size_t k = 1; k + 1 < count; ++k) {
    if (known[k] == 0 && known[k + 1] == 0 && times[k + 1] > times[k - 1])
      rates[k] = std::abs(inputs[k + 1] - inputs[k - 1]) / (times[k + 1] - times[k - 1]);
  }
  const double usual = length_of(rates.data(), count) / std::sqrt(static_cast<double>(count));
  std::vector<double> sizes(count);
  for (std::size_t k = 1; k + 1 < count; ++k) {
    if (rates[k] <= usual) continue;
    const IndexRange range = readings_around(k, reach, count);
    std::vector<double> nearby(rates.data() + range.begin, rates.data() + range.end);
    const auto quartile = nearby.begin() + std::ssize(nearby) / 4;
    std::ranges::nth_element(nearby, quartile);
    if (rates[k] <= contrast * *quartile) continue;
    for (const std::size_t end : {k, k + 1})
      sizes[end] = std::max(sizes[end], std::abs(inputs[k + 1] - inputs[k - 1]));
  }
  return sizes;
}

/// Priors with the jumps that go with them.
struct JumpingPriors {
  ScoredPriors walk;
  std::vector<Series> sizes;  // for each input and time, of the jump on the way to it

  /// A jump must lower the surprise by more than chance does somewhere in a record.
  [[nodiscard]] double score() const {
    double sum = walk.surprise;
    for (const Series& series : sizes) {
      const auto jumps = std::ranges::count_if(series, [](double size) { return size > 0; });
      sum += 2 * std::log(static_cast<double>(series.size())) * static_cast<double>(jumps);
    }
    return sum;
  }
};

/// It changes the jumps that the smoother allows.
class JumpSearch {
 public:
  JumpSearch(InputSmoother& smoother, SensedSystem sensed, const Readings& readings)
      : sensed_{std::move(sensed)}, readings_{readings}, smoother_{smoother} {}

  /// `walk` is the likeliest without jumps.
  JumpingPriors from(const ScoredPriors& walk) {
    const std::size_t inputs = walk.priors.size();
    JumpingPriors best{walk, std::vector<Series>(inputs, Series(readings_.times.size()))};
    for (int round = 0; round < most_rounds; ++round) {
      JumpingPriors next = best;
      const std::vector<Series> values = smoother_.smoothed(best.walk.priors).inputs;
      std::vector<std::size_t> changed;
      for (std::size_t j = 0; j < inputs; ++j) {
        const Series added = sharp_changes(values[j], readings_.times, best.sizes[j]);
        add_scaled(next.sizes[j].data(), 1, added.data(), added.size());
        if (largest_size(added) > 0) changed.push_back(j);
      }
      if (changed.empty()) break;
      allow(next.sizes);
      next.walk = scored(smoother_, next.walk.priors);
      for (const std::size_t j : changed)
        next.walk = walked(smoother_, next.walk, j, 1, most_decades);
      if (next.walk.surprise >= best.walk.surprise) break;
      reweight(next, changed);
      reweight(next, changed);
      drop_echoes(next);
      if (next.score() >= best.score()) break;
      best = std::move(next);
    }
    allow(best.sizes);
    return best;
  }

 private:
  static constexpr int most_rounds = 3;  // Large jumps hide small ones until they are allowed for.
  static constexpr int reweightings = 6;
  /// A jump that is not needed shrinks ever faster, so one that falls to this share is ended.
  static constexpr double collapse = 0.05;
  static constexpr double echo = 0.2;  // the share of its neighbour below which a jump may be one

  void allow(const std::vector<Series>& sizes) {
    sensed_.jumps = jumps_of(sizes, readings_.times);
    smoother_.allow(sensed_.jumps);
  }

  /// Gives each jump the size that the readings show, and then finds some inputs' walks again.
  void reweight(JumpingPriors& found, const std::vector<std::size_t>& changed) {
    for (int pass = 0; pass < reweightings; ++pass) {
      const std::vector<Series> jumps = smoother_.smoothed(found.walk.priors).jumps;
      for (std::size_t j = 0; j < jumps.size(); ++j) {
        std::ranges::transform(jumps[j], found.sizes[j], found.sizes[j].begin(),
                               [](double jump, double size) {
                                 return std::abs(jump) > collapse * size ? std::abs(jump) : 0;
                               });
      }
      allow(found.sizes);
    }
    found.walk = likelier_priors(smoother_, sensed_, readings_, found.walk.priors, changed);
  }

  /// A jump beside a far larger one mostly makes up for the moment of that, and overshoots.
  void drop_echoes(JumpingPriors& found) {
    JumpingPriors fewer = found;
    for (std::size_t j = 0; j < found.sizes.size(); ++j) {
      const Series& sizes = found.sizes[j];
      for (std::size_t k = 0; k < sizes.size(); ++k) {
        const IndexRange nearby = readings_around(k, 1, sizes.size());
        if (sizes[k] < echo * std::max(sizes[nearby.begin], sizes[nearby.end - 1]))
          fewer.sizes[j][k] = 0;
      }
    }
    if (fewer.sizes == found.sizes) return;
    allow(fewer.sizes);
    fewer.walk = scored(smoother_, found.walk.priors);
    if (fewer.score() < found.score()) found = std::move(fewer);
    allow(found.sizes);
  }

  SensedSystem sensed_;
  const Readings& readings_;
  InputSmoother& smoother_;
};

/// The sizes of those jumps that last: of each group that lie close together and mostly go one way.
/// Those that mimic a stray reading cancel, but at the ends of a record that cannot be told.
inline std::vector<double> lasting_jumps(const std::vector<double>& jumps) {
  constexpr std::size_t apart = 4;  // readings from one group to the next, or to an end
  std::vector<double> sizes(jumps.size());
  for (std::size_t first = 0; first < jumps.size(); ++first) {
    if (jumps[first] == 0) continue;
    std::size_t last = first;
    double net = 0;
    double travel = 0;
    for (std::size_t k = first; k < std::min(last + apart, jumps.size()); ++k) {
      if (jumps[k] != 0) last = k;
      net += jumps[k];
      travel += std::abs(jumps[k]);
    }
    if (first >= apart && last + apart < jumps.size() && std::abs(net) > travel / 2)
      std::transform(&jumps[first], &jumps[last] + 1, &sizes[first], magnitude);
    first = last;
  }
  return sizes;
}

}  // namespace calor::detail
