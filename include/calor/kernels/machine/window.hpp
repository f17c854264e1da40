#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

namespace calor::detail {

/// The processes that share a box of cells. Every call is collective.
class Ranks {
 public:
  /// Brings the copies of other ranks' cells up to date.
  virtual void refresh(double* cells) const = 0;
  /// These two replace each value by its largest on any rank, and by its sum over all.
  virtual void keep_largest(std::span<double> values) const = 0;
  virtual void add_up(std::span<double> values) const = 0;
  /// Runs `action` on all. If it throws on any, all throw the error of the one with the least
  /// `progress`, which they take over.
  virtual void together(const std::function<void()>& action, std::size_t& progress) const = 0;

 protected:
  ~Ranks() = default;
};

/// The cells of a box that this process keeps in its arrays: all of them, or on an MPI rank its own
/// block and a halo of copies. A `cell` is numbered in the whole box, and a `place` in the window;
/// arrays are indexed by a place's `flat` index. Missing axes come last and have one cell.
struct Window {
  CellIndex<3> whole{1, 1, 1};
  CellIndex<3> first{};  // the cell at the first place; a halo may wrap around the box
  CellIndex<3> shape = whole;
  CellBlock<3> own{{}, shape};   // the places that are not copies
  std::array<bool, 6> is_cut{};  // by side, low before high: the box goes on beyond it
  const Ranks* ranks = nullptr;
  const unsigned char* own_marks = nullptr;  // by place, in place of `own` if that is no box

  [[nodiscard]] std::size_t cells() const { return count_of(shape); }

  [[nodiscard]] std::size_t cell_along(std::size_t axis, std::size_t place) const {
    const std::size_t cell = first[axis] + place;
    return cell < whole[axis] ? cell : cell % whole[axis];
  }

  [[nodiscard]] CellIndex<3> cell_at(const CellIndex<3>& place) const {
    return {cell_along(0, place[0]), cell_along(1, place[1]), cell_along(2, place[2])};
  }

  /// The first place that holds a cell. It lies beyond the shape if there is none.
  [[nodiscard]] std::size_t place_along(std::size_t axis, std::size_t cell) const {
    return cell + (cell < first[axis] ? whole[axis] : 0) - first[axis];
  }

  [[nodiscard]] CellIndex<3> place_of(const CellIndex<3>& cell) const {
    return {place_along(0, cell[0]), place_along(1, cell[1]), place_along(2, cell[2])};
  }

  [[nodiscard]] std::size_t flat_of(const CellIndex<3>& cell) const {
    return (place_along(0, cell[0]) * shape[1] + place_along(1, cell[1])) * shape[2] +
           place_along(2, cell[2]);
  }

  /// With the copies. A halo must not wrap around.
  [[nodiscard]] CellBlock<3> held() const { return {first, shape}; }

  /// The cells that are this process's own.
  [[nodiscard]] CellBlock<3> block() const { return {cell_at(own.first), own.shape}; }

  [[nodiscard]] bool owns(std::size_t flat) const {
    if (own_marks != nullptr) return own_marks[flat] != 0;
    return ranks == nullptr || own.contains(index_at(shape, flat));
  }

  /// Calls `visit(cell, flat)` for every place.
  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for_each_index(
        shape, [&](const CellIndex<3>& place, std::size_t flat) { visit(cell_at(place), flat); });
  }

  /// Calls `visit(flat)` for every place that is no copy, in rising order.
  template <class Visit>
  void for_each_own(const Visit& visit) const {
    if (own_marks != nullptr) {
      for (std::size_t flat = 0; flat < cells(); ++flat) {
        if (own_marks[flat] != 0) visit(flat);
      }
      return;
    }
    CellBlock<3> rows = own;
    std::size_t length = 1;
    for (std::size_t axis = 3; axis-- > 0;) {
      length *= own.shape[axis];
      rows.shape[axis] = 1;
      if (own.shape[axis] < shape[axis]) break;
    }
    for_each_in_block(rows, [&](const CellIndex<3>& place) {
      const std::size_t start = flat_index(shape, place);
      for (std::size_t flat = start; flat < start + length; ++flat) visit(flat);
    });
  }

  /// Calls `visit(range, is_own)` for runs of places that make up a range, in rising order.
  template <class Visit>
  void for_each_run(IndexRange part, const Visit& visit) const {
    if (ranks == nullptr) return visit(part, true);
    while (part.begin < part.end) {
      const IndexRange run{part.begin, end_of_run(part)};
      visit(run, owns(run.begin));
      part.begin = run.end;
    }
  }

  /// Up to where a range's places are surely all own, or all copies.
  [[nodiscard]] std::size_t end_of_run(IndexRange part) const {
    if (own_marks != nullptr)
      return static_cast<std::size_t>(
          std::find(own_marks + part.begin, own_marks + part.end, owns(part.begin) ? 0 : 1) -
          own_marks);
    const std::size_t axis = shape[2] > 1 ? 2 : 1;
    const std::size_t place = part.begin % shape[axis];
    std::size_t end = shape[axis];
    for (const std::size_t edge : {own.first[axis] + own.shape[axis], own.first[axis]})
      end = place < edge ? edge : end;
    return std::min(part.end, part.begin + end - place);
  }

  /// So that sums over the whole array count each cell once.
  void clear_copies(double* values) const {
    for_each_run({0, cells()}, [&](IndexRange run, bool is_own) {
      if (!is_own) std::fill(values + run.begin, values + run.end, 0.0);
    });
  }

  [[nodiscard]] std::size_t own_count_in(IndexRange part) const {
    std::size_t count = 0;
    for_each_run(part,
                 [&](IndexRange run, bool is_own) { count += is_own ? run.end - run.begin : 0; });
    return count;
  }

  void refresh(double* cells) const {
    if (ranks != nullptr) ranks->refresh(cells);
  }
  void add_up(std::span<double> values) const {
    if (ranks != nullptr) ranks->add_up(values);
  }
  [[nodiscard]] double largest(double value) const {
    if (ranks != nullptr) ranks->keep_largest({&value, 1});
    return value;
  }
  [[nodiscard]] double sum(double value) const {
    add_up({&value, 1});
    return value;
  }
  /// Whether it holds on any rank.
  [[nodiscard]] bool any(bool holds) const { return largest(holds ? 1 : 0) > 0; }
  /// Widens each to its range over all ranks, in one exchange.
  void join(std::span<Interval* const> ranges) const {
    if (ranks == nullptr) return;
    std::vector<double> ends;
    for (const Interval* range : ranges) ends.insert(ends.end(), {-range->low, range->high});
    ranks->keep_largest(ends);
    for (std::size_t i = 0; i < ranges.size(); ++i) *ranges[i] = {-ends[2 * i], ends[2 * i + 1]};
  }
  [[nodiscard]] Interval joined(Interval range) const {
    join(std::array{&range});
    return range;
  }
};

/// A shape, a cell or a point of `From` axes as one of `To`, with `rest` on any new ones.
template <std::size_t To, class Value, std::size_t From>
constexpr std::array<Value, To> with_axes(const std::array<Value, From>& values,
                                          std::type_identity_t<Value> rest = {}) {
  std::array<Value, To> result{};
  for (std::size_t axis = 0; axis < To; ++axis) result[axis] = axis < From ? values[axis] : rest;
  return result;
}

}  // namespace calor::detail
