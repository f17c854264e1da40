#pragma once

#include <calor/network/links.hpp>
#include <calor/network/network.hpp>
#include <calor/network/probes/linear_view.hpp>
#include <calor/network/probes/probe_box.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Lists the readings of a selection whose cells lie in a block.
template <class Visit>
class SelectionWalker {
  using Kind = LocalReading::Kind;
  using Subject = Query::Subject;

 public:
  SelectionWalker(const Network& network, const Query& query, const CellBlock<3>& own,
                  const Visit& visit)
      : network_{network},
        mesh_{network.box().mesh},
        query_{query},
        own_{own},
        visit_{visit},
        box_{network.box().mesh, query.region},
        cells_{box_.cells_among(own)} {
    for (std::size_t axis = 0; axis < 3 && query.subject == Subject::solid; ++axis) {
      const std::size_t first = std::max(cells_.first[axis], query.cells.first[axis]);
      const std::size_t end = std::min(cells_.first[axis] + cells_.shape[axis],
                                       query.cells.first[axis] + query.cells.shape[axis]);
      cells_.first[axis] = first;
      cells_.shape[axis] = end > first ? end - first : 0;
    }
  }

  /// Returns the volume or the area that was met.
  double run() {
    if (query_.subject == Subject::heater) {
      walk_heaters();
    } else if (query_.kind == Query::Kind::selected_flow) {
      walk_surfaces();
      if (reaches_a_face()) ++met_;
      if (query_.subject == Subject::solid)
        for_each_in_block(cells_, [&](const CellIndex<3>& cell) { read_joints(cell); });
    } else {
      if (query_.subject != Subject::space)
        for_each_in_block(cells_, [&](const CellIndex<3>& cell) { read_cell(cell); });
      if (query_.subject == Subject::space || (query_.is_extreme() && !network_.cut_marks.empty()))
        walk_surfaces();
    }
    return met_;
  }

 private:
  /// Whether the box reaches an outer face, where an insulated boundary has no elements.
  [[nodiscard]] bool reaches_a_face() const {
    bool reaches = false;
    for (std::size_t side = 0; side < 2 * mesh_.dimension; ++side) {
      if (!mesh_.periodic[side / 2] && (!query_.has_face || number_of(query_.face) == side))
        reaches = reaches || box_.reaches(static_cast<Face>(side));
    }
    return reaches && query_.subject == Subject::all;
  }

  [[nodiscard]] bool is_selected(const CellIndex<3>& cell) const {
    if (!CellBlock<3>{{}, network_.box().window.whole}.contains(cell)) return false;
    const std::size_t flat = network_.box().window.flat_of(cell);
    return query_.subject == Subject::solid ? network_.substance_number(flat) == query_.part
                                            : !network_.is_void(flat);
  }

  static CellIndex<3> beside(CellIndex<3> cell, std::size_t axis, std::size_t side) {
    cell[axis] += 2 * side - 1;
    return cell;
  }

  void emit(Kind kind, const CellIndex<3>& cell, double weight) {
    reading_.kind = kind;
    reading_.cell = cell;
    reading_.weight = weight;
    visit_(static_cast<const LocalReading&>(reading_));
  }

  void emit_point(const CellIndex<3>& cell, const Point<3>& point, double weight) {
    reading_.point = point;
    emit(point == mesh_.centre(cell) ? Kind::cell : Kind::point, cell, weight);
  }

  void read_cell(const CellIndex<3>& cell) {
    if (!is_selected(cell)) return;
    const std::size_t flat = network_.box().window.flat_of(cell);
    const auto part =
        box_.part_of(cell, [&](const CellIndex<3>& higher) { return is_selected(higher); });
    if (!part) return;
    const double size = network_.volume_share(flat) * part->size;
    met_ += size;
    if (!query_.is_extreme())
      return part->is_whole || network_.is_near_cut(cell) ? emit(Kind::cell, cell, size)
                                                          : emit_point(cell, part->middle, size);
    if (!network_.is_near_cut(cell)) return read_corners(cell, part->region, 3);
    // Near a cut a cell has no corners to read, so its one temperature stands for all of it.
    const bool is_in_solid = !network_.has_mark(flat, CutMark::centre_is_outside) ||
                             network_.has_mark(flat, CutMark::shifted);
    emit(Kind::cell, cell, is_in_solid ? 1 : 0);
    if (query_.subject == Subject::solid) read_joints(cell);
  }

