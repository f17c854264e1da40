#pragma once

#include <calor/kernels/dense/matrix_product.hpp>
#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Takes a row-major array of the shape (outer, size, inner) into the modes of its middle axis and
/// back. Holds two dense matrices of size x size; a pass costs 2 * size flops a cell.
class AxisTransform {
 public:
  AxisTransform(const AxisModes& modes, std::size_t outer, std::size_t inner)
      : outer_{outer},
        size_{modes.values.size()},
        inner_{inner},
        workers_{workers_for(outer * size_ * inner)},
        to_modes_(size_ * size_),
        to_cells_(size_ * size_) {
    // Along the last axis the matrix multiplies from the right, so it is transposed.
    const std::size_t down = inner == 1 ? 1 : size_;
    const std::size_t across = inner == 1 ? size_ : 1;
    for (std::size_t mode = 0; mode < size_; ++mode) {
      for (std::size_t cell = 0; cell < size_; ++cell) {
        const double entry = modes.vectors[mode * size_ + cell];
        to_modes_[mode * down + cell * across] = entry * modes.mass[cell];
        to_cells_[cell * down + mode * across] = entry;
      }
    }
  }

  void to_modes(const double* in, double* out) const { apply(to_modes_, in, out); }
  void to_cells(const double* in, double* out) const { apply(to_cells_, in, out); }

  /// The modes of one line.
  [[nodiscard]] std::vector<double> modes_of(const std::vector<double>& line) const {
    std::vector<double> modes(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j)
        modes[inner_ == 1 ? j : i] += to_modes_[i * size_ + j] * line[inner_ == 1 ? i : j];
    }
    return modes;
  }

 private:
  void apply(const Buffer<double>& entries, const double* in, double* out) const {
    const MatrixBlock<const double> matrix{entries.data(), size_};
    constexpr std::size_t block = 192;  // rows or columns; a multiple of every register block
    const std::size_t blocks = divide_up(inner_ == 1 ? outer_ : inner_, block);
    const std::size_t tasks = inner_ == 1 ? blocks : blocks * outer_;
    share_blocks(tasks, 1, std::min(workers_, tasks), [&](IndexRange mine) {
      for (std::size_t task = mine.begin; task < mine.end; ++task) {
        const std::size_t first = task % blocks * block;
        if (inner_ == 1) {
          const std::size_t start = first * size_;
          run_vectorised<double>(MatrixProduct{{in + start, size_},
                                               matrix,
                                               {out + start, size_},
                                               std::min(block, outer_ - first),
                                               size_,
                                               size_});
        } else {
          const std::size_t start = task / blocks * size_ * inner_ + first;
          run_vectorised<double>(MatrixProduct{matrix,
                                               {in + start, inner_},
                                               {out + start, inner_},
                                               size_,
                                               size_,
                                               std::min(block, inner_ - first)});
        }
      }
    });
  }

  std::size_t outer_;
  std::size_t size_;
  std::size_t inner_;
  std::size_t workers_;
  Buffer<double> to_modes_;
  Buffer<double> to_cells_;
};

}  // namespace calor::detail
