#pragma once

#include <calor/network/block_fields.hpp>
#include <calor/network/neighbours.hpp>
#include <calor/network/overlaps.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// Gives each cell of a body the mean of a field over its place, which is exact on the same blocks.
class FieldTransfer {
 public:
  FieldTransfer(const BlockFields& from, const Network& to)
      : to_{to}, cells_(to.first_node()), weights_(to.first_node()) {
    require_same_place(from.bounds.value_or(from.meshes[0].bounds()));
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

  [[nodiscard]] const std::vector<double>& cells() const { return cells_; }

 private:
  void require_same_place(const Region& other) const {
    for (std::size_t axis = 0; axis < to_.dimension(); ++axis) {
      const Interval own = to_.body_mesh().axis(axis).range();
      const Interval& given = other[axis];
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
                         if (!is_finite(values[from]) ||
                             (!is_covered.empty() && is_covered[from]) ||
                             !block.window.held().contains(own))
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
    std::erase_if(gaps, [&](std::size_t flat) { return !to_.share.owns(flat); });
    if (!gaps.empty())
      fail("the initial field has no temperature at ",
           point_text(to_.centre(gaps[0]), to_.dimension()).c_str(),
           ", where the body has a solid");
  }

  const Network& to_;
  std::vector<double> cells_;
  std::vector<double> weights_;
};

template <class>
std::vector<double> transferred(const BlockFields& from, const Network& to) {
  return FieldTransfer{from, to}.cells();
}

}  // namespace calor::detail
