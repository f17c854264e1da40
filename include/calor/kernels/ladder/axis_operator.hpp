#pragma once

#include <calor/core/search.hpp>
#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/ladder/ladder_eigenvalues.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>
#include <calor/kernels/ladder/uniform_operator.hpp>

#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// One axis of a separable operator: equal cells, whose modes are closed forms, or else any open
/// ladder, each of whose eigenvalues costs O(size).
struct AxisOperator {
  std::optional<UniformOperator> uniform;
  Ladder chain = {};

  [[nodiscard]] std::size_t size() const { return uniform ? uniform->size() : chain.size(); }
  [[nodiscard]] double eigenvalue(std::size_t mode) const {
    return uniform ? uniform->eigenvalue(mode) : ladder_eigenvalues(chain, mode, mode + 1)[0];
  }
  [[nodiscard]] std::size_t count_below(double value) const {
    return uniform ? uniform->count_below(value) : count_eigenvalues_below(chain, value);
  }
  [[nodiscard]] double largest_diagonal() const {
    return uniform ? uniform->largest_diagonal() : largest_diagonal_of(chain);
  }
  [[nodiscard]] std::vector<double> eigenvalues() const {
    return uniform ? uniform->eigenvalues() : ladder_eigenvalues(chain, 0, size());
  }
  [[nodiscard]] AxisModes all_modes() const {
    return uniform ? uniform->all_modes() : all_modes_of(chain);
  }
  [[nodiscard]] Ladder ladder() const { return uniform ? uniform->ladder() : chain; }
};

}  // namespace calor::detail
