#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/bidiagonal_qr.hpp>
#include <calor/kernels/ladder/ladder.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Some vectors in the modes of an open ladder's M^-1/2 K M^-1/2, whose Cholesky factor is
/// bidiagonal and needs no subtraction. `vectors` is row-major, with one row for each node.
/// `ground` is none, or a further tie for each node.
inline ModalWeights modal_weights(const Ladder& ladder, std::vector<double> vectors,
                                  const double* ground = nullptr) {
  std::vector<double> diagonal(ladder.size());
  std::vector<double> upper(ladder.size());
  double carried = ladder.link[0];
  for (std::size_t node = 0; node < ladder.size(); ++node) {
    const double link = ladder.link[node + 1];
    if (ground != nullptr) carried += ground[node];
    const double pivot = carried + link;
    diagonal[node] = std::sqrt(pivot / ladder.mass[node]);
    if (node + 1 == ladder.size()) break;
    upper[node] = -link / std::sqrt(pivot * ladder.mass[node + 1]);
    carried *= link / pivot;
  }
  return BidiagonalQr{std::move(diagonal), std::move(upper), std::move(vectors)}.run();
}

/// Costs O(size^3).
inline AxisModes all_modes_of(const Ladder& ladder, const double* ground = nullptr) {
  const std::size_t size = ladder.size();
  std::vector<double> identity(size * size);
  for (std::size_t i = 0; i < size; ++i) identity[i * size + i] = 1 / std::sqrt(ladder.mass[i]);
  ModalWeights modes = modal_weights(ladder, std::move(identity), ground);
  return {std::move(modes.values), std::move(modes.weights), ladder.mass};
}

}  // namespace calor::detail
