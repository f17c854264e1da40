#pragma once

#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

// Products of a few columns that are each as long as a body has cells. They work on pieces that
// fit the cache, and their rounding does not depend on the number of threads.
namespace calor::detail {

using LongColumn = Buffer<double>;
using ColumnList = std::span<const double* const>;

inline constexpr std::size_t column_piece = 256;  // rows
inline constexpr std::size_t column_tasks = 16;

inline std::vector<const double*> list_of(const std::vector<LongColumn>& columns) {
  std::vector<const double*> list;
  list.reserve(columns.size());
  for (const LongColumn& column : columns) list.push_back(column.data());
  return list;
}

/// Calls `work(task, first row, rows)` for each piece.
template <class Work>
void for_each_piece(std::size_t rows, const Work& work) {
  run_tasks(column_tasks, rows, [&](std::size_t task) {
    const IndexRange pieces = share_of(divide_up(rows, column_piece), task, column_tasks);
    for (std::size_t piece = pieces.begin; piece < pieces.end; ++piece)
      work(task, piece * column_piece, std::min(column_piece, rows - piece * column_piece));
  });
}

/// The transpose of `left`, times `right`, which should be the narrower.
inline Matrix overlaps_of(ColumnList left, ColumnList right, std::size_t rows) {
  const std::size_t height = left.size();
  const std::size_t width = right.size();
  std::vector<Matrix> sums(column_tasks, Matrix::Zero(to_index(width), to_index(height)));
  const std::size_t room = width <= 2 ? 0 : column_piece * (height + width) + height * width;
  Buffer<double> scratch(column_tasks * room);
  for_each_piece(rows, [&](std::size_t task, std::size_t first, std::size_t count) {
    if (width <= 2) {
      for (std::size_t i = 0; i < height * width; ++i)
        sums[task](to_index(i)) +=
            dot_product(left[i / width] + first, right[i % width] + first, count);
      return;
    }
    double* const lefts = scratch.data() + task * room;
    double* const rights = lefts + column_piece * height;
    double* const part = rights + column_piece * width;
    for (std::size_t i = 0; i < height; ++i) std::copy_n(left[i] + first, count, lefts + i * count);
    for (std::size_t j = 0; j < width; ++j) {
      for (std::size_t k = 0; k < count; ++k) rights[k * width + j] = right[j][first + k];
    }
    run_vectorised<double>(
        MatrixProduct{{lefts, count}, {rights, width}, {part, width}, height, count, width});
    add_scaled(sums[task].data(), 1, part, height * width);
  });
  for (std::size_t task = 1; task < column_tasks; ++task) sums[0] += sums[task];
  return sums[0].transpose();
}

/// Adds `columns` times column j of `weights` to target j.
inline void add_combinations(std::span<double* const> targets, ColumnList columns,
                             const Matrix& weights, std::size_t rows) {
  for_each_piece(rows, [&](std::size_t, std::size_t first, std::size_t count) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      for (std::size_t j = 0; j < targets.size(); ++j)
        add_scaled(targets[j] + first, weights(to_index(i), to_index(j)), columns[i] + first,
                   count);
    }
  });
}

/// columns = columns * turn, in place. `turn` is no wider than it is high.
inline void turn_columns(std::vector<LongColumn>& columns, const Matrix& turn) {
  if (columns.empty()) return;
  const std::size_t height = to_size(turn.rows());
  const std::size_t width = to_size(turn.cols());
  const std::size_t room = column_piece * (height + width);
  Buffer<double> scratch(column_tasks * room);
  for_each_piece(columns[0].size(), [&](std::size_t task, std::size_t first, std::size_t count) {
    double* const before = scratch.data() + task * room;
    double* const after = before + column_piece * height;
    for (std::size_t i = 0; i < height; ++i)
      std::copy_n(columns[i].data() + first, count, before + i * count);
    run_vectorised<double>(MatrixProduct{
        {turn.data(), height}, {before, count}, {after, count}, width, height, count});
    for (std::size_t j = 0; j < width; ++j)
      std::copy_n(after + j * count, count, columns[j].data() + first);
  });
  columns.resize(width);
}

}  // namespace calor::detail
