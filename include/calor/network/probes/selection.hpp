#pragma once

#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>
#include <calor/network/probes/linear_view.hpp>
#include <calor/network/probes/probe_box.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace calor::detail {

using ReadingVisitor = std::function<void(const LocalReading&)>;

/// Lists the readings of a selection. Of a body of one block it takes those whose cells lie in
/// `own`.
class SelectionWalker {
  using Kind = LocalReading::Kind;
  using Subject = Query::Subject;

 public:
  SelectionWalker(const Network& network, const Query& query, const CellBlock<3>& own,
                  ReadingVisitor visit)
      : network_{network},
        query_{query},
        own_{own},
        visit_{std::move(visit)},
        box_{network.coarsest().mesh, query.region} {
    reading_.block = &network.coarsest();
  }

  /// Returns the volume or the area that was met.
  double run() {
    if (query_.kind == Query::Kind::listed) {
      walk_terms();
    } else if (query_.subject == Subject::heater) {
      walk_heaters();
    } else if (query_.kind == Query::Kind::selected_flow) {
      if (reaches_a_face()) ++met_;
      walk_surfaces();
      if (network_.nodes && query_.subject != Subject::all) walk_links();
      if (query_.subject == Subject::solid)
        walk_cells([&](const CellIndex<3>& cell) { read_joints(cell, true); });
    } else {
      if (query_.is_extreme()) walk_held_walls();
      if (query_.subject != Subject::space)
        walk_cells([&](const CellIndex<3>& cell) { read_cell(cell); });
      if (query_.subject == Subject::space || (query_.is_extreme() && !network_.cut_marks.empty()))
        walk_surfaces();
    }
    return met_;
  }

 private:
  [[nodiscard]] const Block& block() const { return *reading_.block; }
  [[nodiscard]] const Mesh& mesh() const { return block().mesh; }

  [[nodiscard]] bool is_copy(std::size_t flat) const {
    return network_.block_share && !network_.share.owns(flat);
  }

  void enter(const Block& other) {
    if (reading_.block == &other) return;
    reading_.block = &other;
    box_ = {other.mesh, query_.region};
  }

  /// Turns to the block of a cell. There is none if the cell is another rank's.
  std::optional<CellIndex<3>> enter(std::size_t flat) {
    const PlacedCell cell = network_.cell(flat);
    enter(*cell.block);
    if (network_.blocks.size() == 1 && !own_.contains(cell.index)) return {};
    // Of a share of blocks, the rank that has placed a point reads all of its terms.
    if (query_.kind != Query::Kind::listed && is_copy(flat)) return {};
    return cell.index;
  }

  void walk_terms() {
    met_ = 1;
    for (const auto& [flat, weight, point] : query_.terms) {
      if (weight == 0) continue;
      if (const auto cell = enter(flat))
        emit_point(*cell, point.value_or(mesh().centre(*cell)), weight);
    }
  }

  /// Calls `read(cell)` for the selected cells that may lie in the box.
  template <class Read>
  void walk_cells(const Read& read) {
    const Region whole = network_.coarsest().mesh.bounds();
    Region nearby = query_.region;
    for (std::size_t axis = 0; axis < 3; ++axis)
      nearby[axis] = nearby[axis].widened(face_tolerance(whole[axis]));
    network_.for_each_block_in(nearby, [&](const Block& each) {
      if (!meet(each.mesh.bounds(), query_.solid_extent)) return;
      enter(each);
      CellBlock<3> cells = mesh().cells_in(query_.solid_extent);
      for (std::size_t axis = 0; axis < 3 && network_.blocks.size() == 1; ++axis) {
        const std::size_t end =
            std::min(cells.first[axis] + cells.shape[axis], own_.first[axis] + own_.shape[axis]);
        cells.first[axis] = std::max(cells.first[axis], own_.first[axis]);
        cells.shape[axis] = end - std::min(end, cells.first[axis]);
      }
      for_each_in_block(box_.cells_among(cells), [&](const CellIndex<3>& cell) {
        const std::size_t flat = block().flat_of(cell);
        if (is_selected(flat) && !is_copy(flat)) read(cell);
      });
    });
  }

  /// Whether the box reaches an outer face, where an insulated boundary has no elements.
  [[nodiscard]] bool reaches_a_face() const {
    const ProbeBox<Mesh, 3> box{network_.body_mesh(), query_.region};
    bool reaches = false;
    for (std::size_t side = 0; side < 2 * mesh().dimension; ++side) {
      if (!mesh().periodic[side / 2] && (!query_.has_face || number_of(query_.face) == side))
        reaches = reaches || box.reaches(static_cast<Face>(side));
    }
    return reaches && query_.subject == Subject::all;
  }

