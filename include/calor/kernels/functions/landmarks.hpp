#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// The shape of a function over a range: the few places between which it is nearly straight. They
/// include its peaks, its corners and both sides of its jumps, if those are wider than one look.
class Landmarks {
 public:
  static constexpr std::size_t looks = 4096;

  [[nodiscard]] const Interval& range() const { return range_; }
  [[nodiscard]] bool rises() const { return rises_; }

  /// Those inside a part of the range, rising.
  [[nodiscard]] std::span<const double> within(const Interval& part) const {
    const auto first = std::upper_bound(places_.begin(), places_.end(), part.low);
    return {first, std::lower_bound(first, places_.end(), part.high)};
  }

  /// Where the function is not finite, it counts as level.
  template <class Function>
  void survey(const Function& function, const Interval& range) {
    constexpr double noise = 1e-9;
    range_ = range;
    rises_ = false;
    std::vector<double> values(looks + 1);
    bool was_defined = false;
    for (std::size_t look = 0; look <= looks; ++look) {
      const double value = function(place_of(look));
      const double before = look > 0 ? values[look - 1] : 0;
      values[look] = is_finite(value) ? value : before;
      rises_ = rises_ || (was_defined && values[look] - before > noise * std::abs(before));
      was_defined = is_finite(value);
    }
    places_.clear();
    simplify(values, 0, looks);
  }

 private:
  /// Of the function's size on a stretch, by which it may miss the stretch's chord.
  static constexpr double straightness = 0.01;

  [[nodiscard]] double place_of(std::size_t look) const {
    return range_.low + range_.width() * static_cast<double>(look) / looks;
  }

  /// Douglas and Peucker's method: keeps the look that misses the chord most, and halves there.
  void simplify(const std::vector<double>& values, std::size_t first, std::size_t last) {
    const double rise = (values[last] - values[first]) / static_cast<double>(last - first);
    std::size_t worst = first;
    double largest_miss = 0;
    bool is_straight = true;
    for (std::size_t look = first + 1; look < last; ++look) {
      const double chord = values[first] + rise * static_cast<double>(look - first);
      const double miss = std::abs(values[look] - chord);
      is_straight = is_straight && miss <= straightness * (std::abs(chord) + std::abs(rise));
      if (miss > largest_miss) worst = look;
      largest_miss = std::max(largest_miss, miss);
    }
    if (is_straight) return;
    simplify(values, first, worst);
    places_.push_back(place_of(worst));
    simplify(values, worst, last);
  }

  Interval range_;
  std::vector<double> places_;
  bool rises_ = false;
};

}  // namespace calor::detail
