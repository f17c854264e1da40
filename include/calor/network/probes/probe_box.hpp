#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/network/probes/readings.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

namespace calor::detail {

/// The box of a selection on a grid of `Rank` axes. It snaps to cell edges that differ from it only
/// by rounding, and may be flat.
template <class Cells, std::size_t Rank>
class ProbeBox {
 public:
  /// What lies in the box of one cell.
  struct Part {
    Region region{};
    Point<3> middle{};
    double size = 1;  // its volume, or its area or length if the box is flat
    bool is_whole = true;
  };

  constexpr ProbeBox(const Cells& grid, const Region& region) : grid_{&grid} {
    for (std::size_t axis = 0; axis < Rank; ++axis) {
      const auto& line = grid.axis(axis);
      tolerances_[axis] = face_tolerance({line.edge(0), line.edge(line.cells())});
      ranges_[axis] = {snapped(axis, region[axis].low), snapped(axis, region[axis].high)};
    }
  }

  [[nodiscard]] constexpr const Interval& range(std::size_t axis) const { return ranges_[axis]; }

  /// Those of some cells that may lie in the box.
  [[nodiscard]] constexpr CellBlock<3> cells_among(CellBlock<3> block) const {
    for (std::size_t axis = 0; axis < Rank; ++axis) {
      const auto& line = grid_->axis(axis);
      const auto [low, high] = ranges_[axis];
      const double widening = low == high ? tolerances_[axis] : -tolerances_[axis] / 2;
      const std::size_t first = std::max(block.first[axis], line.cell_at(low - widening));
      const std::size_t end =
          std::min(block.first[axis] + block.shape[axis], line.cell_at(high + widening) + 1);
      block.first[axis] = first;
      block.shape[axis] = end > first && low <= high ? end - first : 0;
    }
    return block;
  }

  [[nodiscard]] constexpr bool holds(std::size_t axis, double place) const {
    return place + tolerances_[axis] >= ranges_[axis].low &&
           place - tolerances_[axis] <= ranges_[axis].high;
  }

  [[nodiscard]] constexpr bool holds(const Point<Rank>& point) const {
    bool is_inside = true;
    for (std::size_t axis = 0; axis < Rank; ++axis)
      is_inside = is_inside && holds(axis, point[axis]);
    return is_inside;
  }

  /// Whether some of an outer face of the grid lies in the box.
  [[nodiscard]] constexpr bool reaches(Face face) const {
    const auto& across = grid_->axis(axis_of(face));
    bool does = holds(axis_of(face), across.edge(side_of(face) * across.cells()));
    for (std::size_t axis = 0; axis < Rank; ++axis) {
      const auto& line = grid_->axis(axis);
      does = does && ranges_[axis].low <= line.edge(line.cells()) &&
             ranges_[axis].high >= line.edge(0);
    }
    return does;
  }

  [[nodiscard]] constexpr Interval overlap(std::size_t axis, std::size_t cell) const {
    return {std::max(ranges_[axis].low, grid_->axis(axis).edge(cell)),
            std::min(ranges_[axis].high, grid_->axis(axis).edge(cell + 1))};
  }

  /// A flat box between two cells belongs to the higher one, if `counts_beyond(axis)`.
  template <class Counts>
  [[nodiscard]] constexpr std::optional<Part> part_of(const CellIndex<3>& cell,
                                                      const Counts& counts_beyond) const {
    Part part;
    for (std::size_t axis = 0; axis < Rank; ++axis) {
      const auto& line = grid_->axis(axis);
      part.region[axis] = overlap(axis, cell[axis]);
      const auto [low, high] = part.region[axis];
      const bool is_flat = ranges_[axis].low == ranges_[axis].high;
      const double end = line.edge(cell[axis] + 1);
      if (low > high || (low == high && !is_flat) || (low == end && counts_beyond(axis)))
        return std::nullopt;
      part.size *= is_flat ? 1 : grid_->extent(axis, low, high);
      const bool is_whole = low == line.edge(cell[axis]) && high == end;
      part.middle[axis] = is_whole ? line.centre(cell[axis]) : (low + high) / 2;
      part.is_whole = part.is_whole && is_whole;
    }
    return part;
  }

 private:
  [[nodiscard]] constexpr double snapped(std::size_t axis, double place) const {
    const auto& line = grid_->axis(axis);
    const std::size_t cell = line.cell_at(place);
    if (magnitude(place - line.edge(cell)) <= tolerances_[axis]) return line.edge(cell);
    return magnitude(place - line.edge(cell + 1)) <= tolerances_[axis] ? line.edge(cell + 1)
                                                                       : place;
  }

  const Cells* grid_;
  Region ranges_{};
  std::array<double, 3> tolerances_{};
};

}  // namespace calor::detail
