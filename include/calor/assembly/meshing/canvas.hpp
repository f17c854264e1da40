#pragma once

#include <calor/assembly/meshing/cell_edges.hpp>
#include <calor/assembly/part_list.hpp>
#include <calor/core/search.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace calor::detail {

[[noreturn]] inline void fail_too_thin(const PartList& list, std::uint32_t part) {
  fail("\"", list.name_of(part),
       "\" is too thin for the grid. Mesh with a finer Grading; a thin layer "
       "between two solids can also be a Contact");
}

/// What lies in a cell: one part, and over it some figures that cover only a piece of the cell.
struct Layering {
  std::uint32_t base = no_part;
  IndexRange figures = {};  // in the canvas's `overlays`
  std::size_t spot = 0;
};

/// The grid with the parts painted on it, in order. It has a very thin rim of further cells, which
/// tells what touches the outer faces. A *spot* is a flat index that counts the rim.
class Canvas {
 public:
  Canvas(const PartList& list, const Mesh& mesh)
      : figures{list.figures}, dimension_{mesh.dimension} {
    for (std::size_t axis = 0; axis < 3; ++axis) lay_edges(mesh.axis(axis), axis);
    paint_.assign(count_of(shape), no_part);
    std::vector<std::pair<std::size_t, std::uint32_t>> cuts;  // spots and figures
    for (std::uint32_t number = 0; number < figures.size(); ++number)
      paint(number, fitted(list, mesh, figures[number]), cuts);
    std::sort(cuts.begin(), cuts.end());
    const auto is_covered = [&](const auto& cut) {
      return paint_[cut.first] != no_part && paint_[cut.first] > cut.second;
    };
    cuts.resize(static_cast<std::size_t>(std::remove_if(cuts.begin(), cuts.end(), is_covered) -
                                         cuts.begin()));
    for (std::uint32_t& top : paint_) top = top == no_part ? no_part : figures[top].part;
    for (const auto& [spot, figure] : cuts) {
      if (!is_cut(spot)) {
        cut_cells.push_back({paint_[spot], {overlays.size(), overlays.size()}, spot});
        paint_[spot] = cut_flag | static_cast<std::uint32_t>(cut_cells.size() - 1);
      }
      overlays.push_back(figure);
      ++cut_cells.back().figures.end;
    }
  }

  [[nodiscard]] bool is_cut(std::size_t spot) const { return paint_[spot] >= cut_flag; }
  /// Among `cut_cells`.
  [[nodiscard]] std::size_t cut_number(std::size_t spot) const { return paint_[spot] - cut_flag; }
  /// Of a cell that is not cut.
  [[nodiscard]] std::uint32_t part_at(std::size_t spot) const { return paint_[spot]; }
  [[nodiscard]] bool are_alike(std::size_t spot, std::size_t other) const {
    return paint_[spot] == paint_[other];
  }

  [[nodiscard]] Layering layering_at(std::size_t spot) const {
    return is_cut(spot) ? cut_cells[cut_number(spot)] : Layering{paint_[spot], {}, spot};
  }

  [[nodiscard]] std::size_t stride(std::size_t axis) const {
    return (axis < 2 ? shape[2] : 1) * (axis < 1 ? shape[1] : 1);
  }
  [[nodiscard]] std::size_t rim(std::size_t axis) const { return axis < dimension_ ? 1 : 0; }

  [[nodiscard]] std::size_t spot_of(const CellIndex<3>& cell) const {
    return flat_index(shape, {cell[0] + 1, cell[1] + 1, cell[2] + rim(2)});
  }

  /// In the rim it lies outside the grid.
  [[nodiscard]] CellIndex<3> cell_at(std::size_t spot) const {
    const CellIndex<3> place = index_at(shape, spot);
    return {place[0] - 1, place[1] - 1, place[2] - rim(2)};
  }

  [[nodiscard]] Region region_at(const CellIndex<3>& place) const {
    Region region;
    for (std::size_t axis = 0; axis < 3; ++axis)
      region[axis] = {edges_[axis][place[axis]], edges_[axis][place[axis] + 1]};
    return region;
  }

  CellIndex<3> shape{};
  std::array<double, 3> tolerances{};
  std::vector<Figure> figures;  // without the flat walls that lie on cell edges
  std::vector<std::uint32_t> overlays;
  std::vector<Layering> cut_cells;  // by rising spot

 private:
  static constexpr std::uint32_t cut_flag = no_part + 1U;

  void lay_edges(const AnyAxis& line, std::size_t axis) {
    const Interval range{line.edge(0), line.edge(line.cells())};
    tolerances[axis] = face_tolerance(range);
    if (axis < dimension_) edges_[axis].push_back(range.low - 4 * tolerances[axis]);
    for (std::size_t edge = 0; edge <= line.cells(); ++edge)
      edges_[axis].push_back(line.edge(edge));
    if (axis < dimension_) edges_[axis].push_back(range.high + 4 * tolerances[axis]);
    shape[axis] = edges_[axis].size() - 1;
  }

  /// Returns the places that a figure may reach, and takes away the walls that those stand for.
  CellBlock<3> fitted(const PartList& list, const Mesh& mesh, Figure& figure) const {
    CellBlock<3> block{{}, {1, 1, 1}};
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      const std::vector<double>& edges = edges_[axis];
      const double tolerance = 1.5 * tolerances[axis];
      const Interval bounds = figure.bounds[axis];
      if (bounds.width() <= 2 * tolerance) fail_too_thin(list, figure.part);
      const std::size_t last = edges.size() - 1;
      const std::size_t low = count_up_to({edges.data() + 1, last}, bounds.low + tolerance);
      block.first[axis] = low;
      const std::size_t high =
          low + count_below({edges.data() + low, last - low}, bounds.high - tolerance);
      block.shape[axis] = high - low;
      if (bounds.low <= edges[low] + tolerance) figure.flats[axis].low = -unbounded;
      if (bounds.high >= edges[high] - tolerance) figure.flats[axis].high = unbounded;
      const bool is_on_axis = axis == 0 && mesh.curvature() != Curvature::none && edges[1] == 0;
      if (list.is_solid(figure.part) && ((low == 0 && !is_on_axis) || high == last)) {
        fail("the grid must cover the solids, but its ", axis_name(axis), " runs from ", edges[1],
             " to ", edges[edges.size() - 2], " m, and that of \"", list.name_of(figure.part),
             "\" from ", bounds.low, " to ", bounds.high, " m");
      }
    }
    return block;
  }

  /// Until all are painted, a spot holds the number of the last figure that covers it.
  void paint(std::uint32_t number, const CellBlock<3>& block,
             std::vector<std::pair<std::size_t, std::uint32_t>>& cuts) {
    if (count_of(block.shape) == 0) return;
    const Figure& figure = figures[number];
    if (figure.radius == 0 && figure.cover_of(everywhere) == Figure::Cover::whole) {
      for_each_row(shape, block,
                   [&](std::size_t spot) { std::fill_n(&paint_[spot], block.shape[2], number); });
      return;
    }
    for_each_in_block(block, [&](const CellIndex<3>& place) {
      const Figure::Cover cover = figure.cover_of(region_at(place));
      if (cover == Figure::Cover::whole) paint_[flat_index(shape, place)] = number;
      if (cover == Figure::Cover::part) cuts.emplace_back(flat_index(shape, place), number);
    });
  }

  std::size_t dimension_;
  std::array<std::vector<double>, 3> edges_;
  std::vector<std::uint32_t> paint_;
};

}  // namespace calor::detail
