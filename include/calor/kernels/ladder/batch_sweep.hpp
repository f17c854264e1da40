#pragma once

#include <calor/kernels/machine/simd.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// How many ladders lie side by side in memory. Several packs of them hide the solve's latency.
inline constexpr std::size_t batch_width = 16;

/// One implicit stage of `batch_width` symmetric tridiagonal systems with unit masses:
///
///     out = solve(the sum of loads[j] * terms[j], and the inputs) + the sum of rests[j] * terms[j]
///
/// Every array is (cell, lane). `out` may be one of the terms. Its plain twin is a `Stepper` a bar.
template <std::size_t Terms, std::size_t Sources, bool HasEqualLinks, bool HasRests>
struct BatchStage {
  std::size_t cells = 0;
  std::array<const double*, Terms> terms{};
  std::array<double, Terms> loads{};
  std::array<double, Terms> rests{};
  std::array<const double*, 2> end_inputs{};  // one row each
  std::array<const double*, Sources> shapes{};
  std::array<const double*, Sources> strengths{};  // one row each
  const double* pivots = nullptr;                  // inverted
  const double* carried = nullptr;  // link * pivot; with equal links, one row of links
  double* work = nullptr;
  double* out = nullptr;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    using P = Pack<double, Lanes>;
    constexpr std::size_t packs = batch_width / Lanes;
    const BatchStage self = *this;  // A local copy cannot alias the stores.
    std::array<P, packs> links{};
    CALOR_UNROLL
    for (std::size_t pack = 0; pack < packs; ++pack)
      links[pack] = P::load(self.carried + pack * Lanes);
    const auto share_at = [&](std::size_t at, std::size_t pack) CALOR_INLINE_LAMBDA {
      return HasEqualLinks ? links[pack] * P::load(self.pivots + at) : P::load(self.carried + at);
    };
    std::array<P, packs> running{};
    CALOR_UNROLL
    for (std::size_t pack = 0; pack < packs; ++pack)
      running[pack] = P::load(self.end_inputs[0] + pack * Lanes);
    for (std::size_t row = 0; row < self.cells * batch_width; row += batch_width) {
      CALOR_UNROLL
      for (std::size_t pack = 0; pack < packs; ++pack) {
        const std::size_t lane = pack * Lanes;
        P load = running[pack];
        CALOR_UNROLL
        for (std::size_t j = 0; j < Terms; ++j)
          load = load.plus_product(P::filled(self.loads[j]), P::load(self.terms[j] + row + lane));
        for (std::size_t j = 0; j != Sources; ++j)
          load = load.plus_product(P::load(self.strengths[j] + lane),
                                   P::load(self.shapes[j] + row + lane));
        load.store(self.work + row + lane);
        running[pack] = share_at(row + lane, pack) * load;
      }
    }
    const std::size_t last = (self.cells - 1) * batch_width;
    CALOR_UNROLL
    for (std::size_t pack = 0; pack < packs; ++pack) {
      double* end = self.work + last + pack * Lanes;
      (P::load(end) + P::load(self.end_inputs[1] + pack * Lanes)).store(end);
      running[pack] = P{};
    }
    for (std::size_t row = last + batch_width; row > 0;) {
      row -= batch_width;
      CALOR_UNROLL
      for (std::size_t pack = 0; pack < packs; ++pack) {
        const std::size_t at = row + pack * Lanes;
        P value = (P::load(self.pivots + at) * P::load(self.work + at))
                      .plus_product(share_at(at, pack), running[pack]);
        running[pack] = value;
        for (std::size_t j = 0; HasRests && j < Terms; ++j)
          value = value.plus_product(P::filled(self.rests[j]), P::load(self.terms[j] + at));
        value.store(self.out + at);
      }
    }
  }
};

}  // namespace calor::detail
