#pragma once

#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// out = constant + sum of weight * (array - origin), element by element. `out` may be one of the
/// arrays.
template <class Real>
class Combination {
 public:
  Real constant = 0;

  /// Takes up to 9 arrays. One of weight 0 is not read.
  void add(Real weight, const Real* array, Real origin) {
    if (weight != 0) terms_[count_++] = {array, weight, origin};
  }

  void write(Real* out, std::size_t size) const {
    share_blocks(size, 1024, workers_for(size / 4),
                 [&](IndexRange part) { run_vectorised<Real>(Part{this, out, part}); });
  }

 private:
  struct Term {
    const Real* array = nullptr;
    Real weight = 0;
    Real origin = 0;
  };

  struct Part {
    const Combination* sum = nullptr;
    Real* out = nullptr;
    IndexRange range;

    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      const std::size_t packed_end = range.end - (range.end - range.begin) % (4 * Lanes);
      for (std::size_t i = range.begin; i < packed_end; i += 4 * Lanes) write<Lanes, 4>(i);
      for (std::size_t i = packed_end; i < range.end; ++i) write<1, 1>(i);
    }

    /// Several packs share the cost of reading a term.
    template <std::size_t Lanes, std::size_t Packs>
    CALOR_INLINE void write(std::size_t first) const {
      using P = Pack<Real, Lanes>;
      std::array<P, Packs> totals{};
      for (std::size_t number = 0; number < sum->count_; ++number) {
        const Term& term = sum->terms_[number];
        CALOR_UNROLL
        for (std::size_t pack = 0; pack < Packs; ++pack) {
          const P rise = P::load(term.array + first + pack * Lanes) - P::filled(term.origin);
          totals[pack] = totals[pack].plus_product(P::filled(term.weight), rise);
        }
      }
      const P level = P::filled(sum->constant);
      Real* const target = out + first;
      CALOR_UNROLL
      for (std::size_t pack = 0; pack < Packs; ++pack)
        (totals[pack] + level).store(target + pack * Lanes);
    }
  };

  std::array<Term, 9> terms_{};
  std::size_t count_ = 0;
};

}  // namespace calor::detail
