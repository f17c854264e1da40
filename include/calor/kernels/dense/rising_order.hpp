#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace calor::detail {

/// The places of the values, from the lowest to the highest. Equal ones keep their order.
inline std::vector<std::size_t> rising_order(const std::vector<double>& values) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::sort(order.begin(), order.end(), [&](std::size_t one, std::size_t other) {
    return std::pair{values[one], one} < std::pair{values[other], other};
  });
  return order;
}

}  // namespace calor::detail