  [[nodiscard]] bool is_selected(std::size_t flat) const {
    return query_.subject == Subject::solid ? network_.solid_number(flat) == query_.part
                                            : !network_.is_void(flat);
  }

  /// A selected cell beyond a side, in any block.
  [[nodiscard]] std::optional<std::size_t> selected_beyond(const CellIndex<3>& cell,
                                                           Face face) const {
    std::optional<std::size_t> found;
    if (const auto next = cell_beyond({&block(), cell}, face);
        next && !network_.is_void(next->flat())) {
      if (is_selected(next->flat())) found = next->flat();
      return found;
    }
    for_each_joined(network_, block().flat_of(cell), [&](const Neighbour& other) {
      if (other.face == face && is_selected(other.flat)) found = other.flat;
    });
    return found;
  }

  void emit(Kind kind, const CellIndex<3>& cell, double weight) {
    reading_.kind = kind;
    reading_.cell = cell;
    reading_.weight = weight;
    visit_(reading_);
  }

  void emit_point(const CellIndex<3>& cell, const Point<3>& point, double weight) {
    reading_.point = point;
    emit(point == mesh().centre(cell) ? Kind::cell : Kind::point, cell, weight);
  }

  /// Whether the selection goes on beyond all of a cell's sides, as it does for most.
  [[nodiscard]] bool is_enclosed(const CellIndex<3>& cell, std::size_t flat) const {
    const CellIndex<3>& shape = block().window.shape;
    const std::array<std::size_t, 3> strides{shape[1] * shape[2], shape[2], 1};
    for (std::size_t axis = 0; axis < mesh().dimension; ++axis) {
      const std::size_t place = block().window.place_along(axis, cell[axis]);
      const Interval own = mesh().axis(axis).range_of(cell[axis]);
      if (place == 0 || place + 1 >= shape[axis] || own.low <= box_.range(axis).low ||
          own.high >= box_.range(axis).high || !is_selected(flat - strides[axis]) ||
          !is_selected(flat + strides[axis]))
        return false;
    }
    return true;
  }

  void read_cell(const CellIndex<3>& cell) {
    const std::size_t flat = block().flat_of(cell);
    const auto part = box_.part_of(cell, [&](std::size_t axis) {
      return selected_beyond(cell, face_of(axis, 1)).has_value();
    });
    if (!part) return;
    const double size = network_.volume_share(flat) * part->size;
    met_ += size;
    const auto is_near_cut = [&] { return network_.is_near_cut({&block(), cell}); };
    if (!query_.is_extreme())
      return part->is_whole || is_near_cut() ? emit(Kind::cell, cell, size)
                                             : emit_point(cell, part->middle, size);
    // Near a cut a cell has no corners to read, so its one temperature stands for all of it.
    // At a tip, a shifted node may lie outside too. There a held wall's points tell more.
    const bool is_in_solid =
        !network_.has_mark(flat, CutMark::centre_is_outside) ||
        (network_.has_mark(flat, CutMark::shifted) && !held_hosts_.contains(flat));
    if (is_enclosed(cell, flat)) return emit(Kind::cell, cell, is_in_solid ? 1 : 0);
    const bool has_corners = !is_near_cut();
    if (has_corners) {
      read_corners(cell, part->region, 3);
    } else {
      emit(Kind::cell, cell, is_in_solid ? 1 : 0);
    }
    if (query_.subject == Subject::solid && (!has_corners || network_.is_refined()))
      read_joints(cell, !has_corners);
  }

