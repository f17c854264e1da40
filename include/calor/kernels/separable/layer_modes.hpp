#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/separable/layering.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Takes a stack of layers whose other axes are in their modes already into its own modes, and
/// back. Each line across the layers has modes of its own, so it holds layers * cells numbers.
class LayerModes {
 public:
  /// `sums` are the other axes' eigenvalues, added up, in row-major order.
  LayerModes(const LayeredOperator& stack, const std::vector<double>& sums)
      : mass_{stack.axes[stack.across].chain.mass} {
    const std::size_t layers = mass_.size();
    for (std::size_t axis = stack.across + 1; axis < 3; ++axis) inner_ *= stack.axes[axis].size();
    if (sums.size() * layers > (std::size_t{1} << 27U) / layers) {
      fail("Exponential would keep ", layers, " numbers for each of ", sums.size() * layers,
           " cells of this stack of layers, which is more than a gigabyte. Use TrBdf2");
    }
    rates_.resize(sums.size() * layers);
    vectors_.resize(rates_.size() * layers);
    for (std::size_t line = 0; line < sums.size(); ++line) {
      const AxisModes modes =
          all_modes_of(stack.axes[stack.across].chain, stack.ground_at(sums[line]).data());
      std::copy(modes.vectors.begin(), modes.vectors.end(), &vectors_[line * layers * layers]);
      for (std::size_t mode = 0; mode < layers; ++mode)
        rates_[first_of(line) + mode * inner_] = modes.values[mode];
    }
  }

  /// Of each mode, in the order of the transformed field.
  [[nodiscard]] const Buffer<double>& rates() const { return rates_; }

  void to_modes(const double* in, double* out) const { apply(true, in, out); }
  void to_cells(const double* in, double* out) const { apply(false, in, out); }

 private:
  [[nodiscard]] std::size_t first_of(std::size_t line) const {
    return line / inner_ * mass_.size() * inner_ + line % inner_;
  }

  void apply(bool is_to_modes, const double* in, double* out) const {
    const std::size_t layers = mass_.size();
    const std::size_t down = is_to_modes ? layers : 1;
    const std::size_t across = is_to_modes ? 1 : layers;
    run_tasks(rates_.size() / layers, vectors_.size(), [&](std::size_t line) {
      const double* const vectors = &vectors_[line * layers * layers];
      const std::size_t first = first_of(line);
      for (std::size_t i = 0; i < layers; ++i) {
        double sum = 0;
        for (std::size_t j = 0; j < layers; ++j)
          sum += vectors[i * down + j * across] * (is_to_modes ? mass_[j] : 1) *
                 in[first + j * inner_];
        out[first + i * inner_] = sum;
      }
    });
  }

  std::vector<double> mass_;
  std::size_t inner_ = 1;
  Buffer<double> rates_;
  Buffer<double> vectors_;  // by line, mode and layer
};

}  // namespace calor::detail
