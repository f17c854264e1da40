#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// An entry of a matrix that no symmetric link gives: `to` gains `strength` times the value at
/// `from`. What `to` loses for its own value is in its ground. One of the two is a node.
struct OneWayLink {
  std::uint32_t to = 0;
  std::uint32_t from = 0;
  double strength = 0;
};

inline std::vector<OneWayLink> reversed(std::vector<OneWayLink> links) {
  for (OneWayLink& link : links) std::swap(link.to, link.from);
  return links;
}

/// Sparse LU factors of the rows and columns of some nodes. A heat balance is an M-matrix, so it
/// needs no pivoting. In the nodes' own order a channel fills nothing in. Eigen's SparseLU is not
/// used, since <calor/analysis.hpp> must compile without Eigen.
class NodeFactors {
 public:
  /// `ground` is that of the whole field.
  void rebuild(IndexRange nodes, const double* ground, std::span<const OneWayLink> links) {
    first_ = nodes.begin;
    ground_.assign(ground + nodes.begin, ground + nodes.end);
    rows_.assign(ground_.size(), {});
    for (const auto& [to, from, strength] : links) {
      if (to >= first_ && from >= first_)
        rows_[to - first_].upper.push_back({from - first_, -strength});
    }
    std::vector<double> work(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) eliminate(row, work);
  }

  /// Whether they were made for about this ground.
  [[nodiscard]] bool suit(const double* ground, double share) const {
    for (std::size_t i = 0; i < ground_.size(); ++i) {
      if (magnitude(ground[first_ + i] - ground_[i]) > share * magnitude(ground_[i])) return false;
    }
    return !ground_.empty();
  }

  /// Replaces the nodes' heat in a whole field by their temperatures.
  void solve(double* field) const {
    double* const x = field + first_;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      for (const auto& [column, value] : rows_[i].lower) x[i] -= value * x[column];
    }
    for (std::size_t i = rows_.size(); i-- > 0;) {
      for (const auto& [column, value] : rows_[i].upper) x[i] -= value * x[column];
      x[i] /= rows_[i].pivot;
    }
  }

 private:
  struct Term {
    std::size_t column = 0;
    double value = 0;
  };
  struct Row {
    std::vector<Term> lower;
    std::vector<Term> upper;
    double pivot = 1;
  };

  /// Until then the row's `upper` has all of its entries. `work` is 0 before and after.
  void eliminate(std::size_t number, std::vector<double>& work) {
    Row& row = rows_[number];
    std::size_t first = number;
    std::size_t last = number;
    work[number] = ground_[number];
    for (const auto& [column, value] : std::exchange(row.upper, {})) {
      work[column] += value;
      first = std::min(first, column);
      last = std::max(last, column);
    }
    for (std::size_t earlier = first; earlier < number; ++earlier) {
      if (work[earlier] == 0) continue;
      const double factor = std::exchange(work[earlier], 0) / rows_[earlier].pivot;
      row.lower.push_back({earlier, factor});
      for (const auto& [column, value] : rows_[earlier].upper) work[column] -= factor * value;
      if (!rows_[earlier].upper.empty()) last = std::max(last, rows_[earlier].upper.back().column);
    }
    // Nothing sets a node that stores no heat and whose flow has stopped. It stays where it is.
    const double pivot = std::exchange(work[number], 0);
    const double size = magnitude(ground_[number]);
    row.pivot = magnitude(pivot) > 16 * epsilon * size ? pivot : std::max(size, 1.0);
    for (std::size_t later = number + 1; later <= last; ++later) {
      if (work[later] != 0) row.upper.push_back({later, std::exchange(work[later], 0)});
    }
  }

  std::size_t first_ = 0;
  std::vector<double> ground_;
  std::vector<Row> rows_;
};

}  // namespace calor::detail
