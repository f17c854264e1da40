#pragma once

#include <calor/assembly/shapes/entry_points.hpp>
#include <calor/assembly/shapes/facet_hull.hpp>
#include <calor/kernels/links/islands.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// Makes a solid of loose triangles: joins their corners, checks that no edge is open, and finds the
// cavities.
namespace calor::detail {

/// Coordinates that lie within `tolerance` of the next become one. A face that is meant to be flat
/// then is.
inline void weld(std::vector<Triangle>& triangles, double tolerance) {
  std::vector<std::pair<double, std::size_t>> order(3 * triangles.size());
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < order.size(); ++i) order[i] = {triangles[i / 3][i % 3][axis], i};
    std::sort(order.begin(), order.end());
    for (std::size_t first = 0, end = 1; first < order.size(); first = end++) {
      while (end < order.size() && order[end].first - order[end - 1].first <= tolerance) ++end;
      for (std::size_t i = first; i < end; ++i)
        triangles[order[i].second / 3][order[i].second % 3][axis] = order[(first + end) / 2].first;
    }
  }
}

/// How triangles hang together.
struct Topology {
  std::optional<std::array<Point<3>, 2>> open_edge;
  bool is_oriented = true;            // neighbours run through their edge in opposite senses
  std::vector<std::size_t> shell_of;  // by triangle: a number that those of one shell share
};

inline Topology topology_of(const std::vector<Triangle>& triangles) {
  const auto corner = [&](std::size_t number) -> const Point<3>& {
    return triangles[number / 3][number % 3];
  };
  std::vector<std::uint32_t> order(3 * triangles.size());
  std::iota(order.begin(), order.end(), 0U);
  std::sort(order.begin(), order.end(),
            [&](std::uint32_t a, std::uint32_t b) { return corner(a) < corner(b); });
  std::vector<std::uint32_t> vertex(order.size());  // by corner: the first at its place
  for (std::size_t i = 0; i < order.size(); ++i)
    vertex[order[i]] =
        i > 0 && corner(order[i]) == corner(order[i - 1]) ? vertex[order[i - 1]] : order[i];

  std::vector<std::pair<std::array<std::uint32_t, 2>, int>> edges;  // with their senses
  Islands shells{order.size()};
  for (std::size_t i = 0; i < order.size(); ++i) {
    const std::uint32_t from = vertex[i];
    const std::uint32_t to = vertex[i % 3 == 2 ? i - 2 : i + 1];
    if (from != to) edges.push_back({{std::min(from, to), std::max(from, to)}, from < to ? 1 : -1});
    shells.join(from, to);
  }
  std::sort(edges.begin(), edges.end());
  Topology topology;
  for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
    const std::array<std::uint32_t, 2>& ends = edges[first].first;
    int sum = 0;
    for (; end < edges.size() && edges[end].first == ends; ++end) sum += edges[end].second;
    if (sum % 2 != 0 && !topology.open_edge)
      topology.open_edge = {{corner(ends[0]), corner(ends[1])}};
    topology.is_oriented = topology.is_oriented && sum == 0;
  }
  for (std::size_t i = 0; i < triangles.size(); ++i)
    topology.shell_of.push_back(shells.island_of(vertex[3 * i]));
  return topology;
}

/// Turns each shell outward, and then those of cavities inward. A shell that lies wholly in the
/// material of another is a cavity, unless it is of another solid of its file and is turned alike.
class ShellTurner {
 public:
  /// `solids` numbers the solid of each triangle, or is empty.
  ShellTurner(std::vector<Triangle>& triangles, const Topology& topology,
              std::span<const std::uint32_t> solids)
      : triangles_{triangles}, shell_of_{topology.shell_of} {
    for (std::size_t i = 0; i < triangles.size(); ++i) {
      Shell& shell = shells_[shell_of_[i]];
      shell.members.push_back(i);
      shell.solid = solids.empty() ? 0 : solids[i];
      shell.volume += dot_of(moved(triangles[i][0], -1, triangles[shell.members[0]][0]),
                             normal_of(triangles[i])) /
                      6;
    }
  }

