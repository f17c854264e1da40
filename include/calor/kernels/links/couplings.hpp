#pragma once

#include <calor/kernels/links/link_sweep.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Links between any two cells of a field, beside those within its boxes.
template <class Real>
class Couplings {
 public:
  /// A coupling as one of its two cells sees it.
  struct End {
    std::size_t cell = 0;
    std::size_t other = 0;
    std::size_t number = 0;
  };

  struct Link {
    std::size_t first = 0;
    std::size_t second = 0;
    Real strength = 0;
  };

  Couplings() = default;

  explicit Couplings(const std::vector<Link>& links) {
    for (const auto& [first, second, strength] : links) {
      ends_.push_back({first, second, strengths_.size()});
      ends_.push_back({second, first, strengths_.size()});
      strengths_.push_back(strength);
    }
    std::sort(ends_.begin(), ends_.end(), [](const End& one, const End& another) {
      return std::pair{one.cell, one.number} < std::pair{another.cell, another.number};
    });
  }

  [[nodiscard]] bool empty() const { return strengths_.empty(); }
  [[nodiscard]] Real strength(std::size_t number) const { return strengths_[number]; }
  [[nodiscard]] Real& strength(std::size_t number) { return strengths_[number]; }

  /// By rising cell.
  [[nodiscard]] std::span<const End> ends_in(IndexRange cells) const {
    const auto from = [&](std::size_t cell) {
      return std::partition_point(ends_.begin(), ends_.end(),
                                  [cell](const End& end) { return end.cell < cell; });
    };
    return {from(cells.begin), from(cells.end)};
  }

  /// Adds the couplings' part of an update to some cells. Each cell gathers its own flows, so
  /// threads may take different cells.
  void add_inflow(IndexRange cells, const Real* in, const LinkUpdate<Real>& update) const {
    for (const auto& [cell, other, number] : ends_in(cells)) {
      const Real scale = update.scale != nullptr ? update.scale[cell] : 1;
      update.out[cell] += update.factor * scale * strengths_[number] * (in[other] - in[cell]);
    }
  }

 private:
  std::vector<Real> strengths_;
  std::vector<End> ends_;
};

}  // namespace calor::detail
