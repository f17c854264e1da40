#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/samples.hpp>
#include <calor/core/search.hpp>
#include <calor/model/axis.hpp>

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <span>
#include <vector>

namespace calor {

/// Cells of any widths, given by their rising edges in m.
class GradedAxis {
 public:
  template <NumberRange Edges = std::initializer_list<double>>
  explicit GradedAxis(const Edges& edges) {
    for (const auto& edge : edges) edges_.push_back(static_cast<double>(edge));
    if (edges_.size() < 2) detail::fail("an axis needs at least 2 edges, but has ", edges_.size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      detail::require_finite(edges_[i], "a cell's edge (m)");
      if (i > 0 && (centre(i - 1) <= edges_[i - 1] || centre(i - 1) >= edges_[i])) {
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
    return detail::count_up_to({&edges_[1], cells() - 1}, position);
  }

 private:
  std::vector<double> edges_;
};

/// How `axis_through` sizes its cells, in m.
struct Grading {
  double finest = 0;    // beside a joint
  double widest = 0;    // far from any
  double growth = 1.2;  // from one cell to the next
};

namespace detail {

inline void check_grading(const Grading& grading) {
  require_positive(grading.finest, "the finest width (m)");
  if (!is_finite(grading.widest + grading.growth) || grading.widest < grading.finest ||
      grading.growth < 1) {
    fail("a grading needs widest >= finest and growth >= 1, but has widest ", grading.widest,
         ", finest ", grading.finest, " and growth ", grading.growth);
  }
}

}  // namespace detail

/// An axis with an edge on each of the rising `places`, which include its two ends; joints that
/// differ by rounding are one. Cells are finest beside the joints and grow toward the middle of
/// each span.
[[nodiscard]] inline GradedAxis axis_through(const std::vector<double>& places,
                                             const Grading& grading) {
  std::vector<double> joints;
  for (const double place : std::span<const double>{places}) {
    const double rounding =
        8 * detail::epsilon *
        std::max(detail::magnitude(places.front()), detail::magnitude(places.back()));
    if (joints.empty() || !detail::is_finite(place) ||
        detail::magnitude(place - joints.back()) > rounding)
      joints.push_back(place);
  }
  const GradedAxis spans{joints};
  detail::check_grading(grading);
  std::vector<double> edges{joints.front()};
  for (std::size_t span = 0; span < spans.cells(); ++span) {
    // The cells of one half overshoot the middle, and all are then shrunk to fit.
    std::vector<double> half{0.0};
    for (double width = grading.finest; half.back() < spans.width(span) / 2 * (1 - 1e-12);
         width = std::min(width * grading.growth, grading.widest)) {
      half.push_back(half.back() + width);
      detail::require_listable(edges.size() + 2 * half.size(), "cells on an axis");
    }
    const double scale = spans.width(span) / (2 * half.back());
    for (std::size_t i = 1; i < half.size(); ++i) edges.push_back(joints[span] + scale * half[i]);
    for (std::size_t i = half.size() - 1; i-- > 0;)
      edges.push_back(joints[span + 1] - scale * half[i]);
  }
  return GradedAxis{edges};
}

}  // namespace calor
