#pragma once

#include <calor/core/checks.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace calor {

/// A line cut into cells. Edge i is the low side of cell i; positions are in m.
template <class Type>
concept GridAxis = requires(const Type& axis, std::size_t cell, double position) {
  { axis.cells() } -> std::same_as<std::size_t>;
  { axis.edge(cell) } -> std::same_as<double>;
  { axis.centre(cell) } -> std::same_as<double>;
  { axis.width(cell) } -> std::same_as<double>;
  { axis.cell_at(position) } -> std::same_as<std::size_t>;
};

/// Equal cells from 0 to `length`.
class Axis {
 public:
  template <std::integral Count>
  constexpr Axis(double length, Count cells)
      : length_{detail::require_positive(length, "the length of an axis (m)")},
        cells_{detail::require_count(cells, 1, "the cell count of an axis")},
        width_{detail::require_positive(length / static_cast<double>(cells), "a cell's width")} {}

  [[nodiscard]] constexpr double length() const { return length_; }
  [[nodiscard]] constexpr std::size_t cells() const { return cells_; }
  [[nodiscard]] constexpr double width(std::size_t /*cell*/) const { return width_; }

  [[nodiscard]] constexpr double edge(std::size_t number) const {
    return number == cells_ ? length_ : static_cast<double>(number) * width_;
  }

  [[nodiscard]] constexpr double centre(std::size_t cell) const {
    return (static_cast<double>(cell) + 0.5) * width_;
  }

  /// The cell that holds `position`, or the nearest one.
  [[nodiscard]] constexpr std::size_t cell_at(double position) const {
    return std::min(cells_ - 1,
                    static_cast<std::size_t>(std::clamp(position, 0.0, length_) / width_));
  }

 private:
  double length_;
  std::size_t cells_;
  double width_;
};

namespace detail {

/// Positions on the axis that are closer than this count as the same.
template <GridAxis Type>
constexpr double rounding_of(const Type& axis) {
  return 8 * epsilon * std::max(magnitude(axis.edge(0)), magnitude(axis.edge(axis.cells())));
}

}  // namespace detail
}  // namespace calor
