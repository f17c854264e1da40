#pragma once

#include <calor/assembly/meshing/cell_edges.hpp>
#include <calor/assembly/part_list.hpp>
#include <calor/core/search.hpp>
#include <calor/network/overlaps.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// A figure that covers only a piece of a cell.
struct Overlay {
  std::size_t flat = 0;
  std::uint32_t figure = 0;
  int winding = 0;  // these two are of a hull
  IndexRange pieces = {};
};

/// What lies in a cell: one part, and some overlays on it.
struct Layering {
  std::uint32_t base = no_part;
  IndexRange overlays = {};
  std::size_t flat = 0;
  Region region = {};
};

/// The blocks of a network with the parts painted on them, in order. Around them lies a very thin
/// rim of further cells, which tells what touches the outer faces. Its flat indices come last.
class Canvas {
 public:
  Canvas(const PartList& list, const Network& network)
      : figures{list.figures}, network_{&network}, is_covered_(network.coarsest().window.cells()) {
    const Mesh& whole_mesh = network.geometry().body_mesh();
    const Region whole = whole_mesh.bounds();
    for (std::size_t axis = 0; axis < network.dimension(); ++axis)
      tolerances[axis] = face_tolerance(whole[axis]);
    require_cover(list, whole_mesh);
    mark_covered();
    paint_.assign(network.cells(), no_part);
    const bool shows_coarsest =
        std::find(is_covered_.begin(), is_covered_.end(), false) != is_covered_.end();
    const RegionTree tree = tree_of(figures);
    for (const Block& block : std::span{network.blocks}.subspan(shows_coarsest ? 0 : 1)) {
      paint_block(block, tree);
      for (std::size_t side = 0; side < 2 * network.dimension(); ++side)
        add_rim(block, static_cast<Face>(side), tree);
    }
    list_cut_cells();
  }

  [[nodiscard]] bool is_cut(std::size_t flat) const { return paint_[flat] >= cut_flag; }
  /// Among `cut_cells`.
  [[nodiscard]] std::size_t cut_number(std::size_t flat) const { return paint_[flat] - cut_flag; }
  /// Of a cell that is not cut.
  [[nodiscard]] std::uint32_t part_at(std::size_t flat) const { return paint_[flat]; }
  [[nodiscard]] bool are_alike(std::size_t flat, std::size_t other) const {
    return paint_[flat] == paint_[other];
  }
  [[nodiscard]] bool is_in_rim(std::size_t flat) const { return flat >= network_->cells(); }

  /// By a finer block.
  [[nodiscard]] bool is_covered(std::size_t flat) const {
    return flat < is_covered_.size() && is_covered_[flat];
  }

  /// One that is not cut has no region.
  [[nodiscard]] Layering layering_at(std::size_t flat) const {
    return is_cut(flat) ? cut_cells[cut_number(flat)] : Layering{paint_[flat], {}, flat};
  }

  [[nodiscard]] std::span<const Overlay> overlays_of(const Layering& cell) const {
    return {overlays_.data() + cell.overlays.begin, overlays_.data() + cell.overlays.end};
  }

  /// Without the margin in which a wall counts as lying on its side.
  [[nodiscard]] Region inside_of(Region cell) const {
    for (std::size_t axis = 0; axis < 3; ++axis)
      cell[axis] = cell[axis].widened(-margin * tolerances[axis]);
    return cell;
  }

  [[nodiscard]] std::span<const std::uint32_t> pieces_of(const Overlay& overlay) const {
    return {pieces_.data() + overlay.pieces.begin, pieces_.data() + overlay.pieces.end};
  }

  /// Calls `visit(axis, {lower cell, higher cell}, the side between them)` wherever two blocks
  /// meet, and within one wherever its cells differ.
  template <class Visit>
  void for_each_side(const Visit& visit) const {
    for (const Block& block : network_->blocks) {
      for (std::size_t axis = 0; axis < network_->dimension(); ++axis)
        for_each_side_in(block, axis, visit);
    }
    for (const auto& [rim, block, face] : rims_)
      for_each_side_between(rim, opposite(face), *block, visit);
    for (const Block& block : std::span{network_->blocks}.subspan(1)) {
      const Region bounds = block.mesh.bounds();
      network_->for_each_block_in(bounds, [&](const Block& other) {
        const Region beyond = other.mesh.bounds();
        for (std::size_t axis = 0; axis < network_->dimension(); ++axis) {
          const bool is_coarsest = &other == &network_->coarsest();
          if (is_coarsest ? bounds[axis].high < beyond[axis].high
                          : bounds[axis].high == beyond[axis].low)
            for_each_side_between(block, face_of(axis, 1), other, visit);
          if (is_coarsest && bounds[axis].low > beyond[axis].low)
            for_each_side_between(block, face_of(axis, 0), other, visit);
        }
      });
    }
  }

