#pragma once

#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// out = constant + sum of weight * (array - origin), element by element. `out` may be one of the
/// arrays.
template <class Real, std::size_t Terms>
struct Combination {
  std::array<const Real*, Terms> arrays{};
  std::array<Real, Terms> weights{};
  std::array<Real, Terms> origins{};
  Real constant = 0;

  void write(Real* out, std::size_t size) const {
    share_blocks(size, 1024, workers_for(size / 4),
                 [&](IndexRange part) { run_vectorised<Real>(Part{*this, out, part}); });
  }

 private:
  struct Part {
    Combination sum;
    Real* out = nullptr;
    IndexRange range;

    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      const Part self = *this;  // A local copy cannot alias the stores.
      for_each_pack<Real, Lanes>(
          range.begin, range.end, [&]<class P>(const P&, std::size_t i) CALOR_INLINE_LAMBDA {
            P total{};
            CALOR_UNROLL
            for (std::size_t term = 0; term < Terms; ++term) {
              const P rise = P::load(self.sum.arrays[term] + i) - P::filled(self.sum.origins[term]);
              total = total.plus_product(P::filled(self.sum.weights[term]), rise);
            }
            (total + P::filled(self.sum.constant)).store(self.out + i);
          });
    }
  };
};

}  // namespace calor::detail
