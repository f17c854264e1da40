#pragma once

#include <calor/io/summary/inventory.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

// What a summary says deserves a second look.
namespace calor::detail {

class Notes {
  using Rows = std::set<std::uint32_t>;

 public:
  explicit Notes(Inventory& found) : found_{found}, network_{found.network} {}

  void add_all() {
    if (found_.look.has_cells_alone()) found_.summary.notes.emplace_back(cells_alone_note);
    add(found_.netted, "Some boundaries of ",
        " count only by their sum. If one heats and another cools, more heat goes in and out than "
        "the balance shows.");
    check_scale();
    if (network_.assembly) {
      check_contacts(*network_.assembly);
      check_shapes(*network_.assembly);
    }
    if (found_.look.has_field() && !is_level(found_.range)) check_field();
  }

 private:
  /// One note for all the parts of which the same is true.
  void add(const Rows& rows, const char* before, const std::string& after) {
    constexpr std::size_t most_named = 6;
    if (rows.empty()) return;
    std::string text = before;
    std::size_t count = 0;
    for (auto row = rows.begin(); row != rows.end() && count < most_named; ++row) {
      ++count;
      if (count > 1) text += count == rows.size() ? " and " : ", ";
      append(text, "\"", printable(found_.rows()[*row].name), "\"");
    }
    if (count < rows.size()) append(text, " and ", rows.size() - count, " more");
    found_.summary.notes.push_back(text + after);
  }

  /// The lowest value of an input at a point: now, or at the start, where a fire is still cold.
  [[nodiscard]] double coldest_of(const Input& input, const Point<3>& point) const {
    double coldest = input.at(found_.look.state.time, point);
    if (input.samples) coldest = std::min(coldest, std::ranges::min(input.samples->values()));
#ifdef CALOR_HAS_EXCEPTIONS
    try {
      return std::min(coldest, input.at(0, point));
    } catch (const std::exception&) {
      return coldest;  // The run started later, and the function has no value at 0.
    }
#else
    return coldest;
#endif
  }

  void check_scale() {
    constexpr double coldest_likely = 200;  // K; colder than any sky or weather
    if (found_.absolute_zero != 0) return;
    Rows rows;
    double coldest = unbounded;
    for (const Surface& surface : network_.surfaces) {
      for (const std::size_t number : surface.parts) {
        if (!network_.parts[number].draws()) continue;
        const Point<3> point =
            network_.input_point(surface, 0, network_.centre(surface.elements[0].cell), 0);
        const double value =
            coldest_of(found_.look.state.inputs[*network_.parts[number].input], point);
        if (value < coldest_likely) rows.insert(found_.row_of(surface));
        coldest = std::min(coldest, value);
      }
    }
    if (rows.empty() && found_.range.low < coldest_likely) {
      coldest = found_.range.low;
      for (std::uint32_t row = 0; row < found_.rows().size(); ++row) {
        if (found_.rows()[row].lowest.value_or(unbounded) < coldest_likely) rows.insert(row);
      }
    }
    add(rows, "Radiation is in kelvin here, and the temperature of ",
        joined_text(" is as low as ", digits_of(coldest, 5), " K, which is ",
                    digits_of(coldest + Celsius::absolute_zero, 5),
                    " \xc2\xb0"
                    "C. If you meant \xc2\xb0"
                    "C, give Celsius{} to the radiation."));
  }

  void check_contacts(const PartList& list) {
    std::vector<bool> has_solid(found_.rows().size());
    std::vector<bool> has_boundary(found_.rows().size());
    found_.for_each_joint([&](const CellPair& joint, std::size_t) {
      has_solid[found_.row_of(joint.flat)] = true;
      has_solid[found_.row_of(joint.next)] = true;
    });
    for (const Surface& surface : network_.surfaces) {
      if (list.is_insulated(found_.row_of(surface))) continue;
      for (const SurfaceElement& element : surface.elements) {
        has_boundary[found_.row_of(element.cell)] = true;
        // Across such a gap, solids are meant to be apart.
        if (list.radiates(found_.row_of(surface))) has_solid[found_.row_of(element.cell)] = true;
      }
    }
    Rows alone;
    Rows apart;

    for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
      if (!list.is_solid(part) || has_solid[part] || list.is_linked(part)) continue;
      if (!has_boundary[part]) alone.insert(part);
      if (has_boundary[part] && list.solids.size() > 1) apart.insert(part);
    }
    add(alone, "Nothing touches ", ": no other solid, and no space that takes heat.");
    add(apart, "No other solid touches ", ". If one should, look for a gap in the coordinates.");

    if (network_.loose_solid != nullptr && !alone.contains(list.find(network_.loose_solid)))
      add({list.find(network_.loose_solid)}, "Nothing ties all of ",
          " to a temperature, so the body has no steady state.");
  }

  /// Along how many axes the cell at a point is more than twice as wide as something.
  [[nodiscard]] int axes_too_wide(const Point<3>& point, const Point<3>& sizes) const {
    const PlacedCell cell = network_.cell_at(point);
    int count = 0;
    for (std::size_t axis = 0; axis < network_.dimension(); ++axis)
      count += sizes[axis] > 0 && cell.width(axis) > 2 * sizes[axis] ? 1 : 0;
    return count;
  }

