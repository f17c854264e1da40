#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

namespace calor::detail {

/// How a grid is cut into one block for each rank.
template <std::size_t Dim>
struct Split {
  CellIndex<Dim> whole{};
  std::array<bool, Dim> periodic{};
  CellIndex<Dim> parts{};  // along each axis

  [[nodiscard]] CellBlock<Dim> block_at(const CellIndex<Dim>& position) const {
    CellBlock<Dim> block;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const IndexRange cells = share_of(whole[axis], position[axis], parts[axis]);
      block.first[axis] = cells.begin;
      block.shape[axis] = cells.end - cells.begin;
    }
    return block;
  }

  /// The cells of the largest block, with a halo of `depth` on each side that has a neighbour.
  [[nodiscard]] double load(std::size_t depth) const {
    double cells = 1;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const std::size_t sides =
          std::min<std::size_t>((parts[axis] - 1) * (periodic[axis] ? 2 : 1), 2);
      cells *= static_cast<double>(divide_up(whole[axis], parts[axis]) + sides * depth);
    }
    return cells;
  }

  /// A rank steps its halo too, so depth trades repeated work for fewer messages. This is the
  /// deepest that adds at most a tenth, from 4 to 16 cells, and no deeper than the thinnest block.
  [[nodiscard]] std::size_t deep_halo() const {
    std::size_t depth = 16;
    while (depth > 4 && load(depth) > 1.1 * load(0)) --depth;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      if (parts[axis] > 1) depth = std::min(depth, whole[axis] / parts[axis]);
    }
    return depth;
  }
};

/// The split with the least work on the busiest rank. Among equals it cuts the first axes, whose
/// halos are contiguous. `MPI_Dims_create` would ignore the grid's shape.
template <std::size_t Dim>
Split<Dim> choose_split(const CellIndex<Dim>& whole, const std::array<bool, Dim>& periodic,
                        std::size_t ranks) {
  std::optional<Split<Dim>> best;
  Split<Dim> trial{whole, periodic};
  const auto search = [&](const auto& self, std::size_t axis, std::size_t left) -> void {
    for (std::size_t parts = std::min(left, whole[axis]); parts > 0; --parts) {
      if (left % parts != 0) continue;
      trial.parts[axis] = parts;
      if (axis + 1 < Dim) {
        self(self, axis + 1, left / parts);
      } else if (parts == left && (!best || trial.load(4) < best->load(4))) {
        best = trial;
      }
    }
  };
  search(search, 0, ranks);
  if (!best) {
    fail("a grid of ", whole, " cells cannot be split over ", ranks,
         " ranks: their number must be a product of one factor for each axis, each at most that "
         "axis's cell count. Use fewer ranks, or more cells");
  }
  return *best;
}

}  // namespace calor::detail
