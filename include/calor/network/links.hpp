#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/network/cell_sizes.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

// A network's links, with a conductance for each. They are made on request, so an engine that has a
// cheaper form (network/axis_operators.hpp) never holds them.
namespace calor::detail {

/// Calls `visit(pair)` for the pairs along an axis whose first cells lie in some rows.
template <class Visit>
CALOR_INLINE void for_each_pair(const Network& network, const CellSizes& sizes, std::size_t axis,
                                IndexRange rows, const Visit& visit, const LiveRuns& live = {}) {
  const CellIndex<3> shape = network.window.shape;
  const std::size_t row_axis = network.mesh.dimension - 1;
  const std::size_t last = shape[axis] - 1;
  const std::size_t stride = (axis < 2 ? shape[2] : 1) * (axis < 1 ? shape[1] : 1);
  const bool wraps =
      last > 0 && network.mesh.periodic[axis] && !network.window.is_cut[2 * axis + 1];
  const PlaceSizes* const line = sizes[axis].data();
  const PlaceSizes* const columns = sizes[row_axis].data();
  const std::size_t length = shape[row_axis];
  for (std::size_t row = rows.begin; row < rows.end; ++row) {
    if (live.skips(row)) continue;
    const CellIndex<3> place = index_at(shape, row * length);
    double across = 1;
    for (std::size_t other = 0; other < row_axis; ++other)
      across *= other == axis ? line[place[axis]].high_side : sizes[other][place[other]].extent;
    for (std::size_t i = 0, flat = row * length, fixed = place[axis]; i < length; ++i, ++flat) {
      const std::size_t along = axis == row_axis ? i : fixed;
      if (along == last && !wraps) continue;
      visit(CellPair{flat,
                     along == last ? flat - last * stride : flat + stride,
                     across * (axis == row_axis ? columns[i].high_side : columns[i].extent),
                     {line[along].depths[1], line[along == last ? 0 : along + 1].depths[0]}});
    }
  }
}

/// The pair as a shape has cut it, or else as it is.
inline CellPair as_cut(const Network& network, std::size_t axis, CellPair pair) {
  const std::vector<CellPair>& cuts = network.cuts[axis];
  const auto found = std::partition_point(
      cuts.begin(), cuts.end(), [&](const CellPair& each) { return each.flat < pair.flat; });
  if (found != cuts.end() && found->flat == pair.flat) return *found;
  pair.contact = network.contact(pair.flat, pair.next);
  return pair;
}

/// Where two substances meet and one is variable, no constant conductance joins them.
inline bool is_joint(const Network& network, const CellPair& pair) {
  if (network.is_void(pair.flat) || network.is_void(pair.next)) return false;
  return (network.substance_number(pair.flat) != network.substance_number(pair.next) ||
          pair.contact > 0) &&
         (network.substance(pair.flat).variable || network.substance(pair.next).variable);
}

/// Between the centres of a pair, in W/(m^2 K). A joint has 0.
inline double strength_of(const Network& network, std::size_t axis, CellPair pair) {
  if (network.is_void(pair.flat) || network.is_void(pair.next) || is_joint(network, pair)) return 0;
  return in_series(network.substance(pair.flat).conductivity[axis] / pair.depths[0],
                   network.substance(pair.next).conductivity[axis] / pair.depths[1],
                   pair.contact < 0 ? network.contact(pair.flat, pair.next) : pair.contact);
}

/// The links between cells, in W/K, without the ties to the boundaries. A joint has 0.
template <class Real>
LinkedBox<Real> links_of(const Network& network) {
  const CellSizes sizes = cell_sizes(network);
  LinkedBox<Real> box{network.mesh.dimension, network.window.shape, {}};
  const RowTasks tasks{box};
  box.live = LiveRuns{network.voids, box.cells(), box.length(), 16};
  const auto most_that_fits = static_cast<double>(std::numeric_limits<Real>::max());
  Buffer<double> largest(tasks.count());
  for (std::size_t axis = 0; axis < box.dimension; ++axis) {
    box.links[axis].resize(box.cells());
    run_tasks(tasks.count(), box.cells(), [&](std::size_t task) {
      Real* const links = box.links[axis].data();
      const std::uint32_t* const numbers =
          network.substance_numbers.empty() ? nullptr : network.substance_numbers.data();
      // Most pairs are like the one before, which spares them three divisions.
      std::uint64_t substances = 0;
      double low = 0;
      double high = 0;
      double strength = 0;
      double most = largest[task];
      for_each_pair(
          network, sizes, axis, tasks.rows_of(task),
          [&](CellPair pair) CALOR_INLINE_LAMBDA {
            const std::uint64_t both =
                numbers != nullptr ? std::uint64_t{numbers[pair.flat]} << 32U | numbers[pair.next]
                                   : 0;
            if (both != substances || pair.depths[0] != low || pair.depths[1] != high) {
              substances = both;
              low = pair.depths[0];
              high = pair.depths[1];
              strength = strength_of(network, axis, {pair.flat, pair.next, 0, {low, high}});
              if (!is_finite(strength)) most = strength;
            }
            const double link = pair.area * strength;
            most = std::max(most, link);
            links[pair.flat] = static_cast<Real>(std::min(link, most_that_fits));
          },
          box.live);
      largest[task] = most;
    });
    for (const CellPair& pair : network.cuts[axis])
      box.links[axis][pair.flat] =
          narrow<Real>(pair.area * strength_of(network, axis, pair), "a conductance");
  }
  for (const double link : largest) narrow<Real>(link, "a conductance");
  box.find_repeats();
  return box;
}

/// Adds each cell's ties to the boundaries and to exchanges, in W/K.
inline void add_ground(const Network& network, double* ground) {
  for (const Surface& surface : network.surfaces) {
    for (std::size_t number = 0; number < surface.count; ++number) {
      const SurfaceElement element = surface.element(number);
      ground[element.cell] += element.area * element.conductance;
    }
  }
  for (const Source& source : network.sources) {
    for (std::size_t i = 0; source.is_exchange && i < source.runs.size(); ++i) {
      const HeatedRun& run = source.runs[i];
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        ground[cell] += run.volume;
    }
  }
}

inline bool has_odd_ring(const Mesh& mesh) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t cells = mesh.axis(axis).cells();
    if (mesh.periodic[axis] && cells > 1 && cells % 2 == 1) return true;
  }
  return false;
}

inline BoxNetwork box_network_of(const Network& network) {
  BoxNetwork all{links_of<double>(network), Buffer<double>(network.cells()), capacities_of(network),
                 has_odd_ring(network.mesh), network.loose_solid != nullptr};
  add_ground(network, all.ground.data());
  return all;
}

}  // namespace calor::detail
