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
  /// `ground` is that of the whole field. A solve may miss by the share `miss` of its result. Rows
  /// with many entries, as of radiating patches, then drop their least (Saad's ILUT), and a trial
  /// shows whether that was too much.
  void rebuild(IndexRange nodes, const double* ground, std::span<const OneWayLink> links,
               double miss = 0) {
    first_ = nodes.begin;
    ground_.assign(ground + nodes.begin, ground + nodes.end);
    for (const double share : {2e-4, 2e-6, 2e-8, 0.0}) {
      factor(links, ground_.size() > most_exact ? share * miss : 0);
      if (!is_incomplete_ || measured_miss(links) <= miss) return;
    }
  }

  /// Whether they were made for about this ground.
  [[nodiscard]] bool suit(const double* ground, double share) const {
    for (std::size_t i = 0; i < ground_.size(); ++i) {
      if (magnitude(ground[first_ + i] - ground_[i]) > share * magnitude(ground_[i])) return false;
    }
    return !ground_.empty();
  }

  /// Replaces the nodes' heat in a whole field by their temperatures.
  void solve(double* field) const { solve_own(field + first_); }

 private:
  static constexpr std::size_t most_exact = 1000;  // nodes, whose whole factors cost little
  static constexpr std::size_t long_row = 16;      // entries; a shorter one drops none

  struct Term {
    std::size_t column = 0;
    double value = 0;
  };
  struct Row {
    std::vector<Term> lower;
    std::vector<Term> upper;
    double pivot = 1;
    double largest = 0;  // in `upper`
  };

  void solve_own(double* x) const {
    const auto sum_of = [x](const std::vector<Term>& terms, double sum) {
      for (const auto& [column, value] : terms) sum -= value * x[column];
      return sum;
    };
    for (std::size_t i = 0; i < rows_.size(); ++i) x[i] = sum_of(rows_[i].lower, x[i]);
    for (std::size_t i = rows_.size(); i-- > 0;)
      x[i] = sum_of(rows_[i].upper, x[i]) / rows_[i].pivot;
  }

  /// `drop` is a share of a row's ground.
  void factor(std::span<const OneWayLink> links, double drop) {
    is_incomplete_ = false;
    rows_.assign(ground_.size(), {});
    for (const auto& [to, from, strength] : links) {
      if (to >= first_ && from >= first_)
        rows_[to - first_].upper.push_back({from - first_, -strength});
    }
    std::vector<double> work(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row)
      eliminate(row, rows_[row].upper.size() < long_row ? 0 : drop * magnitude(ground_[row]), work);
  }

  /// Of an even field. All that is dropped has one sign, so no field is missed by more.
  [[nodiscard]] double measured_miss(std::span<const OneWayLink> links) const {
    std::vector<double> x = ground_;
    for (const auto& [to, from, strength] : links) {
      if (to >= first_ && from >= first_) x[to - first_] -= strength;
    }
    solve_own(x.data());
    double miss = 0;
    for (const double each : x) miss = is_finite(each) ? std::max(miss, magnitude(each - 1)) : 1;
    return miss;
  }

  /// Until then the row's `upper` has all of its entries. `work` is 0 before and after. Entries and
  /// updates below `least` are dropped.
  void eliminate(std::size_t number, double least, std::vector<double>& work) {
    const auto is_dropped = [&](double size) {
      is_incomplete_ = is_incomplete_ || size < least;
      return size < least;
    };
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
      const double entry = std::exchange(work[earlier], 0);
      if (entry == 0 || is_dropped(magnitude(entry))) continue;
      const Row& other = rows_[earlier];
      const double factor = entry / other.pivot;
      row.lower.push_back({earlier, factor});
      if (other.upper.empty() || is_dropped(magnitude(factor) * other.largest)) continue;
      for (const auto& [column, value] : other.upper) work[column] -= factor * value;
      last = std::max(last, other.upper.back().column);
    }
    // Nothing sets a node that stores no heat and whose flow has stopped. It stays where it is.
    const double pivot = std::exchange(work[number], 0);
    const double size = magnitude(ground_[number]);
    row.pivot = magnitude(pivot) > 16 * epsilon * size ? pivot : std::max(size, 1.0);
    for (std::size_t later = number + 1; later <= last; ++later) {
      const double value = std::exchange(work[later], 0);
      if (value == 0 || is_dropped(magnitude(value))) continue;
      row.upper.push_back({later, value});
      row.largest = std::max(row.largest, magnitude(value));
    }
  }

  std::size_t first_ = 0;
  std::vector<double> ground_;
  std::vector<Row> rows_;
  bool is_incomplete_ = false;
};

}  // namespace calor::detail