  void run() {
    std::vector<Shell*> by_size;
    for (auto& [number, shell] : shells_) {
      if (shell.volume < 0) turn(shell);
      by_size.push_back(&shell);
    }
    if (by_size.size() == 1) return;
    std::vector<Region> regions;
    regions.reserve(triangles_.size());
    for (const Triangle& corners : triangles_) regions.push_back(bounds_of(corners));
    tree_ = RegionTree{regions};
    std::sort(by_size.begin(), by_size.end(), [](const Shell* a, const Shell* b) {
      return std::pair{magnitude(a->volume), a->members[0]} >
             std::pair{magnitude(b->volume), b->members[0]};
    });
    for (Shell* shell : by_size) {
      if (is_cavity(*shell)) turn(*shell);
      shell->is_done = true;
    }
  }

 private:
  struct Shell {
    std::vector<std::size_t> members;
    std::uint32_t solid = 0;
    double volume = 0;  // negative if it was given inside out
    bool is_done = false;
  };

  void turn(const Shell& shell) {
    for (const std::size_t member : shell.members)
      std::swap(triangles_[member][1], triangles_[member][2]);
  }

  [[nodiscard]] bool is_cavity(const Shell& shell) const {
    constexpr std::size_t most_samples = 200;
    for (std::size_t i = 0; i < shell.members.size();
         i += 1 + shell.members.size() / most_samples) {
      for (const Point<3>& corner : triangles_[shell.members[i]]) {
        if (winding_at(corner, shell) <= 0) return false;
      }
    }
    return true;
  }

  /// Of the larger shells in which this one may be a cavity.
  [[nodiscard]] int winding_at(const Point<3>& point, const Shell& shell) const {
    Region ray = region_at(point);
    ray[0].low = -unbounded;
    int winding = 0;
    tree_.for_each_meeting(ray, [&](std::uint32_t number) {
      const Shell& other = shells_.at(shell_of_[number]);
      if (!other.is_done ||
          (other.solid != shell.solid && (other.volume < 0) == (shell.volume < 0)))
        return;
      const auto passage = passage_through(triangles_[number], 0, point);
      if (passage && passage->place < point[0]) winding += passage->step;
    });
    return winding;
  }

  std::vector<Triangle>& triangles_;
  const std::vector<std::size_t>& shell_of_;
  std::map<std::size_t, Shell> shells_;
  RegionTree tree_;
};

/// An error calls the surface `name`.
template <class>
std::shared_ptr<const Hull> hull_of(std::vector<Triangle> triangles,
                                    std::span<const std::uint32_t> solids, const char* name) {
  constexpr double farthest = 1e50;  // m, so that no product of coordinates overflows
  Region bounds;
  for (const Triangle& corners : triangles) {
    for (const Point<3>& corner : corners) {
      if (!is_finite(corner[0] + corner[1] + corner[2]) ||
          magnitude(corner[main_axis_of(corner)]) > farthest)
        fail("the corners of ", name, " must be finite, but one is ", corner);
    }
    include(bounds, bounds_of(corners));
  }
  if (triangles.empty()) fail(name, " has no triangles");
  const double size = std::max({bounds[0].width(), bounds[1].width(), bounds[2].width()});
  const double rounding =
      8 * epsilon * std::max({bounds[0].size(), bounds[1].size(), bounds[2].size()});
  if (size > 0 && rounding > 1e-3 * size)
    fail(name, " is too small for its distance from the origin", move_to_origin);
  Topology topology;
  // CAD programs leave gaps of about the first share, and coordinates in float of the second.
  for (const double share : {3e-8, 1e-6}) {
    weld(triangles, std::max(share * size, rounding));
    topology = topology_of(triangles);
    if (!topology.open_edge) break;
  }
  if (const auto edge = topology.open_edge)
    fail(name, " is open at the edge from ", (*edge)[0], " to ", (*edge)[1],
         " m, so it encloses no solid");
  if (topology.is_oriented) ShellTurner{triangles, topology, solids}.run();
  auto hull = std::make_shared<const FacetHull>(
      triangles, topology.is_oriented ? FacetHull::Filling::non_zero : FacetHull::Filling::odd);
  if (std::min({hull->bounds[0].width(), hull->bounds[1].width(), hull->bounds[2].width()}) == 0)
    fail(name, " is flat, so it encloses no solid");
  return hull;
}

}  // namespace calor::detail
