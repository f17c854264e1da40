#pragma once

#include <numbers>

namespace calor::detail {

/// Where a function with one maximum between `low` and `high` has it. Each section narrows the
/// bracket by 0.618 and costs one call.
template <class Function>
constexpr double place_of_maximum(const Function& function, double low, double high, int sections) {
  constexpr double share = 1 / std::numbers::phi;
  double left = high - share * (high - low);
  double right = low + share * (high - low);
  double at_left = function(left);
  double at_right = function(right);
  for (int section = 0; section < sections; ++section) {
    if (at_left > at_right) {
      high = right;
      right = left;
      at_right = at_left;
      left = high - share * (high - low);
      at_left = function(left);
    } else {
      low = left;
      left = right;
      at_left = at_right;
      right = low + share * (high - low);
      at_right = function(right);
    }
  }
  return at_left > at_right ? left : right;
}

}  // namespace calor::detail
