#pragma once

#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/ladder/ladder_resolvent.hpp>
#include <calor/systems/ports.hpp>

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {

/// A bar as a system. Its states are the cells' temperatures; it stores O(states) numbers, and a
/// frequency costs O(states).
class LadderSystem : public detail::StructuredSystem<LadderSystem> {
 public:
  static constexpr bool is_diffusive = true;

  LadderSystem(detail::Ladder ladder, detail::Ports ports)
      : StructuredSystem{std::move(ports)}, structure_{std::move(ladder)} {}

 private:
  friend StructuredSystem;
  friend detail::Access;

  [[nodiscard]] detail::LadderResolvent resolvent(std::complex<double> s) const {
    return {structure_, s};
  }

  [[nodiscard]] std::vector<detail::Entry> entries_of_a() const {
    std::vector<detail::Entry> entries;
    for (std::size_t node = 0; node < structure_.size(); ++node) {
      const Eigen::Index row = detail::to_index(node);
      const double before = structure_.link[node] / structure_.mass[node];
      const double after = structure_.link[node + 1] / structure_.mass[node];
      entries.emplace_back(row, row, -(before + after));
      if (row > 0) entries.emplace_back(row, row - 1, before);
      if (row + 1 < states()) entries.emplace_back(row, row + 1, after);
    }
    return entries;
  }

  detail::Ladder structure_;
};

}  // namespace calor
