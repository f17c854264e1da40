#pragma once

#include <array>

namespace calor::detail {

/// phi_1, phi_2 and phi_3 of -x, where phi_n(z) is the sum of z^k / (n + k)!. `change` is exp(-x)
/// - 1.
inline std::array<double, 3> phi_functions(double x, double change) {
  if (x > 0.1) {
    const double inverse = 1 / x;
    const double second = (1 + change * inverse) * inverse;
    return {-change * inverse, second, (0.5 - second) * inverse};
  }
  double third = 1;
  for (int n = 12; n > 3; --n) third = 1 - third * x / n;
  const double second = 0.5 - x * third / 6;
  return {1 - x * second, second, third / 6};
}

}  // namespace calor::detail