  /// The middle of a part of a cell, and those of its sides, edges and corners on which the
  /// selection ends. `flat_axis` is that of a surface, along which the part has no width.
  void read_corners(const CellIndex<3>& cell, const Region& part, std::size_t flat_axis) {
    std::array<std::array<double, 3>, 3> places{};
    CellIndex<3> counts{1, 1, 1};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      places[axis][0] = part[axis].nearest_to(mesh().axis(axis).centre(cell[axis]));
      for (std::size_t side = 0; side < 2 && axis < mesh().dimension && axis != flat_axis; ++side) {
        const double end = side == 0 ? part[axis].low : part[axis].high;
        const std::optional<std::size_t> next = selected_beyond(cell, face_of(axis, side));
        const bool has_next = next && (flat_axis == 3 || reading_.surface->number_on(*next));
        // `read_joints` has the side of a join to another solid.
        const bool goes_on =
            end != (side == 0 ? box_.range(axis).low : box_.range(axis).high) &&
            (has_next || is_joined(network_, block().flat_of(cell), face_of(axis, side)));
        if (!goes_on) places[axis][counts[axis]++] = end;
      }
    }
    for_each_index(counts, [&](const CellIndex<3>& pick, std::size_t) {
      emit_point(cell, {places[0][pick[0]], places[1][pick[1]], places[2][pick[2]]}, 1);
    });
  }

  /// How much of a cell's side lies in the box, and in one of some rectangles if there are any.
  [[nodiscard]] double share_of_side(const CellIndex<3>& cell, Face face,
                                     const std::vector<Region>& rectangles = {}) const {
    if (!box_.holds(axis_of(face),
                    mesh().axis(axis_of(face)).edge(cell[axis_of(face)] + side_of(face))))
      return 0;
    std::array<double, 2> areas{};  // in the box, and in all
    for (std::size_t i = 0; i < std::max<std::size_t>(rectangles.size(), 1); ++i) {
      for (std::size_t pass = 0; pass < 2; ++pass) {
        double area = 1;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          if (axis == axis_of(face)) continue;
          Interval range =
              pass == 0 ? box_.overlap(axis, cell[axis]) : mesh().axis(axis).range_of(cell[axis]);
          if (!rectangles.empty()) range = range.within(rectangles[i][axis]);
          area *= range.is_empty() ? 0 : mesh().extent(axis, range.low, range.high);
        }
        areas[pass] += area;
      }
    }
    return areas[0] > 0 ? areas[0] / areas[1] : 0;
  }

  /// Where a cell touches other solids: in other blocks, and if asked for in its own.
  void read_joints(const CellIndex<3>& cell, bool also_in_block) {
    const std::size_t flat = block().flat_of(cell);
    for_each_neighbour(network_, flat, [&](const Neighbour& other) {
      if ((!other.coupling && !also_in_block) || is_selected(other.flat) ||
          network_.is_void(other.flat))
        return;
      const double share = share_of_side(cell, other.face);
      CellPair joint = pair_with(network_, flat, other);
      if (share == 0 || joint.area == 0) return;
      if (joint.flat != flat) {
        std::swap(joint.flat, joint.next);
        std::swap(joint.depths[0], joint.depths[1]);
      }
      reading_.joint = &joint;
      reading_.number = other.axis();
      reading_.side = other.face;
      if (query_.is_extreme()) {
        emit(Kind::joint_temperature, cell,
             network_.has_mark(flat, CutMark::centre_is_outside) ? 0 : 1);
      } else {
        emit(Kind::joint_flow, cell, -share);
      }
    });
  }

  void walk_surfaces() {
    if (query_.subject == Subject::solid) met_ = 1;  // It may touch nothing.
    for (const Surface& surface : network_.surfaces) {
      if ((query_.subject == Subject::space && surface.space != query_.part) ||
          (query_.has_face && surface.face != query_.face))
        continue;
      reading_.surface = &surface;
      reading_.side = surface.face;
      for (reading_.number = 0; reading_.number < surface.count; ++reading_.number) {
        const SurfaceElement element = surface.element(reading_.number);
        if (query_.subject == Subject::solid && !is_selected(element.cell)) continue;
        if (const auto cell = enter(element.cell)) read_element(surface, element, *cell);
      }
    }
  }

  void read_element(const Surface& surface, const SurfaceElement& element,
                    const CellIndex<3>& cell) {
    const bool is_cut = surface.is_cut || network_.is_near_cut({&block(), cell});
    double share = is_cut && box_.holds(surface.points[reading_.number]) ? 1 : 0;
    if (!is_cut) share = share_of_side(cell, surface.face, surface.rectangles);
    if (share == 0) return;
    met_ += share * element.area;
    if (query_.kind == Query::Kind::selected_flow)
      return emit(Kind::surface_flow, cell, query_.subject == Subject::solid ? -share : share);
    if (!query_.is_extreme()) return emit(Kind::surface_temperature, cell, share * element.area);
    // An element's point may lie beyond the end of its wall, and a held wall's own points do not.
    if (is_cut)
      return emit(Kind::surface_temperature, cell,
                  surface.is_cut && held_spaces_.contains(surface.space) ? 0 : 1);
    if (query_.subject != Subject::space) return;
    Region side{box_.overlap(0, cell[0]), box_.overlap(1, cell[1]), box_.overlap(2, cell[2])};
    const std::size_t axis = axis_of(surface.face);
    const double edge = mesh().axis(axis).edge(cell[axis] + side_of(surface.face));
    side[axis] = {edge, edge};
    read_corners(cell, side, axis);
  }

  void walk_held_walls() {
    for (const HeldWall& wall : network_.held_walls) {
      held_spaces_.insert(wall.space);
      held_hosts_.insert(wall.host);
      if ((query_.subject == Subject::space && wall.space != query_.part) ||
          (query_.subject == Subject::solid && wall.solid != query_.part))
        continue;
      const auto cell = enter(wall.host);
      reading_.wall = &wall;
      for (const Point<3>& point : wall.points) {
        reading_.point = point;
        if (cell && box_.holds(point)) emit(Kind::held_temperature, *cell, 1);
      }
    }
  }

  /// A link has no place, and so lies in no box.
  void walk_links() {
    if (query_.region[0].low > -unbounded) return;
    const Nodes& nodes = *network_.nodes;
    const NodeGroup* const own =
        query_.subject == Subject::space ? nodes.group_of(query_.part) : nullptr;
    if (own != nullptr) ++met_;
    const auto sign_of = [&](const Transfer& link) {
      if (own != nullptr) return link.to == own->nodes.begin ? -1 : 0;
      if (query_.subject == Subject::solid) return is_selected(link.to) ? -1 : 0;
      return link.is_from_input && link.space == query_.part ? 1 : 0;
    };
    for (const std::vector<Transfer>* list : {&nodes.transfers, &nodes.ties}) {
      for (const Transfer& link : *list) {
        if (link.kind != Transfer::Kind::link || sign_of(link) == 0) continue;
        ++met_;
        reading_.link = &link;
        if (const auto cell = enter(link.to)) emit(Kind::link_flow, *cell, sign_of(link));
      }
    }
  }

  void walk_heaters() {
    for (const Source& source : network_.sources) {
      reading_.source = &source;
      for (std::size_t i = 0; source.heater == query_.part && i < source.runs.size(); ++i) {
        const HeatedRun& run = source.runs[i];
        for (std::size_t flat = run.first; flat < run.first + run.count; ++flat) {
          const auto cell = enter(flat);
          if (!cell) continue;
          double share = 1;
          for (std::size_t axis = 0; axis < 3; ++axis)
            share *=
                box_.overlap(axis, (*cell)[axis]).width() / mesh().axis(axis).width((*cell)[axis]);
          met_ += share;
          if (share > 0) emit(Kind::heating, *cell, share * run.volume);
        }
      }
    }
  }

  const Network& network_;
  const Query& query_;
  CellBlock<3> own_;
  ReadingVisitor visit_;
  ProbeBox<Mesh, 3> box_;  // on the block of `reading_`
  LocalReading reading_;
  // These two have held walls.
  std::set<std::size_t> held_spaces_;
  std::set<std::size_t> held_hosts_;
  double met_ = 0;
};

