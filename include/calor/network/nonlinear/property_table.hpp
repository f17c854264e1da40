#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/search.hpp>
#include <calor/kernels/functions/integral_table.hpp>
#include <calor/model/detail/erased_material.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// No table goes beyond this temperature.
inline constexpr double runaway_temperature = 1e9;

/// The integral over temperature of a property, or of the product of two. The property is replaced
/// by a broken line within a relative 1e-7, so the integral and its inverse are exact for that line
/// however far a step jumps.
///
/// The table grows a kelvin at a time, and only on request. A function is sampled evenly and any
/// jump between two samples is narrowed down; a peak that fits between two can be missed. Where the
/// property throws or is not positive, the table goes on with a stand-in and notes a gap.
class PropertyTable {
 public:
  /// `density` is in samples per kelvin. Near 0 it is at least 1024, for cryogenics.
  PropertyTable(std::vector<Curve> factors, double start, std::size_t density)
      : factors_{std::move(factors)},
        density_{density},
        table_{{start, value_at(start).value_or(1)}} {
    if (!value_at(start)) gaps_.push_back({start, start});
  }

  [[nodiscard]] const IntegralTable& integral() const { return table_; }

  [[nodiscard]] bool covers(const Interval& wanted) const {
    return !is_short(0, wanted.low) && !is_short(1, wanted.high);
  }

  /// Grows over temperatures that are known to occur.
  void cover(const Interval& wanted) { grow(wanted, false); }

  /// Grows toward temperatures that were found with the table as it is, and stops early where its
  /// integral gets there first. So a property that rises is not read far beyond the true answer.
  void approach(const Interval& wanted) { grow(wanted, true); }

  /// A temperature among these at which the property is not defined, unless it is within `share` of
  /// the range's size from its end.
  [[nodiscard]] std::optional<double> gap_in(const Interval& range, double share) const {
    const double slack = share * range.size();
    for (const Interval& gap : gaps_) {
      if (gap.low > range.high - slack || gap.high < range.low + slack) continue;
      if (range.high <= gap.high && !value_at(range.high)) return range.high;
      return range.low >= gap.low && !value_at(range.low) ? range.low : gap.nearest_to(range.high);
    }
    return {};
  }

 private:
  using Corner = IntegralTable::Corner;

  [[nodiscard]] std::optional<double> value_at(double temperature) const {
    double product = 1;
    const auto multiply = [&] {
      for (const Curve& factor : factors_) {
        const double value = factor(temperature);
        product = is_finite(value) && value > 0 ? product * value : 0;
      }
    };
#ifdef CALOR_HAS_EXCEPTIONS
    try {
      multiply();
    } catch (...) {
      return {};  // If the temperature occurs, the property is called again to report it.
    }
#else
    multiply();
#endif
    return is_finite(product) && product > 0 ? product : std::optional<double>{};
  }

  [[nodiscard]] bool is_short(std::size_t side, double wanted) const {
    const double end = table_.end(side).x;
    return (side == 0 ? end - wanted : wanted - end) > 1e-12 * std::abs(end) &&
           (side == 0 ? -end : end) < runaway_temperature;
  }

  void grow(const Interval& wanted, bool stops_at_integral) {
    if (covers(wanted)) return;
    const std::array ends{wanted.low, wanted.high};
    const std::array integrals{table_.at(wanted.low).integral, table_.at(wanted.high).integral};
    for (std::size_t side = 0; side < 2; ++side) {
      while (is_short(side, ends[side])) {
        add_block(side);
        const double beyond = table_.integral_at_end(side) - integrals[side];
        if (stops_at_integral && (side == 0 ? beyond <= 0 : beyond >= 0)) break;
      }
    }
    table_.index();
  }

