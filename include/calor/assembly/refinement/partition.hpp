#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/mesh.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

// The cells of a body while they are being chosen: boxes that fill its bounds, each with its own
// edges.
namespace calor::detail {

inline CellIndex<3> shape_of(const Edges& box) {
  return {box[0].size() - 1, box[1].size() - 1, box[2].size() - 1};
}

inline Region bounds_of(const Edges& box) {
  return {{{box[0].front(), box[0].back()},
           {box[1].front(), box[1].back()},
           {box[2].front(), box[2].back()}}};
}

/// The cells along an axis that reach into a range by more than touching it.
inline IndexRange cells_within(std::span<const double> edges, const Interval& range) {
  const std::size_t begin = count_up_to(edges.subspan(1), range.low);
  return {begin, std::max(begin, count_below(edges.first(edges.size() - 1), range.high))};
}

/// A number for each cell of a partition and each axis. The cells count through one box after
/// another.
using ByCellAndAxis = std::vector<Point<3>>;

struct Partition {
  std::size_t dimension = 0;
  Curvature curvature = Curvature::none;
  std::vector<Edges> boxes;

  [[nodiscard]] std::size_t cells() const {
    std::size_t count = 0;
    for (const Edges& box : boxes) count += count_of(shape_of(box));
    return count;
  }

  [[nodiscard]] Region bounds() const {
    Region all;
    for (const Edges& box : boxes) include(all, bounds_of(box));
    return all;
  }

  /// The same cells, with each halved along some axes. `axes` has a bit for each.
  [[nodiscard]] Partition halved(unsigned axes = 7) const {
    constexpr double narrowest = 20;  // in tolerances for faces
    const Region whole = bounds();
    Partition finer = *this;
    for (Edges& box : finer.boxes) {
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        if ((axes >> axis & 1U) == 0) continue;
        for (const double edge : std::exchange(box[axis], {})) {
          if (!box[axis].empty() &&
              edge - box[axis].back() > narrowest * face_tolerance(whole[axis]))
            box[axis].push_back((box[axis].back() + edge) / 2);
          box[axis].push_back(edge);
        }
      }
    }
    return finer;
  }

  /// As the blocks of a network, of which they are the last. If there are several, one that they
  /// wholly cover comes first: that with the edges `shown`, or else a single cell.
  [[nodiscard]] std::vector<Mesh> meshes(Edges shown = {}) const {
    std::vector<Mesh> all;
    const Region whole = bounds();
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      if (shown[axis].empty()) shown[axis] = {whole[axis].low, whole[axis].high};
    }
    if (boxes.size() > 1) all.push_back(mesh_of(shown, dimension, curvature));
    for (const Edges& box : boxes) all.push_back(mesh_of(box, dimension, curvature));
    return all;
  }

  /// Of a partition that has come from halving the cells of `base`. That is the first block, and
  /// keeps the boxes that have no other edges than its own.
  [[nodiscard]] std::vector<Mesh> meshes_over(const Mesh& base) const {
    const Edges own = edges_of(base);
    std::vector all{base};
    for (const Edges& box : boxes) {
      bool is_finer = false;
      for (std::size_t axis = 0; axis < dimension; ++axis)
        is_finer = is_finer || !std::includes(own[axis].begin(), own[axis].end(), box[axis].begin(),
                                              box[axis].end());
      if (is_finer) all.push_back(mesh_of(box, dimension, curvature));
    }
    return all;
  }
};

inline Partition partition_of(const Mesh& mesh) {
  return {mesh.dimension, mesh.curvature(), {edges_of(mesh)}};
}

/// Puts cell edges on the faces of a region in the boxes that it meets, unless an edge is near.
inline void add_faces(Partition& partition, const Region& region) {
  constexpr double nearby = 0.02;  // of the region's width, and of the cell's
  const Region whole = partition.bounds();
  for (Edges& box : partition.boxes) {
    const Region shared = overlap_of(bounds_of(box), region);
    if (shared[0].width() * shared[1].width() * shared[2].width() == 0) continue;
    for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
      std::vector<double>& edges = box[axis];
      for (const double place : {shared[axis].low, shared[axis].high}) {
        const std::size_t next = 1 + count_up_to({&edges[1], edges.size() - 2}, place);
        const double gap = std::min(place - edges[next - 1], edges[next] - place);
        if (gap > std::max(nearby * std::min(region[axis].width(), edges[next] - edges[next - 1]),
                           100 * face_tolerance(whole[axis])))
          edges.insert(edges.begin() + static_cast<std::ptrdiff_t>(next), place);
      }
    }
  }
}

}  // namespace calor::detail
