#pragma once

#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/ladder/ladder_eigenvalues.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// An open ladder as one axis of a separable operator. Each eigenvalue costs O(size).
struct LadderOperator {
  Ladder chain;

  [[nodiscard]] std::size_t size() const { return chain.size(); }
  [[nodiscard]] double eigenvalue(std::size_t mode) const {
    return ladder_eigenvalues(chain, mode, mode + 1)[0];
  }
  [[nodiscard]] std::size_t count_below(double value) const {
    return count_eigenvalues_below(chain, value);
  }
  [[nodiscard]] double largest_diagonal() const { return largest_diagonal_of(chain); }
  [[nodiscard]] std::vector<double> eigenvalues() const {
    return ladder_eigenvalues(chain, 0, size());
  }
  [[nodiscard]] AxisModes all_modes() const { return all_modes_of(chain); }
  [[nodiscard]] const Ladder& ladder() const { return chain; }
};

}  // namespace calor::detail