  void check_shapes(const PartList& list) {
    std::vector<bool> has_whole_cell(found_.rows().size());
    found_.for_each_solid_cell([&](const PlacedCell&, std::size_t flat) {
      if (!network_.has_mark(flat, CutMark::cut)) has_whole_cell[found_.row_of(flat)] = true;
    });
    Rows coarse;
    for (const std::uint32_t solid : list.solids) {
      if (!has_whole_cell[solid]) coarse.insert(solid);
    }
    // A round hole that is narrower than the cells in its wall.
    for (const Figure& figure : list.figures) {
      const Point<3> radii{figure.girth_along(0), figure.girth_along(1), figure.girth_along(2)};
      if (!list.is_space(figure.part)) continue;
      for (const Surface& surface : network_.surfaces) {
        if (!surface.is_cut || surface.space != figure.part) continue;
        if (std::ranges::any_of(surface.points, [&](const Point<3>& point) {
              return meet(figure.bounds, region_at(point)) && axes_too_wide(point, radii) >= 2;
            }))
          coarse.insert(figure.part);
      }
    }
    // A heater may be thin along one axis, as a film is.
    for (const Source& source : network_.sources) {
      const std::uint32_t part = found_.row_of(source);
      if (part == found_.source_row) continue;
      const Region box = overlap_of(list.parts[part].box, found_.mesh().bounds());
      if (list.is(Part::Kind::heater, part) &&
          axes_too_wide(middle_of(box), {box[0].width(), box[1].width(), box[2].width()}) >= 2)
        coarse.insert(part);
      for (std::size_t leg = 0; source.spot && leg < source.spot->points.size(); ++leg) {
        const std::vector<Point<3>>& points = source.spot->points;
        const Point<3> middle =
            middle_of(source.spot->reach(points[leg], points[leg - (leg > 0 ? 1 : 0)]));
        if (axes_too_wide(middle, source.spot->deviations) >= 2) coarse.insert(part);
      }
    }
    add(coarse, "The grid does not resolve the shape of ",
        ": the cells there are about as large, or larger. Refine them, or check the result with "
        "grid_error.");
  }

  /// A straight profile is exact on any cells, so it looks for bends: between three cells in a row,
  /// and within the last half cell of a solid that is heated or not yet steady.
  void check_field() {
    // Shares of the body's range. A parabola's cells are off by a quarter of its bend.
    constexpr double sharpest_bend = 0.1;
    constexpr double steepest_end = 0.25;
    const AnyCells& cells = found_.look.state.cells;
    Rows rough;
    Inventory::Extreme worst;
    found_.for_each_solid_cell([&](const PlacedCell& cell, std::size_t flat) {
      const CellIndex<3>& shape = cell.block->window.shape;
      const std::array<std::size_t, 3> strides{shape[1] * shape[2], shape[2], 1};
      for (std::size_t axis = 0; axis < network_.dimension(); ++axis) {
        const std::size_t i = cell.index[axis];
        if (i == 0 || i + 1 == shape[axis]) continue;
        const std::array beside{flat - strides[axis], flat + strides[axis]};
        const auto is_unlike = [&](std::size_t other) {
          return network_.substance_number(other) != network_.substance_number(flat) ||
                 network_.has_mark(other, CutMark::altered | CutMark::cut);
        };
        if (is_unlike(flat) || is_unlike(beside[0]) || is_unlike(beside[1])) continue;
        const AnyAxis& line = cell.mesh().axis(axis);
        const double share =
            (line.centre(i) - line.centre(i - 1)) / (line.centre(i + 1) - line.centre(i - 1));
        const double straight = cells[beside[0]] + share * (cells[beside[1]] - cells[beside[0]]);
        const double bend = magnitude(cells[flat] - straight);
        if (bend <= sharpest_bend * found_.range.width()) continue;
        rough.insert(found_.row_of(flat));
        if (bend > worst.value) worst = {bend, cell.centre(), flat};
      }
    });
    for (std::uint32_t row = 0; row < found_.rows().size(); ++row) {
      const auto heats = [&](const Source& source) { return found_.row_of(source) == row; };
      if (!found_.is_solid(row) ||
          (found_.summary.is_steady && std::ranges::none_of(network_.sources, heats)))
        continue;
      const PartSummary& part = found_.rows()[row];
      const Interval& own = found_.ranges[row];
      const double last = std::max(*part.highest - own.high, own.low - *part.lowest);
      if (last > steepest_end * found_.range.width() &&
          (!found_.summary.is_steady || last > 2 * own.width()))
        rough.insert(row);
    }
    add(rough, "The grid does not resolve the temperature in ",
        joined_text(": it bends sharply within a cell or two",
                    worst.value > 0 ? ", most at " + place_in(found_.mesh(), worst.point) : "",
                    ". If that place matters, try finer cells."));
  }

  Inventory& found_;
  const Network& network_;
};

}  // namespace calor::detail
