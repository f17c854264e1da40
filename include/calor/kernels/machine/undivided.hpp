#pragma once

#include <cstddef>

namespace calor::detail {

/// Cells that one process holds whole. `Subdomain` has the same calls for one rank's share of them,
/// where each of the last three is collective.
struct Undivided {
  /// False for a copy of another rank's cell.
  static constexpr bool owns(std::size_t /*flat*/) { return true; }

  template <class Visit>
  static void for_each_own(std::size_t cells, const Visit& visit) {
    for (std::size_t flat = 0; flat < cells; ++flat) visit(flat);
  }

  /// Brings the copies up to date.
  static void refresh(const double* /*cells*/) {}

  static double largest(double value) { return value; }
  static double sum(double value) { return value; }
};

}  // namespace calor::detail
