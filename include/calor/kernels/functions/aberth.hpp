#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <numeric>
#include <vector>

namespace calor::detail {

/// Moves guesses onto all the roots of a real polynomial p at once, by Aberth's iteration, given
/// only `slope_at(s)` = p'(s) / p(s). Roots far below `scale` are found relative to it.
template <class SlopeAt>
void polish_roots(std::vector<std::complex<double>>& roots, double scale, const SlopeAt& slope_at) {
  // The slope with all the roots but one or two divided out.
  const auto slope_without = [&](std::complex<double> s, std::size_t kept, std::size_t partner) {
    std::complex<double> slope = slope_at(s);
    for (std::size_t j = 0; j < roots.size(); ++j) {
      if (j != kept && j != partner) slope -= reciprocal(s - roots[j]);
    }
    return slope;
  };
  std::vector<int> close_calls(roots.size());
  std::vector<std::size_t> moving(roots.size());
  std::iota(moving.begin(), moving.end(), std::size_t{0});
  constexpr int most_close_calls = 25;
  for (std::size_t sweep = 0; !moving.empty(); ++sweep) {
    if (sweep == 500 + 2 * roots.size())
      fail(moving.size(), " of ", roots.size(), " roots did not converge");
    std::erase_if(moving, [&](std::size_t i) {
      const std::complex<double> slope = slope_without(roots[i], i, i);
      const std::complex<double> move = is_finite(std::abs(slope)) ? 1.0 / slope : 0;
      roots[i] -= move;
      // Convergence is cubic, so a tiny move is the last that is needed.
      const double size = std::abs(move) / std::max(std::abs(roots[i]), scale);
      close_calls[i] = size < 1e-5 ? close_calls[i] + 1 : std::max(close_calls[i] - 1, 0);
      return size < 1e-11 || close_calls[i] == most_close_calls;
    });
  }
  // Rounding keeps the two halves of a double root apart, but a step from outside finds their mean.
  // The second pass has the other double roots right.
  for (std::size_t turn = 0; turn < 2 * roots.size(); ++turn) {
    const std::size_t i = turn % roots.size();
    for (std::size_t partner = 0; close_calls[i] == most_close_calls && partner < roots.size();
         ++partner) {
      if (partner == i || std::abs(roots[partner] - roots[i]) > 1e-5 * std::abs(roots[i])) continue;
      const std::complex<double> outside = roots[i] * std::complex<double>{1, 1e-3};
      const std::complex<double> mean = outside - 2.0 / slope_without(outside, i, partner);
      if (std::abs(mean - roots[i]) < 1e-5 * std::abs(mean)) {
        roots[i] = mean;
        roots[partner] = mean;
      }
    }
  }
  for (std::complex<double>& root : roots) {
    if (!is_finite(rough_size(root))) fail("one of ", roots.size(), " roots did not converge");
    if (std::abs(root) < 1e-9 * scale) root = 0;
    if (std::abs(root.imag()) < 1e-8 * std::abs(root)) root.imag(0);
  }
}

}  // namespace calor::detail
