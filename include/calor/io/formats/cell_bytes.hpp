#pragma once

#include <calor/core/point.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <string_view>
#include <tuple>
#include <vector>

// Numbers go to binary files as they lie in memory, and each format is told the byte order.
namespace calor::detail {

inline constexpr bool is_little_endian = std::endian::native == std::endian::little;

template <class Value>
std::string_view bytes_of(const Value* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(Value)};
}

/// Cells in memory, with a stride in cells for each axis.
template <class Real, std::size_t Dim>
struct StridedCells {
  const Real* first;
  CellIndex<Dim> shape{};
  CellIndex<Dim> strides{};

  /// The same cells, with the first axis as the one that runs fastest.
  [[nodiscard]] StridedCells transposed() const {
    StridedCells result = *this;
    std::ranges::reverse(result.shape);
    std::ranges::reverse(result.strides);
    return result;
  }

  [[nodiscard]] Real at(const CellIndex<Dim>& cell) const {
    std::size_t offset = 0;
    for (std::size_t axis = 0; axis < Dim; ++axis) offset += cell[axis] * strides[axis];
    return first[offset];
  }

  /// In row-major order.
  [[nodiscard]] std::vector<Real> copied() const {
    std::vector<Real> cells(count_of(shape));
    for_each_index(shape,
                   [&](const CellIndex<Dim>& cell, std::size_t flat) { cells[flat] = at(cell); });
    return cells;
  }

  /// Calls `write(bytes)` with runs of the cells, in row-major order, and never copies them all.
  template <class Write>
  void write_to(const Write& write) const {
    std::vector<Real> run(std::min<std::size_t>(count_of(shape), 1U << 18U));
    std::size_t filled = 0;
    for_each_index(shape, [&](const CellIndex<Dim>& cell, std::size_t flat) {
      run[filled++] = at(cell);
      if (filled < run.size() && flat + 1 < count_of(shape)) return;
      write(bytes_of(run.data(), filled));
      filled = 0;
    });
  }
};

template <class Real, std::size_t Dim>
StridedCells<Real, Dim> row_major_cells(const Real* first, const CellIndex<Dim>& shape) {
  StridedCells<Real, Dim> cells{first, shape};
  std::size_t stride = 1;
  for (std::size_t axis = Dim; axis-- > 0; stride *= shape[axis]) cells.strides[axis] = stride;
  return cells;
}

/// The cells of a stepper or of a steady state, valid until it steps.
template <class Run>
auto cells_of(const Run& run) {
  const auto field = run.field();
  using Field = decltype(field);
  constexpr std::size_t dimension = std::tuple_size_v<typename Field::shape_type>;
  StridedCells<typename Field::value_type, dimension> cells{field.data() + field.data_offset()};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    cells.shape[axis] = field.shape()[axis];
    cells.strides[axis] = static_cast<std::size_t>(field.strides()[axis]);
  }
  return cells;
}

}  // namespace calor::detail
