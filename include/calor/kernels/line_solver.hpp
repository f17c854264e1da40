#pragma once

#include <calor/kernels/buffer.hpp>
#include <calor/kernels/ladder.hpp>
#include <calor/kernels/simd.hpp>
#include <calor/kernels/subnormals.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// Solves (shift + M^-1 K) x = r on one open ladder. One chain of eliminations waits on its own
/// latency, so this runs two, from both ends to the middle. Its plain twin is `LadderSolver`.
class LineSolver {
 public:
  template <class Axes>
  explicit LineSolver(const Axes& axes)
      : ladder_{axes[0].ladder()}, inverse_pivots_(ladder_.size()), carried_(ladder_.size()) {}

  /// r = scale * (in - origin) + constant, plus `ends` on the first and last node.
  struct Load {
    const double* in;
    double scale = 1;
    double origin = 0;
    double constant = 0;
    std::array<double, 2> ends{};
  };

  /// Writes x + origin, so a whole backward step is two passes. `out` may be the load's array. A
  /// new shift costs a factorisation; nothing allocates.
  void solve(double shift, const Load& load, double* out) {
    if (shift != factored_shift_) factor(shift);
    [[maybe_unused]] const FlushSubnormals flush;
    run_vectorised<double>(Sweeps{this, load, out});
  }

  /// Overwrites r with x.
  void solve(double shift, double* values) { solve(shift, Load{values}, values); }

 private:
  /// Only positive numbers are added, so a nearly floating body loses no digits.
  void factor(double shift) {
    const std::size_t size = ladder_.size();
    const std::size_t middle = size / 2;
    const auto eliminate = [&](std::size_t node, double inward_link, double grounding) {
      grounding += shift * ladder_.mass[node];
      inverse_pivots_[node] = 1 / (grounding + inward_link);
      carried_[node] = inward_link * inverse_pivots_[node];
      return carried_[node] * grounding;
    };
    double low = ladder_.link.front();
    double high = ladder_.link.back();
    for (std::size_t node = 0; node < middle; ++node)
      low = eliminate(node, ladder_.link[node + 1], low);
    for (std::size_t node = size - 1; node > middle; --node)
      high = eliminate(node, ladder_.link[node], high);
    eliminate(middle, 0, low + high);
    factored_shift_ = shift;
  }

  struct Sweeps {
    const LineSolver* solver;
    Load load;
    double* values;

    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      // Spelled out, because a compiler might fuse the other product and lengthen the chain.
      const auto multiply_add = [](double a, double b, double c) CALOR_INLINE_LAMBDA {
#if defined(__GNUC__)
        if constexpr (Lanes > 2 || has_native_fma) return __builtin_fma(a, b, c);
#endif
        return a * b + c;
      };
      double* const x = values;
      const Load r = load;
      const auto load_at = [&](std::size_t node) CALOR_INLINE_LAMBDA {
        return r.scale * (r.in[node] - r.origin) + r.constant;
      };
      const double* const mass = solver->ladder_.mass.data();
      const double* const pivot = solver->inverse_pivots_.data();
      const double* const carried = solver->carried_.data();
      const std::size_t last = solver->ladder_.size() - 1;
      const std::size_t middle = (last + 1) / 2;
      const std::size_t pairs = last - middle;  // the low half may have one node more
      struct Chain {
        double value = 0;
        double share = 0;
      };
      const auto inward = [&](std::size_t node, Chain& chain) CALOR_INLINE_LAMBDA {
        x[node] = chain.value = multiply_add(chain.share, chain.value, mass[node] * load_at(node));
        chain.share = carried[node];
      };
      const auto outward = [&](std::size_t node, Chain& chain) CALOR_INLINE_LAMBDA {
        chain.value = multiply_add(carried[node], chain.value, pivot[node] * x[node]);
        x[node] = chain.value + r.origin;
      };
      Chain low{r.ends[0], mass[0]};
      Chain high{r.ends[1], mass[last]};
      for (std::size_t i = 0; i < pairs; ++i) {
        inward(i, low);
        inward(last - i, high);
      }
      if (pairs < middle) inward(pairs, low);
      low.value = high.value =
          (mass[middle] * load_at(middle) + low.share * low.value + high.share * high.value) *
          pivot[middle];
      x[middle] = low.value + r.origin;
      if (pairs < middle) outward(pairs, low);
      for (std::size_t i = pairs; i-- > 0;) {
        outward(i, low);
        outward(last - i, high);
      }
    }
  };

  Ladder ladder_;
  Buffer<double> inverse_pivots_;
  Buffer<double> carried_;  // the share of a node's load that passes to its inward neighbour
  double factored_shift_ = -1;
};

}  // namespace calor::detail