template <class Visit>
double list_selected(const LinearView& view, const Query& query, const CellBlock<3>& own,
                     const Visit& visit) {
  return SelectionWalker{*view.network, query, own, std::cref(visit)}.run();
}

/// Calls `visit(reading)` for this process's own cells, and returns the factor on their sum.
/// `network` may be the whole of which `window` is a rank's share. Collective.
template <class Visit>
double for_each_reading(const Network& network, const Window& window, const Query& query,
                        const Visit& visit) {
  const CellBlock<3> own = (network.nodes ? network.coarsest().window : window).block();
  return factor_of(query, window.sum(list_readings(LinearView{&network}, query, own, visit)));
}

/// `value_of(reading)` is a number.
template <class ValueOf>
double tally(const Network& network, const Window& window, const Query& query,
             const ValueOf& value_of) {
  AccurateSum sum;
  const double sign = query.kind == Query::Kind::lowest ? -1 : 1;
  std::array highest{-unbounded, -unbounded};  // of the readings that count, and of the others
  const double factor = for_each_reading(network, window, query, [&](const LocalReading& reading) {
    const double value = value_of(reading);
    sum.add(reading.weight * value);
    double& best = highest[reading.weight != 0 ? 0 : 1];
    best = std::max(best, sign * value);
  });
  const double total = factor * window.sum(sum.value());
  if (!query.is_extreme() || !is_finite(total)) return total;
  highest = {window.largest(highest[0]), window.largest(highest[1])};
  const double extreme = highest[highest[0] > -unbounded ? 0 : 1];
  if (!window.any(!network.cut_marks.empty()) && query.subject != Query::Subject::space)
    return sign * extreme;
  // A box may hold only a little of a cut cell or of a surface's element. The mean then reads
  // places that the extreme has not, and the true extreme is at least the true mean.
  Query of_mean = query;
  of_mean.kind = Query::Kind::selected_mean;
  return sign * std::max(extreme, sign * tally(network, window, of_mean, value_of));
}

}  // namespace calor::detail