  /// The middle of a part of a cell, and those of its sides, edges and corners on which the
  /// selection ends. `flat_axis` is that of a surface, along which the part has no width.
  void read_corners(const CellIndex<3>& cell, const Region& part, std::size_t flat_axis) {
    std::array<std::array<double, 3>, 3> places{};
    CellIndex<3> counts{1, 1, 1};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      places[axis][0] = part[axis].nearest_to(mesh_.axis(axis).centre(cell[axis]));
      for (std::size_t side = 0; side < 2 && axis < mesh_.dimension && axis != flat_axis; ++side) {
        const double end = side == 0 ? part[axis].low : part[axis].high;
        const CellIndex<3> other = beside(cell, axis, side);
        const bool goes_on =
            end != (side == 0 ? box_.range(axis).low : box_.range(axis).high) &&
            is_selected(other) &&
            (flat_axis == 3 || reading_.surface->number_on(network_.box().window.flat_of(other)));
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
                    mesh_.axis(axis_of(face)).edge(cell[axis_of(face)] + side_of(face))))
      return 0;
    std::array<double, 2> areas{};  // in the box, and in all
    for (std::size_t i = 0; i < std::max<std::size_t>(rectangles.size(), 1); ++i) {
      for (std::size_t pass = 0; pass < 2; ++pass) {
        double area = 1;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          if (axis == axis_of(face)) continue;
          const AnyAxis& line = mesh_.axis(axis);
          Interval range = pass == 0 ? box_.overlap(axis, cell[axis])
                                     : Interval{line.edge(cell[axis]), line.edge(cell[axis] + 1)};
          if (!rectangles.empty())
            range = {std::max(range.low, rectangles[i][axis].low),
                     std::min(range.high, rectangles[i][axis].high)};
          area *= range.is_empty() ? 0 : mesh_.extent(axis, range.low, range.high);
        }
        areas[pass] += area;
      }
    }
    return areas[0] > 0 ? areas[0] / areas[1] : 0;
  }

  void read_joints(const CellIndex<3>& cell) {
    if (!is_selected(cell)) return;
    const std::size_t flat = network_.box().window.flat_of(cell);
    for (std::size_t side = 0; side < 2 * mesh_.dimension; ++side) {
      const auto face = static_cast<Face>(side);
      const CellIndex<3> other = beside(cell, side / 2, side % 2);
      if (!CellBlock<3>{{}, network_.box().window.whole}.contains(other) || is_selected(other))
        continue;
      const std::size_t next = network_.box().window.flat_of(other);
      const double share = share_of_side(cell, face);
      if (network_.is_void(next) || share == 0) continue;
      const auto turn = [&](CellPair& pair) {
        if (side % 2 == 0)
          pair = {pair.next, pair.flat, pair.area, {pair.depths[1], pair.depths[0]}, pair.contact};
      };
      CellPair joint{flat,
                     next,
                     mesh_.area(cell, face),
                     {mesh_.half_width(cell, face), mesh_.half_width(other, opposite(face))}};
      turn(joint);
      joint = as_cut(network_, side / 2, joint);
      turn(joint);
      reading_.joint = &joint;
      reading_.number = side / 2;
      if (joint.area == 0) continue;
      if (query_.is_extreme()) {
        emit(Kind::joint_temperature, cell,
             network_.has_mark(flat, CutMark::centre_is_outside) ? 0 : 1);
      } else {
        emit(Kind::joint_flow, cell, -share);
      }
    }
  }

  void walk_surfaces() {
    if (query_.subject == Subject::solid) met_ = 1;  // It may touch nothing.
    for (const Surface& surface : network_.surfaces) {
      if ((query_.subject == Subject::space && surface.space != query_.part) ||
          (query_.has_face && surface.face != query_.face))
        continue;
      reading_.surface = &surface;
      for (reading_.number = 0; reading_.number < surface.count; ++reading_.number) {
        const SurfaceElement element = surface.element(reading_.number);
        if (query_.subject == Subject::solid &&
            network_.substance_number(element.cell) != query_.part)
          continue;
        const CellIndex<3> cell =
            network_.box().window.cell_at(index_at(network_.box().window.shape, element.cell));
        if (own_.contains(cell)) read_element(surface, element, cell);
      }
    }
  }

  void read_element(const Surface& surface, const SurfaceElement& element,
                    const CellIndex<3>& cell) {
    const bool is_cut = surface.is_cut || network_.is_near_cut(cell);
    double share = is_cut && box_.holds(surface.points[reading_.number]) ? 1 : 0;
    if (!is_cut) share = share_of_side(cell, surface.face, surface.rectangles);
    if (share == 0) return;
    met_ += share * element.area;
    if (query_.kind == Query::Kind::selected_flow)
      return emit(Kind::surface_flow, cell, query_.subject == Subject::solid ? -share : share);
    if (!query_.is_extreme()) return emit(Kind::surface_temperature, cell, share * element.area);
    if (is_cut) return emit(Kind::surface_temperature, cell, 1);
    if (query_.subject != Subject::space) return;
    Region side{box_.overlap(0, cell[0]), box_.overlap(1, cell[1]), box_.overlap(2, cell[2])};
    const std::size_t axis = axis_of(surface.face);
    const double edge = mesh_.axis(axis).edge(cell[axis] + side_of(surface.face));
    side[axis] = {edge, edge};
    read_corners(cell, side, axis);
  }

  void walk_heaters() {
    for (const Source& source : network_.sources) {
      reading_.source = &source;
      for (std::size_t i = 0; source.heater == query_.part && i < source.runs.size(); ++i) {
        const HeatedRun& run = source.runs[i];
        for (std::size_t flat = run.first; flat < run.first + run.count; ++flat) {
          const CellIndex<3> cell = index_at(network_.box().window.shape, flat);
          if (!cells_.contains(cell)) continue;
          double share = 1;
          for (std::size_t axis = 0; axis < 3; ++axis)
            share *= box_.overlap(axis, cell[axis]).width() / mesh_.axis(axis).width(cell[axis]);
          met_ += share;
          emit(Kind::heating, cell, share * run.volume);
        }
      }
    }
  }

  const Network& network_;
  const Mesh& mesh_;
  const Query& query_;
  CellBlock<3> own_;
  const Visit& visit_;
  ProbeBox<Mesh, 3> box_;
  CellBlock<3> cells_;  // that are its own, and may lie in the box
  LocalReading reading_;
  double met_ = 0;
};

template <class Visit>
double list_selected(const LinearView& view, const Query& query, const CellBlock<3>& own,
                     const Visit& visit) {
  return SelectionWalker{*view.network, query, own, visit}.run();
}

/// Calls `visit(reading)` for this process's own cells, and returns the factor on their sum.
/// `network` may be the whole of which `window` is a rank's share. Collective.
template <class Visit>
double for_each_reading(const Network& network, const Window& window, const Query& query,
                        const Visit& visit) {
  return factor_of(query,
                   window.sum(list_readings(LinearView{&network}, query, window.block(), visit)));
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
  if (network.cut_marks.empty() && query.subject != Query::Subject::space) return sign * extreme;
  // A box may hold only a little of a cut cell or of a surface's element. The mean then reads
  // places that the extreme has not, and the true extreme is at least the true mean.
  Query of_mean = query;
  of_mean.kind = Query::Kind::selected_mean;
  return sign * std::max(extreme, sign * tally(network, window, of_mean, value_of));
}

}  // namespace calor::detail
