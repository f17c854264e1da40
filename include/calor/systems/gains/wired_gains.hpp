#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

// In both, `resolve(values)` applies (s - A)^-1 in place and tells whether it could.
namespace calor::detail {

template <class Scalar>
void write_input(const Wiring& wiring, Index input, std::vector<Scalar>& state) {
  std::fill(state.begin(), state.end(), Scalar{});
  for (const Entry& entry : wiring.b) {
    if (entry.col() == input) state[to_size(entry.row())] = entry.value();
  }
}

/// One solve for each input.
template <class Scalar, class Resolve>
Gains gains_through(const Wiring& wiring, const Resolve& resolve) {
  ComplexMatrix gains = wiring.d;
  std::vector<Scalar> state(wiring.states);
  for (Index input = 0; input < gains.cols(); ++input) {
    write_input(wiring, input, state);
    if (!resolve(state.data())) return {};
    for (const Entry& entry : wiring.c)
      gains(entry.row(), input) += entry.value() * state[to_size(entry.col())];
  }
  if (!all_finite(gains)) return {};
  return gains;
}

/// The heat flow through a held face is a large conductance times 1 - x, where x is nearly 1. If
/// that has cancelled, this solves for 1 - x itself: (s - A) 1 = s + tie_rate(cell).
template <class Scalar, class Resolve, class TieRate>
void mend_cancelled_gains(ComplexMatrix& gains, const Wiring& wiring, Scalar s,
                          const Resolve& resolve, const TieRate& tie_rate) {
  for (Index input = 0; input < gains.cols(); ++input) {
    std::vector<Scalar> lag;
    for (Index output = 0; output < gains.rows(); ++output) {
      const double through = wiring.d(output, input);
      if (rough_size(gains(output, input)) >= 1e-3 * std::abs(through)) continue;
      double at_one = through;
      for (const Entry& entry : wiring.c) at_one += entry.row() == output ? entry.value() : 0;
      if (std::abs(at_one) > 1e-13 * std::abs(through)) continue;
      if (lag.empty()) {
        lag.resize(wiring.states);
        write_input(wiring, input, lag);
        for (std::size_t cell = 0; cell < lag.size(); ++cell) {
          const Scalar other_ties = tie_rate(cell) - lag[cell];
          lag[cell] = rough_size(other_ties) <= 16 * epsilon * tie_rate(cell) ? s : s + other_ties;
        }
        if (!resolve(lag.data())) break;
      }
      gains(output, input) = 0;
      for (const Entry& entry : wiring.c) {
        if (entry.row() == output)
          gains(output, input) -= entry.value() * lag[to_size(entry.col())];
      }
    }
  }
}

}  // namespace calor::detail
