#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/links/couplings.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/rows.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Tells which link is meant: a coupling, or else that from a cell to the next along an axis.
struct LinkName {
  std::size_t first = 0;
  std::size_t second = 0;
  std::size_t axis = 0;
  std::optional<std::size_t> coupling = {};
};

/// All the symmetric links of a network: boxes, which the tuned kernels sweep, and couplings.
template <class Real>
class Links {
 public:
  Links() = default;

  /// The boxes' cells are numbered one box after another.
  explicit Links(std::vector<LinkedBox<Real>> boxes, Couplings<Real> couplings = {})
      : boxes_{std::move(boxes)}, couplings_{std::move(couplings)} {
    for (const LinkedBox<Real>& box : boxes_) layout_.add_box(box.cells(), box.length());
    tasks_ = layout_.tasks();
  }

  [[nodiscard]] std::size_t cells() const { return layout_.cells(); }
  [[nodiscard]] std::size_t dimension() const { return boxes_.front().dimension; }
  [[nodiscard]] const RowLayout& layout() const { return layout_; }
  [[nodiscard]] const std::vector<Rows>& tasks() const { return tasks_; }
  [[nodiscard]] const std::vector<LinkedBox<Real>>& boxes() const { return boxes_; }
  [[nodiscard]] const Couplings<Real>& couplings() const { return couplings_; }

  [[nodiscard]] bool is_one_box() const { return boxes_.size() == 1 && couplings_.empty(); }

  /// For the solvers that know nothing else.
  [[nodiscard]] const LinkedBox<Real>& box() const {
    if (!is_one_box()) fail("this solver takes only a body that is one box of cells");
    return boxes_.front();
  }

  /// The cells in the smallest cross-section, with whose square the fill of sparse factors grows.
  /// Coupled boxes count as a square or a cube of as many cells.
  [[nodiscard]] std::size_t cross_section() const {
    const CellIndex<3>& shape = boxes_.front().shape;
    if (is_one_box()) return cells() / std::max({shape[0], shape[1], shape[2]});
    const double exponent = 1 - 1 / static_cast<double>(dimension());
    return static_cast<std::size_t>(std::pow(static_cast<double>(cells()), exponent));
  }

  /// Calls `visit(cell, other, strength)` for each side of each cell, by rising cell. A side with
  /// nothing beyond it has a strength of 0.
  template <class Visit>
  void for_each_side(const Visit& visit) const {
    for (const Rows& rows : layout_.boxes()) {
      const LinkedBox<Real>& box = boxes_[rows.box];
      const auto ends = couplings_.ends_in(rows.cells());
      auto end = ends.begin();
      for_each_index(box.shape, [&](const CellIndex<3>& place, std::size_t flat) {
        const std::size_t cell = rows.first + flat;
        box.for_each_link(place, flat, [&](std::size_t other, Real strength) {
          visit(cell, rows.first + other, strength);
        });
        for (; end != ends.end() && end->cell == cell; ++end)
          visit(cell, end->other, couplings_.strength(end->number));
      });
    }
  }

  /// Calls `visit(lower, higher, strength)` once for each link that is not 0.
  template <class Visit>
  void for_each_link(const Visit& visit) const {
    for_each_side([&](std::size_t cell, std::size_t other, Real strength) {
      if (other > cell && strength > 0) visit(cell, other, strength);
    });
  }

  /// The sum of each cell's links.
  [[nodiscard]] Buffer<Real> sums() const {
    Buffer<Real> all(cells());
    run_tasks(tasks().size(), cells(), [&](std::size_t task) {
      const Rows& rows = tasks()[task];
      const LinkedBox<Real>& box = boxes_[rows.box];
      for (std::size_t row = 0; row < rows.count; ++row) {
        const std::size_t in_box = (rows.in_box + row) * rows.length;
        CellIndex<3> cell = index_at(box.shape, in_box);
        for (std::size_t i = 0; i < rows.length; ++i, ++cell[box.dimension - 1])
          all[rows.first + row * rows.length + i] = box.link_sum(cell, in_box + i);
      }
    });
    for (const auto& [cell, other, number] : couplings_.ends_in({0, cells()}))
      all[cell] += couplings_.strength(number);
    return all;
  }

  /// Multiplies each link by `factor(cell)`, which must be the same for both of its cells.
  template <class Factor>
  void scale(const Factor& factor) {
    for (const Rows& rows : layout_.boxes()) {
      LinkedBox<Real>& box = boxes_[rows.box];
      box.repeats = {};
      for (Buffer<Real>& along : box.links) {
        for (std::size_t i = 0; i < along.size(); ++i) along[i] *= factor(rows.first + i);
      }
    }
    for (const auto& [cell, other, number] : couplings_.ends_in({0, cells()})) {
      if (cell < other) couplings_.strength(number) *= factor(cell);
    }
  }

  void set_strength(const LinkName& link, Real strength) {
    if (link.coupling) {
      couplings_.strength(*link.coupling) = strength;
      return;
    }
    const Rows& rows = layout_.box_at(link.first);
    boxes_[rows.box].repeats[link.axis] = {};
    boxes_[rows.box].links[link.axis][link.first - rows.first] = strength;
  }

  /// Updates some rows. The pointers are to whole fields. Threads may take different rows.
  void sweep(const Rows& rows, const Real* in, const LinkUpdate<Real>& update) const {
    const std::size_t first = layout_.boxes()[rows.box].first;
    sweep_rows(boxes_[rows.box], {rows.in_box, rows.in_box + rows.count}, in + first,
               update.from(first));
    if (!couplings_.empty()) couplings_.add_inflow(rows.cells(), in, update);
  }

  /// Updates all the cells, with threads.
  void sweep(const Real* in, const LinkUpdate<Real>& update) const {
    run_tasks(tasks_.size(), cells(), [&](std::size_t task) { sweep(tasks_[task], in, update); });
  }

  /// The last box must have no couplings.
  [[nodiscard]] Links without_last_box() const {
    return Links{{boxes_.begin(), boxes_.end() - 1}, couplings_};
  }

  /// Hands the boxes over, to a kernel that keeps them in a form of its own.
  [[nodiscard]] std::vector<LinkedBox<Real>> take_boxes() && { return std::move(boxes_); }

 private:
  std::vector<LinkedBox<Real>> boxes_;
  Couplings<Real> couplings_;
  RowLayout layout_;
  std::vector<Rows> tasks_;
};

}  // namespace calor::detail
