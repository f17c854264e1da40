#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>
#include <calor/kernels/ladder/ladder.hpp>

#include <complex>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// (s + M^-1 K)^-1 of an open ladder for a complex s, in O(size). It carries each node's admittance
/// to ground, so nothing cancels at low frequencies. At a pole the result is not finite.
class LadderResolvent {
 public:
  LadderResolvent(const Ladder& ladder, std::complex<double> s)
      : ladder_{&ladder}, inverse_pivots_(ladder.size()) {
    // The admittance is flow / level, which keeps divisions out of the chain from node to node.
    std::complex<double> flow = ladder.link[0];
    std::complex<double> level = 1;
    for (std::size_t node = 0; node < ladder.size(); ++node) {
      const double link = ladder.link[node + 1];
      flow += times(s * ladder.mass[node], level);
      inverse_pivots_[node] = times(level, reciprocal(flow + link * level));
      const std::complex<double> next = level + flow * (1 / link);
      if (const double size = std::abs(next.real()) + std::abs(next.imag());
          size > 1e-6 && size < 1e6) {
        level = next;
      } else {
        flow = times(times(flow, link * inverse_pivots_[node]), reciprocal(level));
        level = 1;
      }
    }
  }

  void apply(std::complex<double>* values) const {
    const std::vector<double>& link = ladder_->link;
    std::complex<double> running = 0;
    std::size_t first = 0;  // Most inputs enter at one node, and nothing runs before it.
    while (first < ladder_->size() && values[first] == 0.0) ++first;
    for (std::size_t node = first; node < ladder_->size(); ++node) {
      const std::complex<double> pivot = inverse_pivots_[node];
      running =
          times(ladder_->mass[node] * pivot, values[node]) + times(link[node] * pivot, running);
      values[node] = running;
    }
    for (std::size_t node = ladder_->size() - 1; node-- > 0;) {
      running = values[node] + times(link[node + 1] * inverse_pivots_[node], running);
      values[node] = running;
    }
  }

 private:
  const Ladder* ladder_;
  std::vector<std::complex<double>> inverse_pivots_;
};

}  // namespace calor::detail
