#pragma once

#include <calor/kernels/buffer.hpp>
#include <calor/kernels/matrix_product.hpp>
#include <calor/kernels/threads.hpp>
#include <calor/kernels/uniform_modes.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Takes a row-major array of the shape (outer, size, inner) into the modes of its middle axis and
/// back. Holds two dense matrices of size x size; a pass costs 2 * size flops a cell.
template <std::floating_point Real>
class AxisTransform {
 public:
  AxisTransform(const UniformModes& modes, std::size_t outer, std::size_t inner)
      : outer_{outer},
        size_{modes.size},
        inner_{inner},
        workers_{workers_for(outer * size_ * inner)},
        to_modes_(size_ * size_),
        to_cells_(size_ * size_) {
    std::vector<double> entries(size_);
    for (std::size_t mode = 0; mode < size_; ++mode) {
      modes.eigenvector(mode, entries.data());
      for (std::size_t cell = 0; cell < size_; ++cell) {
        to_modes_[mode * size_ + cell] = static_cast<Real>(entries[cell]);
        to_cells_[cell * size_ + mode] = static_cast<Real>(entries[cell]);
      }
    }
    // Along the last axis the matrix multiplies from the right, so it is transposed.
    if (inner == 1) to_modes_.swap(to_cells_);
  }

  void to_modes(const Real* in, Real* out) const { apply(to_modes_, in, out); }
  void to_cells(const Real* in, Real* out) const { apply(to_cells_, in, out); }

 private:
  void apply(const Buffer<Real>& entries, const Real* in, Real* out) const {
    const MatrixBlock<const Real> matrix{entries.data(), size_};
    constexpr std::size_t block = 192;  // rows or columns; a multiple of every register block
    const std::size_t blocks = divide_up(inner_ == 1 ? outer_ : inner_, block);
    const std::size_t tasks = inner_ == 1 ? blocks : blocks * outer_;
    share_blocks(tasks, 1, std::min(workers_, tasks), [&](IndexRange mine) {
      for (std::size_t task = mine.begin; task < mine.end; ++task) {
        const std::size_t first = task % blocks * block;
        if (inner_ == 1) {
          const std::size_t start = first * size_;
          run_vectorised<Real>(MatrixProduct<Real>{{in + start, size_},
                                                   matrix,
                                                   {out + start, size_},
                                                   std::min(block, outer_ - first),
                                                   size_,
                                                   size_});
        } else {
          const std::size_t start = task / blocks * size_ * inner_ + first;
          run_vectorised<Real>(MatrixProduct<Real>{matrix,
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
  Buffer<Real> to_modes_;
  Buffer<Real> to_cells_;
};

}  // namespace calor::detail
