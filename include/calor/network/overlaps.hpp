#pragma once

#include <calor/network/mesh.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

// Which cells of two boxes lie in the same place.
namespace calor::detail {

/// Of one cell of each of two axes.
struct Overlap {
  std::array<std::size_t, 2> cells{};
  Interval range;
};

using Overlaps = std::array<std::vector<Overlap>, 3>;

/// Edges that differ only by rounding leave none between them.
inline std::vector<Overlap> overlaps_of(const AnyAxis& one, const AnyAxis& other) {
  constexpr double rounding = 1e-9;  // of the narrower cell
  std::vector<Overlap> all;
  const Interval shared = one.range().within(other.range());
  if (shared.width() == 0) return all;
  for (std::size_t i = one.cell_at(shared.low), j = other.cell_at(shared.low);
       i < one.cells() && j < other.cells();) {
    const Interval first = one.range_of(i);
    const Interval second = other.range_of(j);
    if (first.within(second).width() > rounding * std::min(first.width(), second.width()))
      all.push_back({{i, j}, first.within(second)});
    i += first.high <= second.high ? 1 : 0;
    j += second.high <= first.high ? 1 : 0;
  }
  return all;
}

inline Overlaps overlaps_of(const Mesh& one, const Mesh& other) {
  return {overlaps_of(one.axis(0), other.axis(0)), overlaps_of(one.axis(1), other.axis(1)),
          overlaps_of(one.axis(2), other.axis(2))};
}

/// Calls `visit(cell of one, cell of the other, the region of both)`.
template <class Visit>
void for_each_overlap(const Overlaps& along, const Visit& visit) {
  for (const Overlap& x : along[0]) {
    for (const Overlap& y : along[1]) {
      for (const Overlap& z : along[2]) {
        visit(CellIndex<3>{x.cells[0], y.cells[0], z.cells[0]},
              CellIndex<3>{x.cells[1], y.cells[1], z.cells[1]}, Region{x.range, y.range, z.range});
      }
    }
  }
}

inline double volume_of(const Mesh& mesh, const Region& region) {
  return mesh.extent(0, region[0].low, region[0].high) * region[1].width() * region[2].width();
}

}  // namespace calor::detail
