#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

// Binary searches that give a place and not an iterator.
namespace calor::detail {

/// How many of some rising values are below `limit`.
inline std::size_t count_below(std::span<const double> values, double limit) {
  return static_cast<std::size_t>(std::lower_bound(values.begin(), values.end(), limit) -
                                  values.begin());
}

/// How many are not above it.
inline std::size_t count_up_to(std::span<const double> values, double limit) {
  return static_cast<std::size_t>(std::upper_bound(values.begin(), values.end(), limit) -
                                  values.begin());
}

/// The number of values at the start of a list for which `is_before` holds. It must fail for all
/// the rest.
template <class List, class IsBefore>
std::size_t count_before(const List& values, const IsBefore& is_before) {
  return static_cast<std::size_t>(std::partition_point(values.begin(), values.end(), is_before) -
                                  values.begin());
}

/// Puts `value` among rising ones, unless it lies beyond them or within `slack` of one.
inline void insert_between(std::vector<double>& values, double value, double slack) {
  const auto after = std::lower_bound(values.begin(), values.end(), value - slack);
  if (after != values.begin() && after != values.end() && *after > value + slack)
    values.insert(after, value);
}

}  // namespace calor::detail
