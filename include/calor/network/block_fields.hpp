#pragma once

#include <calor/network/neighbours.hpp>
#include <calor/network/overlaps.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

// A field together with the blocks that it lies on, so that it can start a body with other blocks.
namespace calor::detail {

struct BlockFields {
  std::vector<Mesh> meshes;                     // the coarsest first
  std::vector<double> cells;                    // of one after another, as users see them
  std::vector<std::vector<double>> nodes = {};  // of each node and channel, in the order added
};

/// Whether an array is still the coarsest block of a field, as it is unless a user has changed it.
template <class Array>
bool shows(const BlockFields& field, [[maybe_unused]] const Array& array) {
  if constexpr (requires { array.storage().data(); }) {
    const auto is_same = [](auto own, double kept) {
      return is_finite(kept) ? static_cast<double>(own) == kept
                             : !is_finite(static_cast<double>(own));
    };
    const auto& cells = array.storage();
    return cells.size() == field.meshes[0].cells() &&
           std::equal(cells.begin(), cells.end(), field.cells.begin(), is_same);
  } else {
    return false;
  }
}

/// Whether the coarsest block's shape is too little to tell all of a field.
inline bool needs_its_blocks(const Network& network) {
  return network.is_refined() || network.is_adaptive || network.nodes;
}

template <class Real>
BlockFields block_fields_of(const Network& network, std::span<const Real> cells) {
  BlockFields field{{}, {cells.data(), cells.data() + network.first_node()}};
  for (const Block& block : network.cell_blocks()) field.meshes.push_back(block.mesh);
  for (std::size_t i = 0; network.nodes && i < network.nodes->groups.size(); ++i) {
    const IndexRange own = network.nodes->groups[i].nodes;
    field.nodes.emplace_back(cells.data() + own.begin, cells.data() + own.end);
  }
  return field;
}

/// Gives each cell of a body the mean of a field over its place, which is exact on the same blocks.
class FieldTransfer {
 public:
  FieldTransfer(const BlockFields& from, const Network& to)
      : to_{to}, cells_(to.first_node()), weights_(to.first_node()) {
    require_same_place(from.meshes[0]);
    const Mesh& coarsest = from.meshes[0];
    std::vector<bool> is_covered(coarsest.cells());
    const double* values = from.cells.data() + coarsest.cells();
    for (const Mesh& mesh : std::span{from.meshes}.subspan(1)) {
      add(mesh, values, {});
      values += mesh.cells();
      for_each_overlap(overlaps_of(coarsest, mesh),
                       [&](const CellIndex<3>& cell, const CellIndex<3>&, const Region&) {
                         is_covered[flat_index(coarsest.shape(), cell)] = true;
                       });
    }
    add(coarsest, from.cells.data(), is_covered);
    fill_gaps();
  }

  /// Those of voids mean nothing.
  [[nodiscard]] const std::vector<double>& cells() const { return cells_; }

 private:
  void require_same_place(const Mesh& other) const {
    for (std::size_t axis = 0; axis < to_.dimension(); ++axis) {
      const Interval own = to_.coarsest().mesh.axis(axis).range();
      const Interval given = other.axis(axis).range();
      if (!given.widened(1e-9 * own.width()).holds(own) ||
          !own.widened(1e-9 * own.width()).holds(given))
        fail("the initial field is that of another body: its ", axis_name(axis), " runs from ",
             given.low, " to ", given.high, " m, and the body's from ", own.low, " to ", own.high,
             " m");
    }
  }

  void add(const Mesh& mesh, const double* values, const std::vector<bool>& is_covered) {
    to_.for_each_block_in(mesh.bounds(), [&](const Block& block) {
      for_each_overlap(overlaps_of(mesh, block.mesh),
                       [&](const CellIndex<3>& given, const CellIndex<3>& own, const Region& both) {
                         const std::size_t from = flat_index(mesh.shape(), given);
                         if (!is_finite(values[from]) || (!is_covered.empty() && is_covered[from]))
                           return;
                         const std::size_t flat = block.flat_of(own);
                         const double volume = volume_of(block.mesh, both);
                         weights_[flat] += volume;
                         cells_[flat] += volume / weights_[flat] * (values[from] - cells_[flat]);
                       });
    });
  }

  /// A sliver of one mesh may lie in a void of another. It takes a neighbour's value.
  void fill_gaps() {
    std::vector<std::size_t> gaps;
    for (std::size_t flat = 0; flat < cells_.size(); ++flat) {
      if (weights_[flat] == 0 && !to_.is_void(flat)) gaps.push_back(flat);
    }
    const auto is_filled = [&](std::size_t flat) {
      for_each_neighbour(to_, flat, [&](const Neighbour& next) {
        if (weights_[next.flat] == 0 || to_.solid_number(next.flat) != to_.solid_number(flat))
          return;
        cells_[flat] = cells_[next.flat];
        weights_[flat] = weights_[next.flat];
      });
      return weights_[flat] > 0;
    };
    while (!to_.cut_marks.empty() && std::erase_if(gaps, is_filled) > 0)
      std::reverse(gaps.begin(), gaps.end());
    if (!gaps.empty())
      fail("the initial field has no temperature at ",
           point_text(to_.centre(gaps[0]), to_.dimension()).c_str(),
           ", where the body has a solid");
  }

  const Network& to_;
  std::vector<double> cells_;
  std::vector<double> weights_;
};

}  // namespace calor::detail
