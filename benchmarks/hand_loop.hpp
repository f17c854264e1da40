#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <array>
#include <cstddef>

namespace bench {

/// The forward step as an expert writes it by hand: two arrays with a ghost layer that holds the
/// boundary values, `restrict`, `omp simd`, and threads over the outer loop. It does no work at the
/// boundaries and checks nothing.
template <std::size_t Dim>
class HandLoop {
 public:
  HandLoop(std::size_t cells, const std::array<double, Dim>& weights, double wall, double initial,
           int threads)
      : n_{cells}, weights_{weights}, threads_{threads} {
    padded_.fill(cells + 2);
    now_.assign(calor::detail::count_of(padded_), wall);
    calor::CellIndex<Dim> shape{};
    shape.fill(cells);
    calor::detail::for_each_index(
        shape, [&](const auto& cell, std::size_t) { now_[place_of(cell)] = initial; });
    next_ = now_;
  }

  [[nodiscard]] double at(const calor::CellIndex<Dim>& cell) const { return now_[place_of(cell)]; }

  void step() {
    if constexpr (Dim == 1) {
      row(now_.data(), next_.data());
    } else if (threads_ == 1) {
      for (std::size_t i = 1; i <= n_; ++i) slab(i);
    } else {
#pragma omp parallel for schedule(static)
      for (std::size_t i = 1; i <= n_; ++i) slab(i);
    }
    now_.swap(next_);
  }

 private:
  [[nodiscard]] std::size_t place_of(calor::CellIndex<Dim> cell) const {
    for (std::size_t& index : cell) ++index;
    return calor::detail::flat_index(padded_, cell);
  }

  void slab(std::size_t i) {
    const std::size_t line = n_ + 2;
    if constexpr (Dim == 2) {
      row(&now_[i * line], &next_[i * line]);
    } else {
      for (std::size_t j = 1; j <= n_; ++j) {
        row(&now_[(i * line + j) * line], &next_[(i * line + j) * line]);
      }
    }
  }

  void row(const double* __restrict in, double* __restrict out) const {
    const auto n = static_cast<std::ptrdiff_t>(n_);
    const std::ptrdiff_t line = n + 2;
    const std::ptrdiff_t plane = line * line;
    const double across_cells = weights_[Dim - 1];
    const double across_rows = Dim > 1 ? weights_[Dim > 1 ? Dim - 2 : 0] : 0;
    const double across_planes = Dim > 2 ? weights_[0] : 0;
    const double own = 1 - 2 * (across_cells + across_rows + across_planes);
#pragma omp simd
    for (std::ptrdiff_t k = 1; k <= n; ++k) {
      double sum = own * in[k] + across_cells * (in[k - 1] + in[k + 1]);
      if constexpr (Dim > 1) sum += across_rows * (in[k - line] + in[k + line]);
      if constexpr (Dim > 2) sum += across_planes * (in[k - plane] + in[k + plane]);
      out[k] = sum;
    }
  }

  std::size_t n_;
  std::array<double, Dim> weights_;
  int threads_;
  calor::CellIndex<Dim> padded_{};
  calor::detail::Buffer<double> now_;  // aligned, and on large pages, as calor's are
  calor::detail::Buffer<double> next_;
};

}  // namespace bench
