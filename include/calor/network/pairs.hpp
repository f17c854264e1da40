#pragma once

#include <calor/kernels/links/links.hpp>
#include <calor/network/cell_sizes.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <vector>

// The pairs of cells that touch.
namespace calor::detail {

/// Calls `visit(pair)` for the pairs along an axis of a block whose first cells lie in some rows.
template <class Visit>
CALOR_INLINE void for_each_pair(const Block& block, const CellSizes& sizes, std::size_t axis,
                                IndexRange rows, const Visit& visit, const LiveRuns& live = {}) {
  if (block.holds_nodes) return;
  const CellIndex<3> shape = block.window.shape;
  const std::size_t row_axis = block.mesh.dimension - 1;
  const std::size_t last = shape[axis] - 1;
  const std::size_t stride = (axis < 2 ? shape[2] : 1) * (axis < 1 ? shape[1] : 1);
  const bool wraps = last > 0 && block.mesh.periodic[axis] && !block.window.is_cut[2 * axis + 1];
  const PlaceSizes* const line = sizes[axis].data();
  const PlaceSizes* const columns = sizes[row_axis].data();
  const std::size_t length = shape[row_axis];
  for (std::size_t row = rows.begin; row < rows.end; ++row) {
    if (live.skips(row)) continue;
    const CellIndex<3> place = index_at(shape, row * length);
    double across = 1;
    for (std::size_t other = 0; other < row_axis; ++other)
      across *= other == axis ? line[place[axis]].high_side : sizes[other][place[other]].extent;
    for (std::size_t i = 0, flat = block.first + row * length, fixed = place[axis]; i < length;
         ++i, ++flat) {
      const std::size_t along = axis == row_axis ? i : fixed;
      if (along == last && !wraps) continue;
      visit(CellPair{flat,
                     along == last ? flat - last * stride : flat + stride,
                     across * (axis == row_axis ? columns[i].high_side : columns[i].extent),
                     {line[along].depths[1], line[along == last ? 0 : along + 1].depths[0]}});
    }
  }
}

/// Calls `visit(pair, name)` for all of a network's pairs, as shapes have cut them: by block,
/// falling axis and rising cell, and then the couplings. Rows come first, which makes joining
/// islands fastest.
template <class Visit>
void for_each_pair(const Network& network, const Visit& visit) {
  for (const Block& block : network.blocks) {
    const CellSizes sizes = cell_sizes(block);
    for (std::size_t axis = block.mesh.dimension; axis-- > 0;) {
      const std::vector<CellPair>& cuts = block.cuts[axis];
      auto cut = cuts.begin();
      for_each_pair(block, sizes, axis, {0, block.rows()}, [&](const CellPair& pair) {
        while (cut != cuts.end() && cut->flat < pair.flat) ++cut;
        const bool is_cut = cut != cuts.end() && cut->flat == pair.flat;
        visit(is_cut ? *cut : pair, LinkName{pair.flat, pair.next, axis});
      });
    }
  }
  for (std::size_t number = 0; number < network.couplings.size(); ++number) {
    const auto& [pair, axis] = network.couplings[number];
    visit(pair, LinkName{pair.flat, pair.next, axis, number});
  }
}

/// The pair from a cell of a block to the next along an axis, if a shape has cut it.
template <std::convertible_to<Block> AnyBlock>
auto* cut_from(AnyBlock& block, std::size_t axis, std::size_t flat) {
  auto& cuts = block.cuts[axis];
  const auto found = std::partition_point(cuts.begin(), cuts.end(),
                                          [&](const CellPair& each) { return each.flat < flat; });
  return found != cuts.end() && found->flat == flat ? &*found : nullptr;
}

}  // namespace calor::detail
