#pragma once

#include <calor/kernels/ladder/elimination.hpp>
#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/subnormals.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves (shift + M^-1 K) x = r on one open ladder, whose nodes may be tied to ground too. One
/// chain of eliminations waits on its own latency, so this runs two, from both ends to the middle.
/// Its plain twin is `LadderSolver`.
class LineSolver {
 public:
  /// `ground` is empty, or has a conductance for each node.
  explicit LineSolver(Ladder ladder, std::vector<double> ground = {})
      : ladder_{std::move(ladder)},
        ground_{std::move(ground)},
        masses_(ladder_.size()),
        inverse_pivots_(ladder_.size()),
        carried_(ladder_.size()) {
    for (std::size_t node = 0; node < ladder_.size(); ++node)
      masses_[slot_of(node)] = ladder_.mass[node];
  }

  [[nodiscard]] const Ladder& ladder() const { return ladder_; }

  void tie_ends(double low, double high) {
    if (low != ladder_.link.front() || high != ladder_.link.back()) factored_shift_ = -1;
    ladder_.link.front() = low;
    ladder_.link.back() = high;
  }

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
    run_fused<double>(Sweeps{this, load, out});
  }

  /// Overwrites r with x.
  void solve(double shift, double* values) { solve(shift, Load{values}, values); }

 private:
  /// Coefficients are stored from both ends by turns, so that one register holds both chains.
  [[nodiscard]] std::size_t slot_of(std::size_t node) const {
    return std::min(2 * node, 2 * (ladder_.size() - node) - 1);
  }

  void factor(double shift) {
    const std::size_t size = ladder_.size();
    const std::size_t middle = size / 2;
    const auto eliminate = [&](std::size_t node, double inward_link, double grounding) {
      if (!ground_.empty()) grounding += ground_[node];
      const Eliminated step = eliminated(grounding + shift * ladder_.mass[node], inward_link);
      const std::size_t slot = slot_of(node);
      inverse_pivots_[slot] = step.inverse_pivot;
      carried_[slot] = inward_link * step.inverse_pivot;
      return step.grounding;
    };
    double low = ladder_.link.front();
    double high = ladder_.link.back();
    for (std::size_t node = 0; node < middle; ++node) {
      low = eliminate(node, ladder_.link[node + 1], low);
      if (const std::size_t other = size - 1 - node; other > middle)
        high = eliminate(other, ladder_.link[other], high);
    }
    eliminate(middle, 0, low + high);
    factored_shift_ = shift;
  }

  struct Sweeps {
    const LineSolver* solver = nullptr;
    Load load;
    double* values = nullptr;

    /// It has two lanes in any instruction set.
    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      run_both();
    }

    CALOR_INLINE void run_both() const {
      using Both = Pack<double, 2>;  // the low chain and the high one
      const auto both = [](double low, double high)
                            CALOR_INLINE_LAMBDA { return Both{Both::Native{low, high}}; };
      const Load r = load;
      double* const x = values;
      const double* const mass = solver->masses_.data();
      const double* const pivot = solver->inverse_pivots_.data();
      const double* const carried = solver->carried_.data();
      const std::size_t last = solver->ladder_.size() - 1;
      const std::size_t pairs = last / 2;  // one or two nodes are left between them
      const Both origin = both(r.origin, r.origin);
      const auto load_of = [&](const Both& in) CALOR_INLINE_LAMBDA {
        return both(r.constant, r.constant).plus_product(both(r.scale, r.scale), in - origin);
      };

      Both chain = both(r.ends[0], r.ends[1]);
      Both share = both(mass[0], solver->ladder_.mass[last]);
      for (std::size_t i = 0; i < pairs; ++i) {
        Both own = Both::load(mass + 2 * i) * load_of(both(r.in[i], r.in[last - i]));
        own.keep_in_register();  // If this product were the fused one, the chain would be longer.
        chain = own.plus_product(share, chain);
        x[i] = chain.native[0];
        x[last - i] = chain.native[1];
        share = Both::load(carried + 2 * i);
      }

      const Both inner = load_of(both(r.in[pairs], r.in[last - pairs]));
      const Both arriving = share * chain;
      const double low = arriving.native[0] + mass[2 * pairs] * inner.native[0];
      const bool has_two = 2 * pairs < last;
      const double to_middle =
          has_two ? carried[2 * pairs] * low + mass[last] * inner.native[1] : low;
      const double middle = (to_middle + arriving.native[1]) * pivot[last];
      chain = both(has_two ? carried[2 * pairs] * middle + pivot[2 * pairs] * low : middle, middle);

      for (std::size_t i = pairs;;) {
        const Both result = chain + origin;
        x[i] = result.native[0];
        x[last - i] = result.native[1];
        if (i-- == 0) return;
        Both own = Both::load(pivot + 2 * i) * both(x[i], x[last - i]);
        own.keep_in_register();
        chain = own.plus_product(Both::load(carried + 2 * i), chain);
      }
    }
  };

  Ladder ladder_;
  std::vector<double> ground_;
  std::vector<double> masses_;
  std::vector<double> inverse_pivots_;
  std::vector<double> carried_;  // the share of a node's load that passes to its inward neighbour
  double factored_shift_ = -1;
};

}  // namespace calor::detail
