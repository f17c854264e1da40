#pragma once

#include <calor/kernels/dense/combination.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// What a stage takes from one earlier field V: value * V + rate * f(time, V).
template <class Real>
struct StageTerm {
  const Real* field;
  double time;
  double value;
  double rate;  // s: the scheme's coefficient times the step
};

/// The sum of `weight(term) * (V - origin)`. Measuring from a temperature that occurs in the body
/// makes rounding scale with the differences in it, and not with the 300 K that they may sit on.
template <class Real, std::size_t Terms, class Weight>
Combination<Real, Terms> combine(const std::array<StageTerm<Real>, Terms>& terms, Real origin,
                                 const Weight& weight) {
  Combination<Real, Terms> sum;
  for (std::size_t j = 0; j < Terms; ++j) {
    sum.arrays[j] = terms[j].field;
    sum.weights[j] = static_cast<Real>(weight(terms[j]));
    sum.origins[j] = origin;
  }
  return sum;
}

/// out = the sum of value * V.
template <class Real, std::size_t Terms>
void write_values(const std::array<StageTerm<Real>, Terms>& terms, Real* out, std::size_t cells) {
  const Real origin = terms[0].field[cells / 2];
  auto sum = combine(terms, origin, [](const StageTerm<Real>& term) { return term.value; });
  sum.constant = origin;
  sum.write(out, cells);
}

}  // namespace calor::detail
