#pragma once

#include <calor/kernels/machine/buffer.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Every sum of one eigenvalue from each axis but `left_out`, in row-major order.
template <class Axes>
std::vector<double> eigenvalue_sums(const Axes& axes, std::size_t left_out = ~std::size_t{0}) {
  std::vector<double> sums{0.0};
  for (std::size_t axis = axes.size(); axis-- > 0;) {
    if (axis == left_out) continue;
    std::vector<double> wider;
    wider.reserve(sums.size() * axes[axis].size());
    for (const double eigenvalue : axes[axis].eigenvalues()) {
      for (const double sum : sums) wider.push_back(sum + eigenvalue);
    }
    sums = std::move(wider);
  }
  return sums;
}

}  // namespace calor::detail
