#pragma once

#include <calor/network/links.hpp>
#include <calor/network/network.hpp>
#include <calor/network/probes/query.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace calor::detail {

/// One reading near one cell. A probe of a part or a box is a weighted sum of them, or their
/// extreme.
struct LocalReading {
  enum class Kind : unsigned char {
    cell,
    point,
    surface_temperature,
    surface_flow,  // into the cell, in W
    joint_temperature,
    joint_flow,
    heating  // in W for each unit of a run's volume
  };

  Kind kind = Kind::cell;
  CellIndex<3> cell{};
  double weight = 0;  // for an extreme, 0 marks a reading that counts only if there is no other
  Point<3> point{};
  const Surface* surface = nullptr;
  std::size_t number = 0;  // of the surface's element, or the joint's axis
  CellPair joint{};        // from the cell
  const Source* source = nullptr;
};

/// Lists the readings of a selection whose cells lie in a block.
template <class Visit>
class SelectionWalker {
  using Kind = LocalReading::Kind;
  using Subject = Query::Subject;

 public:
  SelectionWalker(const Network& network, const Query& query, const CellBlock<3>& own,
                  const Visit& visit)
      : network_{network}, mesh_{network.mesh}, query_{query}, own_{own}, visit_{visit} {
    for (std::size_t axis = 0; axis < 3; ++axis) fit_axis(axis);
  }