  /// The temperatures to sample after `from` and up to `to`, in that order.
  [[nodiscard]] std::vector<double> places_between(double from, double to) const {
    const Interval block{std::min(from, to), std::max(from, to)};
    std::vector<double> places;
    std::size_t count = 0;
    for (const Curve& factor : factors_) {
      if (!factor.is_broken_line)
        count = block.size() <= 32 ? std::max<std::size_t>(density_, 1024) : density_;
      const std::vector<double>& corners = factor.corners;
      for (auto at = std::lower_bound(corners.begin(), corners.end(), block.low);
           at != corners.end() && *at <= block.high; ++at) {
        // A jump is a very steep piece that ends on it.
        const bool is_jump = at + 1 != corners.end() && at[1] == *at;
        places.push_back(is_jump ? *at - std::max(4 * epsilon * std::abs(*at), 1e-14) : *at);
      }
    }
    std::erase_if(places, [&](double x) { return x == from || block.nearest_to(x) != x; });
    const bool has_corners = !places.empty();
    for (std::size_t i = 1; i < count; ++i)
      places.push_back(from + (to - from) * static_cast<double>(i) / static_cast<double>(count));
    places.push_back(to);
    if (has_corners)
      std::sort(places.begin(), places.end(),
                [&](double a, double b) { return from < to ? a < b : a > b; });
    places.erase(std::unique(places.begin(), places.end()), places.end());
    return places;
  }

  /// Two neighbouring temperatures between which the property stops being defined.
  struct Edge {
    double defined = 0;
    double undefined = 0;
  };

  [[nodiscard]] Edge edge_between(double defined, double undefined) const {
    for (int cut = 0; cut < 40; ++cut) {
      const double middle = (defined + undefined) / 2;
      (value_at(middle) ? defined : undefined) = middle;
    }
    return {defined, undefined};
  }

  void add_block(std::size_t side) {
    const Corner start = table_.end(side);
    const double width = std::abs(start.x) < 4096 ? 1 : std::floor(std::abs(start.x) / 64);
    const double end = side == 0 ? std::ceil(start.x) - width : std::floor(start.x) + width;
    std::vector<Corner> samples{start};
    const auto add = [&](double x, double value) {
      if (x != samples.back().x) samples.push_back({x, value});
    };
    double stand_in = start.value;
    bool was_defined = value_at(start.x).has_value();
    if (!was_defined) gaps_.push_back({start.x, start.x});
    for (const double x : places_between(start.x, end)) {
      const std::optional<double> value = value_at(x);
      if (was_defined && !value) {
        const auto [inside, outside] = edge_between(samples.back().x, x);
        add(inside, value_at(inside).value_or(stand_in));
        add(outside, stand_in);
        gaps_.push_back({outside, outside});
      } else if (!was_defined && value) {
        const auto [inside, outside] = edge_between(x, samples.back().x);
        gaps_.back().include(outside);
        add(outside, samples.back().value);
        add(inside, value_at(inside).value_or(*value));
      }
      if (!value) gaps_.back().include(x);
      stand_in = std::max(stand_in, value.value_or(0));
      add(x, value.value_or(stand_in));
      was_defined = value.has_value();
    }
    std::vector<Corner> corners;
    keep_span(samples.data(), &samples.back(), corners);
    table_.extend(side, corners);
  }

  static bool is_on_chord(const Corner& from, const Corner& to, const Corner& corner) {
    const double chord =
        from.value + (to.value - from.value) * (corner.x - from.x) / (to.x - from.x);
    return std::abs(corner.value - chord) <= 1e-7 * corner.value;
  }

  /// Keeps those samples after `first` that the line needs.
  void keep_span(const Corner* first, const Corner* last, std::vector<Corner>& kept) const {
    if (last == first + 1) return keep_refined(*first, *last, 0, kept);
    if (std::all_of(first + 1, last,
                    [&](const Corner& each) { return is_on_chord(*first, *last, each); }))
      return kept.push_back(*last);
    const Corner* middle = first + (last - first) / 2;
    keep_span(first, middle, kept);
    keep_span(middle, last, kept);
  }

  void keep_refined(const Corner& from, const Corner& to, int depth,
                    std::vector<Corner>& kept) const {
    const double x = (from.x + to.x) / 2;
    const std::optional<double> value = value_at(x);
    // Far down only a jump is followed, not the curvature of a smooth peak.
    const bool is_steep = std::abs(to.value - from.value) > 0.01 * std::min(from.value, to.value);
    if (!value || std::abs(to.x - from.x) <= 1e-14 * std::max(1.0, std::abs(x)) ||
        is_on_chord(from, to, {x, *value}) || (depth >= 8 && !is_steep))
      return kept.push_back(to);
    keep_refined(from, {x, *value}, depth + 1, kept);
    keep_refined({x, *value}, to, depth + 1, kept);
  }

  std::vector<Curve> factors_;
  std::size_t density_;
  IntegralTable table_;
  std::vector<Interval> gaps_;  // both ends of each are undefined
};

}  // namespace calor::detail