  std::span<const Figure> figures;
  std::array<double, 3> tolerances{};
  std::vector<Layering> cut_cells;  // by rising cell

 private:
  static constexpr std::uint32_t cut_flag = no_part + 1U;
  static constexpr double margin = 1.5;       // in tolerances
  static constexpr double rim_thickness = 6;  // the same

  struct Rim {
    Block cells;
    const Block* block = nullptr;
    Face face{};
  };

  void mark_covered() {
    const Block& coarsest = network_->coarsest();
    for (const Block& block : network_->body_blocks().subspan(1)) {
      const Overlaps along = overlaps_of(coarsest.mesh, block.mesh);
      if (along[0].empty() || along[1].empty() || along[2].empty()) continue;  // another rank's
      CellBlock<3> cells;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        cells.first[axis] = along[axis].front().cells[0];
        cells.shape[axis] = along[axis].back().cells[0] + 1 - cells.first[axis];
      }
      for_each_in_block(
          cells, [&](const CellIndex<3>& cell) { is_covered_[coarsest.flat_of(cell)] = true; });
    }
  }

  void add_rim(const Block& block, Face face, const RegionTree& tree) {
    const std::size_t axis = axis_of(face);
    const auto end_of = [&](const Mesh& mesh) {
      return mesh.axis(axis).edge(side_of(face) * mesh.axis(axis).cells());
    };
    const double plane = end_of(block.mesh);
    if (plane != end_of(network_->coarsest().mesh)) return;
    std::array axes{block.mesh.axis(0), block.mesh.axis(1), block.mesh.axis(2)};
    const double low = plane - (side_of(face) == 0 ? rim_thickness * tolerances[axis] : 0);
    axes[axis] = AnyAxis{
        GradedAxis{{low, side_of(face) == 0 ? plane : plane + rim_thickness * tolerances[axis]}}};
    const Mesh mesh{axes, block.mesh.dimension, Curvature::none};
    rims_.push_back(
        {{.mesh = mesh, .window = Window{mesh.shape()}, .first = paint_.size()}, &block, face});
    paint_.resize(paint_.size() + mesh.cells(), no_part);
    paint_block(rims_.back().cells, tree);
  }

  /// Until all are painted, a cell holds the number of the last figure that covers it.
  void paint_block(const Block& block, const RegionTree& tree) {
    const Edges edges = edges_of(block.mesh);
    for (const std::uint32_t number : tree.meeting(block.mesh.bounds())) {
      const Region reach = inside_of(figures[number].bounds);
      CellBlock<3> cells;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::span<const double> all{edges[axis]};
        cells.first[axis] = count_up_to(all.subspan(1), reach[axis].low);
        cells.shape[axis] =
            count_below(all.first(all.size() - 1).subspan(cells.first[axis]), reach[axis].high);
      }
      if (count_of(cells.shape) == 0) continue;
      const Hull* const hull = figures[number].hull.get();
      candidates_ =
          hull != nullptr ? hull->tree.meeting(block.mesh.bounds()) : std::vector<std::uint32_t>{};
      paint(block, edges, number, cells, 0);
    }
  }

  /// Halves a box of cells until the figure covers all of it or none. The hull's pieces that may
  /// reach it are the `candidates_` from `first_candidate` on.
  void paint(const Block& block, const Edges& edges, std::uint32_t number, CellBlock<3> cells,
             std::size_t first_candidate) {
    const Figure& figure = figures[number];
    Region region;
    for (std::size_t axis = 0; axis < 3; ++axis)
      region[axis] = {edges[axis][cells.first[axis]],
                      edges[axis][cells.first[axis] + cells.shape[axis]]};
    region = inside_of(region);
    const std::size_t own = candidates_.size();
    Cover cover = figure.cover_of(region);
    if (figure.hull) {
      // A prism's flats cut its hull short.
      region = overlap_of(region, figure.flats);
      for (std::size_t i = first_candidate; i < own; ++i) {
        if (figure.hull->reaches(candidates_[i], region)) candidates_.push_back(candidates_[i]);
      }
      cover = std::min(cover, figure.hull->cover_of({region, std::span{candidates_}.subspan(own)}));
    }
    if (cover == Cover::whole) {
      for_each_row(block.window.shape, cells, [&](std::size_t flat) {
        std::fill_n(&paint_[block.first + flat], cells.shape[2], number);
      });
    } else if (cover == Cover::part && count_of(cells.shape) == 1) {
      const int winding = figure.hull ? figure.hull->winding_in(region) : 0;
      overlays_.push_back({block.flat_of(cells.first),
                           number,
                           winding,
                           {pieces_.size(), pieces_.size() + candidates_.size() - own}});
      pieces_.insert(pieces_.end(), candidates_.data() + own,
                     candidates_.data() + candidates_.size());
    } else if (cover == Cover::part) {
      const auto axis = static_cast<std::size_t>(
          std::max_element(cells.shape.begin(), cells.shape.end()) - cells.shape.begin());
      const std::size_t count = cells.shape[axis];
      cells.shape[axis] = count / 2;
      paint(block, edges, number, cells, own);
      cells.first[axis] += count / 2;
      cells.shape[axis] = count - count / 2;
      paint(block, edges, number, cells, own);
    }
    candidates_.resize(own);
  }

  void list_cut_cells() {
    std::erase_if(overlays_, [&](const Overlay& each) {
      return is_covered(each.flat) ||
             (paint_[each.flat] != no_part && paint_[each.flat] > each.figure);
    });
    std::sort(overlays_.begin(), overlays_.end(), [](const Overlay& one, const Overlay& other) {
      return std::pair{one.flat, one.figure} < std::pair{other.flat, other.figure};
    });
    for (std::uint32_t& top : paint_) top = top == no_part ? no_part : figures[top].part;
    for (std::size_t flat = 0; network_->body_blocks().size() > 1 && flat < is_covered_.size();
         ++flat) {
      if (is_covered_[flat]) paint_[flat] = no_part;
    }
    for (std::size_t i = 0; i < overlays_.size(); ++i) {
      const std::size_t flat = overlays_[i].flat;
      if (!is_cut(flat)) {
        const std::size_t rims_begun =
            count_before(rims_, [&](const Rim& rim) { return rim.cells.first <= flat; });
        const Block& block =
            rims_begun > 0 ? rims_[rims_begun - 1].cells : network_->block_at(flat);
        cut_cells.push_back(
            {paint_[flat], {i, i}, flat, block.mesh.region_of(block.cell_at(flat))});
        paint_[flat] = cut_flag | static_cast<std::uint32_t>(cut_cells.size() - 1);
      }
      ++cut_cells.back().overlays.end;
    }
  }

  template <class Visit>
  void for_each_side_in(const Block& block, std::size_t axis, const Visit& visit) const {
    const CellIndex<3>& shape = block.window.shape;
    const std::size_t stride = (axis < 2 ? shape[2] : 1) * (axis < 1 ? shape[1] : 1);
    const std::size_t row_axis = network_->dimension() - 1;
    CellBlock<3> rows{{}, shape};
    --rows.shape[axis];
    const std::size_t length = std::exchange(rows.shape[row_axis], 1);
    for_each_in_block(rows, [&](CellIndex<3> cell) {
      for (std::size_t flat = block.flat_of(cell); cell[row_axis] < length;
           ++cell[row_axis], ++flat) {
        if (are_alike(flat, flat + stride) || is_covered(flat) || is_covered(flat + stride))
          continue;
        Region side = block.mesh.region_of(cell);
        side[axis].low = side[axis].high;
        visit(axis, std::array{flat, flat + stride}, side);
      }
    });
  }

  /// From the face of one block to the cells of another that lie beyond it.
  template <class Visit>
  void for_each_side_between(const Block& block, Face face, const Block& other,
                             const Visit& visit) const {
    const std::size_t axis = axis_of(face);
    const AnyAxis& line = block.mesh.axis(axis);
    const double plane = line.edge(side_of(face) * line.cells());
    std::size_t beyond = other.mesh.axis(axis).cell_at(plane);
    if (side_of(face) == 0 && other.mesh.axis(axis).edge(beyond) == plane) --beyond;
    Overlaps along = overlaps_of(block.mesh, other.mesh);
    along[axis] = {{{side_of(face) * (line.cells() - 1), beyond}, {plane, plane}}};
    for_each_overlap(along,
                     [&](const CellIndex<3>& own, const CellIndex<3>& next, const Region& side) {
                       std::array flats{block.flat_of(own), other.flat_of(next)};
                       if (is_covered(flats[1])) return;
                       if (side_of(face) == 0) std::swap(flats[0], flats[1]);
                       visit(axis, flats, side);
                     });
  }

  const Network* network_;
  std::vector<bool> is_covered_;  // by a finer block, for each cell of the coarsest
  std::vector<std::uint32_t> paint_;
  std::vector<Rim> rims_;
  std::vector<Overlay> overlays_;  // by rising cell and figure
  std::vector<std::uint32_t> pieces_;
  std::vector<std::uint32_t> candidates_;
};

}  // namespace calor::detail