  /// Returns the volume or the area that was met.
  double run() {
    if (query_.kind == Query::Kind::listed) {
      for (const auto& [cell, weight] : query_.terms) {
        if (weight != 0 && own_.contains(cell)) emit(Kind::cell, cell, weight);
      }
    } else if (query_.subject == Subject::heater) {
      walk_heaters();
    } else if (query_.kind == Query::Kind::selected_flow) {
      walk_surfaces();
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

  /// Whether the box reaches an outer face, where an insulated boundary has no elements.
  [[nodiscard]] bool reaches_a_face() const {
    bool reaches = false;
    for (std::size_t side = 0; side < 2 * mesh_.dimension; ++side) {
      const AnyAxis& line = mesh_.axis(side / 2);
      if (!mesh_.periodic[side / 2] && (!query_.has_face || number_of(query_.face) == side))
        reaches = reaches || holds(side / 2, line.edge(side % 2 * line.cells()));
    }
    return reaches && query_.subject == Subject::all;
  }

 private:
  /// Snaps the box to cell edges that differ from it by rounding, and finds its cells.
  void fit_axis(std::size_t axis) {
    const AnyAxis& line = mesh_.axis(axis);
    const double tolerance = tolerances_[axis] =
        1e-11 * Interval{line.edge(0), line.edge(line.cells())}.size();
    const auto snap = [&](double place) {
      const std::size_t cell = line.cell_at(place);
      if (magnitude(place - line.edge(cell)) <= tolerance) return line.edge(cell);
      return magnitude(place - line.edge(cell + 1)) <= tolerance ? line.edge(cell + 1) : place;
    };
    Interval& range = box_[axis] = {snap(query_.region[axis].low), snap(query_.region[axis].high)};
    const double widening = range.low == range.high ? tolerance : -tolerance / 2;
    std::size_t first = std::max(own_.first[axis], line.cell_at(range.low - widening));
    std::size_t end =
        std::min(own_.first[axis] + own_.shape[axis], line.cell_at(range.high + widening) + 1);
    if (query_.subject == Subject::solid) {
      first = std::max(first, query_.cells.first[axis]);
      end = std::min(end, query_.cells.first[axis] + query_.cells.shape[axis]);
    }
    cells_.first[axis] = first;
    cells_.shape[axis] = end > first && !range.is_empty() ? end - first : 0;
  }

  [[nodiscard]] bool holds(std::size_t axis, double place) const {
    return place + tolerances_[axis] >= box_[axis].low &&
           place - tolerances_[axis] <= box_[axis].high;
  }

  [[nodiscard]] bool holds(const Point<3>& point) const {
    return holds(0, point[0]) && holds(1, point[1]) && holds(2, point[2]);
  }

  /// The part of a cell that lies in the box.
  [[nodiscard]] Interval overlap(std::size_t axis, std::size_t cell) const {
    return {std::max(box_[axis].low, mesh_.axis(axis).edge(cell)),
            std::min(box_[axis].high, mesh_.axis(axis).edge(cell + 1))};
  }

  [[nodiscard]] bool is_selected(const CellIndex<3>& cell) const {
    if (!CellBlock<3>{{}, network_.window.whole}.contains(cell)) return false;
    const std::size_t flat = network_.window.flat_of(cell);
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
    const std::size_t flat = network_.window.flat_of(cell);
    double size = network_.volume_share(flat);
    Point<3> middle = mesh_.centre(cell);
    Region part;
    bool is_whole = true;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const AnyAxis& line = mesh_.axis(axis);
      const auto [low, high] = part[axis] = overlap(axis, cell[axis]);
      const bool is_flat = box_[axis].low == box_[axis].high;
      // A flat box between two cells belongs to the higher one.
      if (low > high || (low == high && !is_flat) ||
          (low == line.edge(cell[axis] + 1) && is_selected(beside(cell, axis, 1))))
        return;
      size *= is_flat ? 1 : mesh_.extent(axis, low, high);
      if (low == line.edge(cell[axis]) && high == line.edge(cell[axis] + 1)) continue;
      middle[axis] = (low + high) / 2;
      is_whole = false;
    }
    met_ += size;
    if (!query_.is_extreme())
      return is_whole || network_.is_near_cut(cell) ? emit(Kind::cell, cell, size)
                                                    : emit_point(cell, middle, size);
    if (!network_.is_near_cut(cell)) return read_corners(cell, part, 3);
    emit(Kind::cell, cell,
         (network_.cut_marks[flat] & CutMark::centre_is_outside) == 0 && holds(mesh_.centre(cell))
             ? 1
             : 0);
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
            end != (side == 0 ? box_[axis].low : box_[axis].high) && is_selected(other) &&
            (flat_axis == 3 || reading_.surface->number_on(network_.window.flat_of(other)));
        if (!goes_on) places[axis][counts[axis]++] = end;
      }
    }
    for_each_index(counts, [&](const CellIndex<3>& pick, std::size_t) {
      emit_point(cell, {places[0][pick[0]], places[1][pick[1]], places[2][pick[2]]}, 1);
    });
  }

  /// How much of a cell's side lies in the box, and in one of some rectangles if there are any.
  [[nodiscard]] double share_of_side(const CellIndex<3>& cell, Face face,
                                     const Buffer<Region>& rectangles = {}) const {
    if (!holds(axis_of(face), mesh_.axis(axis_of(face)).edge(cell[axis_of(face)] + side_of(face))))
      return 0;
    std::array<double, 2> areas{};  // in the box, and in all
    for (std::size_t i = 0; i < std::max<std::size_t>(rectangles.size(), 1); ++i) {
      for (std::size_t pass = 0; pass < 2; ++pass) {
        double area = 1;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          if (axis == axis_of(face)) continue;
          const AnyAxis& line = mesh_.axis(axis);
          Interval range = pass == 0 ? overlap(axis, cell[axis])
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
    const std::size_t flat = network_.window.flat_of(cell);
    for (std::size_t side = 0; side < 2 * mesh_.dimension; ++side) {
      const auto face = static_cast<Face>(side);
      const CellIndex<3> other = beside(cell, side / 2, side % 2);
      if (!CellBlock<3>{{}, network_.window.whole}.contains(other) || is_selected(other)) continue;
      const std::size_t next = network_.window.flat_of(other);
      const double share = share_of_side(cell, face);
      if (network_.is_void(next) || share == 0) continue;
      const auto turn = [&](CellPair& pair) {
        if (side % 2 == 0)
          pair = {pair.next, pair.flat, pair.area, {pair.depths[1], pair.depths[0]}, pair.contact};
      };
      reading_.joint = {flat,
                        next,
                        mesh_.area(cell, face),
                        {mesh_.half_width(cell, face), mesh_.half_width(other, opposite(face))}};
      turn(reading_.joint);
      turn(reading_.joint = as_cut(network_, side / 2, reading_.joint));
      reading_.number = side / 2;
      if (reading_.joint.area == 0) continue;
      if (query_.is_extreme()) {
        emit(Kind::joint_temperature, cell,
             (network_.cut_marks[flat] & CutMark::centre_is_outside) == 0 ? 1 : 0);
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
            network_.window.cell_at(index_at(network_.window.shape, element.cell));
        if (own_.contains(cell)) read_element(surface, element, cell);
      }
    }
  }

  void read_element(const Surface& surface, const SurfaceElement& element,
                    const CellIndex<3>& cell) {
    const bool is_cut = surface.is_cut || network_.is_near_cut(cell);
    double share = is_cut && holds(surface.points[reading_.number]) ? 1 : 0;
    if (!is_cut) share = share_of_side(cell, surface.face, surface.rectangles);
    if (share == 0) return;
    met_ += share * element.area;
    if (query_.kind == Query::Kind::selected_flow)
      return emit(Kind::surface_flow, cell, query_.subject == Subject::solid ? -share : share);
    if (!query_.is_extreme()) return emit(Kind::surface_temperature, cell, share * element.area);
    if (is_cut)
      return emit(Kind::surface_temperature, cell, surface.is_beyond(reading_.number) ? 0 : 1);
    if (query_.subject != Subject::space) return;
    Region side{overlap(0, cell[0]), overlap(1, cell[1]), overlap(2, cell[2])};
    const std::size_t axis = axis_of(surface.face);
    side[axis].low = side[axis].high = mesh_.axis(axis).edge(cell[axis] + side_of(surface.face));
    read_corners(cell, side, axis);
  }

  void walk_heaters() {
    for (const Source& source : network_.sources) {
      reading_.source = &source;
      for (std::size_t i = 0; source.heater == query_.part && i < source.runs.size(); ++i) {
        const HeatedRun& run = source.runs[i];
        for (std::size_t flat = run.first; flat < run.first + run.count; ++flat) {
          const CellIndex<3> cell = index_at(network_.window.shape, flat);
          if (!cells_.contains(cell)) continue;
          double share = 1;
          for (std::size_t axis = 0; axis < 3; ++axis)
            share *= overlap(axis, cell[axis]).width() / mesh_.axis(axis).width(cell[axis]);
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
  Region box_;
  std::array<double, 3> tolerances_{};
  CellBlock<3> cells_;  // that are its own, and may lie in the box
  LocalReading reading_;
  double met_ = 0;
};

/// Calls `visit(reading)` for this process's own cells, and returns the factor on their sum.
/// `network` may be the whole of which `window` is a rank's share. Collective.
template <class Visit>
double for_each_reading(const Network& network, const Window& window, const Query& query,
                        const Visit& visit) {
  SelectionWalker walker{network, query, window.block(), visit};
  const double met = window.sum(walker.run());
  if (query.kind == Query::Kind::listed) return 1;
  const bool is_flow = query.kind == Query::Kind::selected_flow;
  if (met == 0 && query.name != nullptr)
    fail("no part of \"", query.name, "\" lies in the probe's box");
  if (met == 0 && !is_flow) fail("there is no solid in the probe's box");
  if (met == 0 && !walker.reaches_a_face())
    fail("the box of a HeatFlowFrom must hold some boundary", query.has_face ? " on that face" : "",
         ", but it holds none");
  return query.kind == Query::Kind::selected_mean ? 1 / met : 1;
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
  return sign * highest[highest[0] > -unbounded ? 0 : 1];
}

}  // namespace calor::detail
