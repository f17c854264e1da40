#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/samples.hpp>
#include <calor/model/axis.hpp>

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <vector>

namespace calor {

/// Cells of any widths, given by their rising edges in m.
class GradedAxis {
 public:
  template <NumberRange Edges = std::initializer_list<double>>
  explicit GradedAxis(const Edges& edges) : edges_(std::begin(edges), std::end(edges)) {
    if (edges_.size() < 2) detail::fail("an axis needs at least 2 edges, but has ", edges_.size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      detail::require_finite(edges_[i], "a cell's edge (m)");
      if (i > 0 && !(edges_[i - 1] < centre(i - 1) && centre(i - 1) < edges_[i])) {
        detail::fail("the edges of an axis must rise, but edge ", i, " is at ", edges_[i],
                     " after ", edges_[i - 1]);
      }
    }
  }

  explicit GradedAxis(const Axis& uniform) : edges_(uniform.cells() + 1) {
    for (std::size_t i = 0; i < edges_.size(); ++i) edges_[i] = uniform.edge(i);
  }

  [[nodiscard]] double length() const { return edges_.back() - edges_.front(); }
  [[nodiscard]] std::size_t cells() const { return edges_.size() - 1; }
  [[nodiscard]] double width(std::size_t cell) const { return edges_[cell + 1] - edges_[cell]; }
  [[nodiscard]] double edge(std::size_t number) const { return edges_[number]; }
  [[nodiscard]] double centre(std::size_t cell) const {
    return (edges_[cell] + edges_[cell + 1]) / 2;
  }

  /// The cell that holds `position`, or the nearest one.
  [[nodiscard]] std::size_t cell_at(double position) const {
    const auto inner = edges_.begin() + 1;
    return static_cast<std::size_t>(std::upper_bound(inner, edges_.end() - 1, position) - inner);
  }

 private:
  std::vector<double> edges_;
};

}  // namespace calor
