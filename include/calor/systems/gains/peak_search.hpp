#pragma once

#include <calor/core/band.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/functions/golden_section.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// A grid that resolves a diffusive gain, whose features are a decade wide.
inline std::vector<double> search_grid(const Band& band) {
  return band.frequencies(std::max(200L, std::lround(25 * band.decades())));
}

/// The frequency and the height of the largest value of `function`, given its values on a grid.
template <class Function>
std::pair<double, double> peak_of(const Function& function, std::span<const double> omegas,
                                  std::span<const double> values) {
  const auto best =
      static_cast<std::size_t>(std::max_element(values.begin(), values.end()) - values.begin());
  const double omega = place_of_maximum(function, omegas[std::max<std::size_t>(best, 1) - 1],
                                        omegas[std::min(best + 1, omegas.size() - 1)], 20);
  const double height = function(omega);
  return height > values[best] ? std::pair{omega, height} : std::pair{omegas[best], values[best]};
}

}  // namespace calor::detail
