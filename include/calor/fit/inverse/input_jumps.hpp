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

/// A prior with the jumps that go with it.
struct JumpingPrior {
  ScoredPrior walk;
  std::vector<double> sizes;  // for each reading, of the jump on the way to it

  /// A jump must lower the surprise by more than chance does somewhere in a record.
  [[nodiscard]] double score() const {
    const auto jumps = std::ranges::count_if(sizes, [](double size) { return size > 0; });
    return walk.surprise +
           2 * std::log(static_cast<double>(sizes.size())) * static_cast<double>(jumps);
  }
};

class JumpSearch {
 public:
  JumpSearch(SensedSystem sensed, const Readings& readings)
      : sensed_{std::move(sensed)}, readings_{readings}, smoother_{sensed_, readings} {}

  /// `prior` is the likeliest one without jumps.
  JumpingPrior from(InputPrior prior) {
    JumpingPrior best{{prior, smoother_.surprise(prior)},
                      std::vector<double>(readings_.times.size())};
    for (int round = 0; round < most_rounds; ++round) {
      JumpingPrior next = best;
      const std::vector<double> added =
          sharp_changes(smoother_.smoothed(best.walk.prior).inputs, readings_.times, best.sizes);
      if (largest_size(added) == 0) break;
      add_scaled(next.sizes.data(), 1, added.data(), added.size());
      allow(next.sizes);
      next.walk = walked(smoother_, scored(next.walk.prior), 1, 15);
      if (next.walk.surprise >= best.walk.surprise) break;
      reweight(next);
      reweight(next);
      drop_echoes(next);
      if (next.score() >= best.score()) break;
      best = std::move(next);
    }
    return best;
  }

 private:
  static constexpr int most_rounds = 3;  // Large jumps hide small ones until they are allowed for.
  static constexpr int reweightings = 6;
  /// A jump that is not needed shrinks ever faster, so one that falls to this share is ended.
  static constexpr double collapse = 0.05;
  static constexpr double echo = 0.2;  // the share of its neighbour below which a jump may be one

  ScoredPrior scored(InputPrior prior) { return {prior, smoother_.surprise(prior)}; }

  void allow(const std::vector<double>& sizes) {
    sensed_.jumps = jumps_of(sizes, readings_.times);
    smoother_.allow(sensed_.jumps);
  }

  /// Gives each jump the size that the readings show, and then finds the walk again.
  void reweight(JumpingPrior& found) {
    for (int pass = 0; pass < reweightings; ++pass) {
      const std::vector<double> jumps = smoother_.smoothed(found.walk.prior).jumps;
      for (std::size_t k = 0; k < jumps.size(); ++k)
        found.sizes[k] = std::abs(jumps[k]) > collapse * found.sizes[k] ? std::abs(jumps[k]) : 0;
      allow(found.sizes);
    }
    found.walk = scored(likeliest_prior(smoother_, sensed_, readings_));
  }

  /// A jump beside a far larger one mostly makes up for the moment of that, and overshoots.
  void drop_echoes(JumpingPrior& found) {
    JumpingPrior fewer = found;
    for (std::size_t k = 0; k < found.sizes.size(); ++k) {
      const IndexRange nearby = readings_around(k, 1, found.sizes.size());
      if (found.sizes[k] < echo * std::max(found.sizes[nearby.begin], found.sizes[nearby.end - 1]))
        fewer.sizes[k] = 0;
    }
    if (fewer.sizes == found.sizes) return;
    allow(fewer.sizes);
    fewer.walk = scored(found.walk.prior);
    if (fewer.score() < found.score()) found = std::move(fewer);
    allow(found.sizes);
  }

  SensedSystem sensed_;
  const Readings& readings_;
  InputSmoother smoother_;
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
