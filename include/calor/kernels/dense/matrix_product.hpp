#pragma once

#include <calor/kernels/machine/simd.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace calor::detail {

/// A row-major matrix inside a larger array.
template <class Value>
struct MatrixBlock {
  Value* start;
  std::size_t stride;

  [[nodiscard]] CALOR_INLINE Value* at(std::size_t row, std::size_t column) const {
    return start + row * stride + column;
  }
};

/// out = left * right, for `left` of rows x inner and `right` of inner x columns.
///
/// Eigen's product is not used because a step must not allocate, and because this one reaches the
/// processor's widest registers without the user's -march. Tests hold it against Eigen's.
struct MatrixProduct {
  MatrixBlock<const double> left;
  MatrixBlock<const double> right;
  MatrixBlock<double> out;
  std::size_t rows;
  std::size_t inner;
  std::size_t columns;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    constexpr std::size_t width = 2 * Lanes;
    // A strip of `right` is copied so that it lies in one piece in the first-level cache.
    // NOLINTNEXTLINE(*-member-init): filled below
    alignas(64) std::array<double, strip_rows * width> strip;
    for (std::size_t column = 0; column < columns; column += width) {
      const std::size_t used = std::min(width, columns - column);
      for (std::size_t first = 0; first < inner; first += strip_rows) {
        const Strip part{strip.data(), first, std::min(strip_rows, inner - first), column, used};
        for (std::size_t k = 0; k < part.height; ++k) {
          copy_padded<width>(right.at(first + k, column), used, &strip[k * width]);
        }
        std::size_t row = 0;
        for (; row + 6 <= rows; row += 6) multiply<Pack<double, Lanes>, 6>(part, row);
        for (; row + 4 <= rows; row += 4) multiply<Pack<double, Lanes>, 4>(part, row);
        for (; row < rows; ++row) multiply<Pack<double, Lanes>, 1>(part, row);
      }
    }
  }

 private:
  static constexpr std::size_t strip_rows = 256;

  struct Strip {
    const double* values;
    std::size_t first;
    std::size_t height;
    std::size_t column;
    std::size_t used;  // columns; the rest are zero
  };

  template <std::size_t Width>
  CALOR_INLINE static void copy_padded(const double* from, std::size_t used, double* to) {
    using P = Pack<double, Width / 2>;
    if (used == Width) {
      P::load(from).store(to);
      P::load(from + P::lanes).store(to + P::lanes);
    } else {
      for (std::size_t i = 0; i < Width; ++i) to[i] = i < used ? from[i] : 0.0;
    }
  }

  /// `Rows` rows by two packs, summed in registers.
  template <class P, std::size_t Rows>
  CALOR_INLINE void multiply(const Strip& strip, std::size_t row) const {
    constexpr std::size_t width = 2 * P::lanes;
    std::array<P, 2 * Rows> sums{};
    const MatrixBlock<const double> factors{left.at(row, strip.first), left.stride};
    const std::size_t height = strip.height;
    for (std::size_t k = 0; k < height; ++k) {
      const P low = P::load(strip.values + k * width);
      const P high = P::load(strip.values + k * width + P::lanes);
      CALOR_UNROLL
      for (std::size_t r = 0; r < Rows; ++r) {
        const P factor = P::filled(*factors.at(r, k));
        sums[2 * r] = sums[2 * r].plus_product(factor, low);
        sums[2 * r + 1] = sums[2 * r + 1].plus_product(factor, high);
      }
    }
    const bool is_direct = strip.first == 0 && strip.used == width;
    std::array<double, Rows * width> staged;  // NOLINT(*-member-init): written before it is read
    const MatrixBlock<double> target =
        is_direct ? MatrixBlock<double>{out.at(row, strip.column), out.stride}
                  : MatrixBlock<double>{staged.data(), width};
    CALOR_UNROLL
    for (std::size_t r = 0; r < Rows; ++r) {
      sums[2 * r].store(target.at(r, 0));
      sums[2 * r + 1].store(target.at(r, P::lanes));
    }
    for (std::size_t r = 0; !is_direct && r < Rows; ++r) {
      double* line = out.at(row + r, strip.column);
      for (std::size_t i = 0; i < strip.used; ++i)
        line[i] = (strip.first == 0 ? 0 : line[i]) + staged[r * width + i];
    }
  }
};

}  // namespace calor::detail
