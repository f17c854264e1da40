#pragma once

#include <calor/kernels/dense/combination.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

// Products of a few columns that are each as long as a body has cells. They work on pieces that
// fit the cache, and their rounding does not depend on the number of threads.
namespace calor::detail {

using LongColumn = Buffer<double>;
using ColumnList = std::span<const double* const>;

inline constexpr std::size_t column_piece = 512;  // rows

/// Threads share up to so many tasks, each of which has its own sums.
inline std::size_t tasks_for(std::size_t rows) {
  return std::clamp<std::size_t>(rows / column_piece, 1, 16);
}

inline std::vector<const double*> list_of(const std::vector<LongColumn>& columns) {
  std::vector<const double*> list;
  list.reserve(columns.size());
  for (const LongColumn& column : columns) list.push_back(column.data());
  return list;
}

/// Calls `work(task, first row, rows)` for each piece.
template <class Work>
void for_each_piece(std::size_t rows, const Work& work) {
  const std::size_t tasks = tasks_for(rows);
  run_tasks(tasks, rows, [&](std::size_t task) {
    const IndexRange pieces = share_of(divide_up(rows, column_piece), task, tasks);
    for (std::size_t piece = pieces.begin; piece < pieces.end; ++piece)
      work(task, piece * column_piece, std::min(column_piece, rows - piece * column_piece));
  });
}

/// Adds the overlaps of some rows of two lists of columns to `sums`, which is of (left, right).
struct OverlapLoop {
  ColumnList left;
  std::size_t first;                // the row of `left` at which the piece starts
  MatrixBlock<const double> right;  // the piece of each column, as a row
  std::size_t width;                // of `right`
  std::size_t count;                // rows
  double* sums;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    std::size_t i = 0;
    for (; i + 4 <= left.size(); i += 4) with_all<Lanes, 4>(i);
    for (; i < left.size(); ++i) with_all<Lanes, 1>(i);
  }

  template <std::size_t Lanes, std::size_t Lefts>
  CALOR_INLINE void with_all(std::size_t i) const {
    std::size_t j = 0;
    for (; j + 3 <= width; j += 3) add_tile<Lanes, Lefts, 3>(i, j);
    for (; j < width; ++j) add_tile<Lanes, Lefts, 1>(i, j);
  }

  /// Summed in registers.
  template <std::size_t Lanes, std::size_t Lefts, std::size_t Rights>
  CALOR_INLINE void add_tile(std::size_t i, std::size_t j) const {
    using P = Pack<double, Lanes>;
    std::array<P, Lefts * Rights> tile{};
    const std::size_t packed = count / Lanes * Lanes;
    for (std::size_t k = 0; k < packed; k += Lanes) {
      CALOR_UNROLL
      for (std::size_t a = 0; a < Lefts; ++a) {
        const P values = P::load(left[i + a] + first + k);
        CALOR_UNROLL
        for (std::size_t b = 0; b < Rights; ++b)
          tile[b * Lefts + a] =
              tile[b * Lefts + a].plus_product(values, P::load(right.at(j + b, k)));
      }
    }
    CALOR_UNROLL
    for (std::size_t entry = 0; entry < tile.size(); ++entry) {
      const std::size_t a = i + entry % Lefts;
      const std::size_t b = j + entry / Lefts;
      double sum = 0;
      for (const double lane : tile[entry].split()) sum += lane;
      for (std::size_t k = packed; k < count; ++k) sum += left[a][first + k] * *right.at(b, k);
      sums[b * left.size() + a] += sum;
    }
  }
};

/// The transpose of `left`, times `right`, which should be the narrower.
inline Matrix overlaps_of(ColumnList left, ColumnList right, std::size_t rows) {
  const std::size_t width = right.size();
  std::vector<Matrix> sums(tasks_for(rows), Matrix::Zero(to_index(left.size()), to_index(width)));
  // Long columns start alike within a page, and so would evict each other from the cache.
  const std::size_t stride = std::min(rows, column_piece) + cache_line / sizeof(double);
  Buffer<double> copies(width == 1 ? 0 : sums.size() * width * stride);
  for_each_piece(rows, [&](std::size_t task, std::size_t first, std::size_t count) {
    double* const copy = width == 1 ? nullptr : copies.data() + task * width * stride;
    for (std::size_t j = 0; width > 1 && j < width; ++j)
      std::copy_n(right[j] + first, count, copy + j * stride);
    run_vectorised<double>(OverlapLoop{left,
                                       first,
                                       {width == 1 ? right[0] + first : copy, stride},
                                       width,
                                       count,
                                       sums[task].data()});
  });
  for (std::size_t task = 1; task < sums.size(); ++task) sums[0] += sums[task];
  return std::move(sums[0]);
}

/// Adds `columns` times column j of `weights` to target j.
inline void add_combinations(std::span<double* const> targets, ColumnList columns,
                             const Matrix& weights, std::size_t rows) {
  for_each_piece(rows, [&](std::size_t, std::size_t first, std::size_t count) {
    constexpr std::size_t at_once = 8;
    for (std::size_t group = 0; group < columns.size(); group += at_once) {
      for (std::size_t j = 0; j < targets.size(); ++j) {
        Combination<double> sum;
        sum.add(1, targets[j] + first, 0);
        for (std::size_t i = group; i < std::min(group + at_once, columns.size()); ++i)
          sum.add(weights(to_index(i), to_index(j)), columns[i] + first, 0);
        sum.write(targets[j] + first, count);
      }
    }
  });
}

/// columns = columns * turn, in place. `turn` is no wider than it is high.
inline void turn_columns(std::vector<LongColumn>& columns, const Matrix& turn) {
  if (columns.empty()) return;
  const std::size_t height = to_size(turn.rows());
  const std::size_t width = to_size(turn.cols());
  const std::size_t room = column_piece * (height + width);
  Buffer<double> scratch(tasks_for(columns[0].size()) * room);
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
