#pragma once

#include <calor/core/search.hpp>
#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/ladder/uniform_modes.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// `scale` times a second difference: one axis of a separable operator.
struct UniformOperator {
  UniformModes modes;
  double scale = 0;

  [[nodiscard]] constexpr std::size_t size() const { return modes.size; }
  [[nodiscard]] constexpr double eigenvalue(std::size_t mode) const {
    return scale * modes.eigenvalue(mode);
  }
  [[nodiscard]] constexpr std::size_t count_below(double value) const {
    return modes.count_below(value / scale);
  }
  [[nodiscard]] constexpr double largest_diagonal() const {
    return scale * modes.largest_diagonal();
  }

  [[nodiscard]] std::vector<double> eigenvalues() const {
    std::vector<double> values(size());
    for (std::size_t mode = 0; mode < size(); ++mode) values[mode] = eigenvalue(mode);
    return values;
  }

  [[nodiscard]] AxisModes all_modes() const {
    AxisModes all{eigenvalues(), std::vector<double>(size() * size()),
                  std::vector<double>(size(), 1.0)};
    for (std::size_t mode = 0; mode < size(); ++mode)
      modes.eigenvector(mode, &all.vectors[mode * size()]);
    return all;
  }

  [[nodiscard]] Ladder ladder() const {
    Ladder ladder{std::vector<double>(size(), 1.0), std::vector<double>(size() + 1, scale),
                  modes.periodic};
    if (!modes.periodic) {
      ladder.link.front() *= modes.low_leak;
      ladder.link.back() *= modes.high_leak;
    }
    return ladder;
  }
};

}  // namespace calor::detail
