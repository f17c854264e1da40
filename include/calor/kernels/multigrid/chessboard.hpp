#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/live_runs.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace calor::detail {

/// A layout of a box's cells in which each colour of the chessboard is one run of memory, and each
/// neighbour of a cell lies a fixed distance away in the other run. So a sweep is one flat loop of
/// whole vectors, however short the rows are.
///
/// Rows and planes are padded to odd lengths, which makes a cell's colour the last bit of its flat
/// index. Padding and the margins around the runs have no links, and hold 0.
class Chessboard {
 public:
  static constexpr std::size_t widest_pack = 16;

  Chessboard() = default;
  explicit Chessboard(const CellIndex<3>& shape)
      : shape_{shape},
        strides_{(shape[1] | 1U) * (shape[2] | 1U), shape[2] | 1U, 1},
        half_{whole_packs(divide_up(shape[0] * strides_[0], 2))},
        margin_{whole_packs(strides_[shape[0] > 1 ? 0 : 1] / 2 + 1)} {}

  [[nodiscard]] const CellIndex<3>& shape() const { return shape_; }
  /// The length of an array, and of one colour's run in it.
  [[nodiscard]] std::size_t size() const { return 2 * half_ + 3 * margin_; }
  [[nodiscard]] std::size_t half() const { return half_; }
  [[nodiscard]] std::size_t start(std::size_t colour) const {
    return margin_ + colour * (half_ + margin_);
  }
  [[nodiscard]] std::size_t stride(std::size_t axis) const { return strides_[axis]; }

  [[nodiscard]] std::size_t padded_index(const CellIndex<3>& cell) const {
    return cell[0] * strides_[0] + cell[1] * strides_[1] + cell[2];
  }
  [[nodiscard]] std::size_t place_of(std::size_t padded) const {
    return start(padded % 2) + padded / 2;
  }

  /// Where the neighbour after the first cell of a colour lies. That before it is a stride less.
  [[nodiscard]] std::size_t next_place(std::size_t colour, std::size_t axis) const {
    return start(1 - colour) + strides_[axis] / 2 + colour;
  }

  /// Calls `visit(row-major index, place, count)` for runs of cells whose places follow each other,
  /// and whose indices rise by two. It uses threads, and leaves out the rows with no live cell.
  template <class Visit>
  void for_each_run(const LiveRuns& live, const Visit& visit) const {
    const std::size_t axis = shape_[2] > 1 ? 2 : 1;
    const std::size_t length = shape_[axis];
    const std::size_t rows = count_of(shape_) / length;
    const std::size_t share = divide_up(block_length, length);
    run_tasks(divide_up(rows, share), count_of(shape_), [&](std::size_t task) {
      for (std::size_t row = task * share; row < std::min(rows, (task + 1) * share); ++row) {
        if (live.skips(row)) continue;
        const std::size_t first = axis == 2 ? padded_index({row / shape_[1], row % shape_[1], 0})
                                            : padded_index({row, 0, 0});
        for (std::size_t i = 0; i < 2; ++i)
          visit(row * length + i, place_of(first + i), (length + 1 - i) / 2);
      }
    });
  }

  /// board = scale * cells.
  template <class Real>
  void arrange(const Real* cells, Real scale, Buffer<float>& board,
               const LiveRuns& live = {}) const {
    board.resize(size());
    for_each_run(live, [&](std::size_t first, std::size_t place, std::size_t count) {
      for (std::size_t i = 0; i < count; ++i)
        board[place + i] = static_cast<float>(scale * cells[first + 2 * i]);
    });
  }

  /// cells = scale * board.
  void restore(const Buffer<float>& board, double scale, double* cells,
               const LiveRuns& live = {}) const {
    for_each_run(live, [&](std::size_t first, std::size_t place, std::size_t count) {
      for (std::size_t i = 0; i < count; ++i)
        cells[first + 2 * i] = scale * static_cast<double>(board[place + i]);
    });
  }

 private:
  static std::size_t whole_packs(std::size_t count) {
    return divide_up(count, widest_pack) * widest_pack;
  }

  CellIndex<3> shape_{};
  CellIndex<3> strides_{};
  std::size_t half_ = 0;
  std::size_t margin_ = 0;
};

}  // namespace calor::detail
