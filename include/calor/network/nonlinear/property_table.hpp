#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/search.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/functions/integral_table.hpp>
#include <calor/model/detail/erased_material.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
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
    return !falls_short(0, table_.end(0).x, wanted.low) &&
           !falls_short(1, table_.end(1).x, wanted.high);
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

  /// False unless the property is defined at all the places.
  bool read(const double* places, std::size_t count, double* values) const {
    double constant = 1;
    for (const Curve& factor : factors_) constant *= factor.multiply ? 1 : factor.constant;
    std::fill_n(values, count, constant);
    const auto multiply = [&] {
      for (const Curve& factor : factors_) {
        if (factor.multiply) factor.multiply(places, count, values);
      }
    };
#ifdef CALOR_HAS_EXCEPTIONS
    try {
      multiply();
    } catch (...) {
      return false;  // If the temperature occurs, the property is called again to report it.
    }
#else
    multiply();
#endif
    const Extent extent = extent_of(values, count);
    return extent.is_finite() && extent.range.low > 0;
  }

  [[nodiscard]] std::optional<double> value_at(double temperature) const {
    double value = 0;
    return read(&temperature, 1, &value) ? value : std::optional<double>{};
  }

  static bool falls_short(std::size_t side, double end, double wanted) {
    return (side == 0 ? end - wanted : wanted - end) > 1e-12 * std::abs(end) &&
           (side == 0 ? -end : end) < runaway_temperature;
  }

  void grow(const Interval& wanted, bool stops_at_integral) {
    if (covers(wanted)) return;
    const std::array ends{wanted.low, wanted.high};
    const std::array integrals{table_.at(wanted.low).integral, table_.at(wanted.high).integral};
    for (std::size_t side = 0; side < 2; ++side) {
      std::vector<Corner> corners{table_.end(side)};
      double integral = table_.integral_at_end(side);
      while (falls_short(side, corners.back().x, ends[side])) {
        const std::size_t first = corners.size();
        add_block(side, corners);
        for (std::size_t i = first; i < corners.size(); ++i)
          integral +=
              (corners[i].x - corners[i - 1].x) * (corners[i - 1].value + corners[i].value) / 2;
        const double beyond = integral - integrals[side];
        if (stops_at_integral && (side == 0 ? beyond <= 0 : beyond >= 0)) break;
      }
      if (corners.size() > 1) table_.extend(side, {corners.begin() + 1, corners.end()});
    }
    table_.index();
  }

  /// The temperatures to sample, from one to the other.
  void list_places(double from, double to) {
    const Interval block{std::min(from, to), std::max(from, to)};
    std::size_t count = 1;
    for (const Curve& factor : factors_) {
      if (!factor.is_broken_line)
        count = block.size() <= 32 ? std::max<std::size_t>(density_, 1024) : density_;
    }
    places_.resize(count + 1);
    const double spacing = (to - from) / static_cast<double>(count);
    for (int i = 0; i < static_cast<int>(count); ++i)
      places_[static_cast<std::size_t>(i)] = from + spacing * i;
    places_.back() = to;
    for (const Curve& factor : factors_) {
      const std::vector<double>& corners = factor.corners;
      for (auto at = std::lower_bound(corners.begin(), corners.end(), block.low);
           at != corners.end() && *at <= block.high; ++at) {
        // A jump is a very steep piece that ends on it.
        const bool is_jump = at + 1 != corners.end() && at[1] == *at;
        places_.push_back(
            block.nearest_to(is_jump ? *at - std::max(4 * epsilon * std::abs(*at), 1e-14) : *at));
      }
    }
    if (places_.size() == count + 1 && std::abs(spacing) > 4 * epsilon * block.size()) return;
    std::sort(places_.begin(), places_.end(),
              [&](double a, double b) { return from < to ? a < b : a > b; });
    places_.erase(std::unique(places_.begin(), places_.end()), places_.end());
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

  /// Goes on from the last of the corners.
  void add_block(std::size_t side, std::vector<Corner>& corners) {
    const Corner start = corners.back();
    const double width = std::abs(start.x) < 4096 ? 1 : std::floor(std::abs(start.x) / 64);
    const double end = side == 0 ? std::ceil(start.x) - width : std::floor(start.x) + width;
    list_places(start.x, end);
    values_.resize(places_.size());
    if (!read(places_.data(), places_.size(), values_.data())) bridge_gaps(start.value);
    values_[0] = start.value;
    keep_span(0, places_.size() - 1, corners);
  }

  /// Reads the places one by one, and adds the edges of the gaps among them.
  void bridge_gaps(double stand_in) {
    const std::vector<double> places = std::exchange(places_, {places_[0]});
    values_ = {stand_in};
    const auto add = [&](double x, double value) {
      if (x == places_.back()) return;
      places_.push_back(x);
      values_.push_back(value);
    };
    bool was_defined = value_at(places[0]).has_value();
    if (!was_defined) gaps_.push_back({places[0], places[0]});
    for (const double x : std::span{places}.subspan(1)) {
      const std::optional<double> value = value_at(x);
      if (was_defined && !value) {
        const auto [inside, outside] = edge_between(places_.back(), x);
        add(inside, value_at(inside).value_or(stand_in));
        add(outside, stand_in);
        gaps_.push_back({outside, outside});
      } else if (!was_defined && value) {
        const auto [inside, outside] = edge_between(x, places_.back());
        gaps_.back().include(outside);
        add(outside, values_.back());
        add(inside, value_at(inside).value_or(*value));
      }
      if (!value) gaps_.back().include(x);
      stand_in = std::max(stand_in, value.value_or(0));
      add(x, value.value_or(stand_in));
      was_defined = value.has_value();
    }
  }

  /// Whether the line between two corners passes within 1e-7 of some samples.
  static bool is_on_chord(const Corner& from, const Corner& to, const double* places,
                          const double* values, std::size_t count) {
    const double slope = (to.value - from.value) / (to.x - from.x);
    const auto is_off = [&](std::size_t i) {
      return std::abs(values[i] - from.value - slope * (places[i] - from.x)) > 1e-7 * values[i];
    };
    // A curve is furthest off in the middle.
    if (is_off(count / 2)) return false;
    std::size_t off = 0;
    for (std::size_t i = 0; i < count; ++i) off += is_off(i) ? 1U : 0U;
    return off == 0;
  }

  /// Keeps those samples after `first` that the line needs.
  void keep_span(std::size_t first, std::size_t last, std::vector<Corner>& kept) const {
    const Corner from{places_[first], values_[first]};
    const Corner to{places_[last], values_[last]};
    if (last == first + 1) return keep_refined(from, to, 0, kept);
    if (is_on_chord(from, to, &places_[first + 1], &values_[first + 1], last - first - 1))
      return kept.push_back(to);
    keep_span(first, (first + last) / 2, kept);
    keep_span((first + last) / 2, last, kept);
  }

  void keep_refined(const Corner& from, const Corner& to, int depth,
                    std::vector<Corner>& kept) const {
    const double x = (from.x + to.x) / 2;
    const std::optional<double> value = value_at(x);
    // Far down only a jump is followed, not the curvature of a smooth peak.
    const bool is_steep = std::abs(to.value - from.value) > 0.01 * std::min(from.value, to.value);
    if (!value || std::abs(to.x - from.x) <= 1e-14 * std::max(1.0, std::abs(x)) ||
        is_on_chord(from, to, &x, &*value, 1) || (depth >= 8 && !is_steep))
      return kept.push_back(to);
    keep_refined(from, {x, *value}, depth + 1, kept);
    keep_refined({x, *value}, to, depth + 1, kept);
  }

  std::vector<Curve> factors_;
  std::size_t density_;
  IntegralTable table_;
  std::vector<double> places_;  // the samples of the latest block
  std::vector<double> values_;
  std::vector<Interval> gaps_;  // both ends of each are undefined
};

}  // namespace calor::detail
