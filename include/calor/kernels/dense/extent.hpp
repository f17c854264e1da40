#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/simd.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// Where some values lie. Their range may pass over a NaN.
struct Extent {
  Interval range;
  double sum = 0;  // of them all, and of some twice

  /// Also false where their sum overflows.
  [[nodiscard]] bool is_finite() const { return detail::is_finite(sum); }
};

/// An extent that is gathered a pack at a time.
template <class P>
struct PackedExtent {
  P low = P::filled(unbounded);
  P high = P::filled(-unbounded);
  P sum = {};

  CALOR_INLINE void include(const P& values) {
    low = low.lesser(values);
    high = high.greater(values);
    sum = sum + values;
  }

  CALOR_INLINE void add_to(Extent& extent) const {
    const auto lows = low.split();
    const auto highs = high.split();
    const auto sums = sum.split();
    for (std::size_t lane = 0; lane < P::lanes; ++lane) {
      extent.range.include(Interval{lows[lane], highs[lane]});
      extent.sum += sums[lane];
    }
  }
};

/// Calls `kernel.run_with<P>()` with the widest pack that is no longer than `kernel.count`. The
/// kernel walks by `next_pack`, and so must not read what it has written.
template <class Kernel>
struct InWholePacks {
  Kernel kernel;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    const Kernel local = kernel;  // A local copy cannot alias the stores.
    if (local.count >= Lanes) return local.template run_with<Pack<double, Lanes>>();
    local.template run_with<Pack<double, 1>>();
  }
};

/// The start of the pack after that at `i`, or `count`. The last pack overlaps the one before it.
template <class P>
CALOR_INLINE std::size_t next_pack(std::size_t i, std::size_t count) {
  return i + P::lanes == count ? count : std::min(i + P::lanes, count - P::lanes);
}

struct ExtentLoop {
  const double* values;
  std::size_t count;
  Extent* extent;

  template <class P>
  CALOR_INLINE void run_with() const {
    PackedExtent<P> packed;
    for (std::size_t i = 0; i < count; i = next_pack<P>(i, count))
      packed.include(P::load(values + i));
    packed.add_to(*extent);
  }
};

inline Extent extent_of(const double* values, std::size_t count) {
  Extent extent;
  run_vectorised<double>(InWholePacks<ExtentLoop>{{values, count, &extent}});
  return extent;
}

}  // namespace calor::detail
