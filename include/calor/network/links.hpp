#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/network/cell_sizes.hpp>
#include <calor/network/network.hpp>
#include <calor/network/node_flows.hpp>
#include <calor/network/pairs.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

// A network's links, with a conductance for each. They are made on request, so an engine that has a
// cheaper form (network/axis_operators.hpp) never holds them.
namespace calor::detail {

/// Where two substances meet and one is variable, or their contact is, no constant conductance
/// joins them.
inline bool is_joint(const Network& network, const CellPair& pair) {
  if (network.is_void(pair.flat) || network.is_void(pair.next)) return false;
  if (network.contact_law(pair.flat, pair.next, pair.contact) != nullptr) return true;
  return (network.substance_number(pair.flat) != network.substance_number(pair.next) ||
          pair.contact > 0) &&
         (network.substance(pair.flat).variable || network.substance(pair.next).variable);
}

/// Between the centres of a pair, in W/(m^2 K). A joint has 0.
inline double strength_of(const Network& network, std::size_t axis, CellPair pair) {
  if (network.is_void(pair.flat) || network.is_void(pair.next) || is_joint(network, pair)) return 0;
  return in_series(network.substance(pair.flat).conductivity[axis] / pair.depths[0],
                   network.substance(pair.next).conductivity[axis] / pair.depths[1],
                   network.contact(pair));
}

/// Counted from the block's first cell.
inline std::vector<IndexRange> voids_in(const Network& network, const Block& block) {
  std::vector<IndexRange> voids;
  for (const IndexRange& run : network.voids) {
    const std::size_t begin = std::max(run.begin, block.first);
    const std::size_t end = std::min(run.end, block.first + block.window.cells());
    if (begin < end) voids.push_back({begin - block.first, end - block.first});
  }
  return voids;
}

/// The links within one block.
template <class Real>
LinkedBox<Real> linked_box_of(const Network& network, const Block& block) {
  constexpr std::size_t shortest_gap =
      16;  // cells of a void, that are worth leaving out of a sweep
  const CellSizes sizes = cell_sizes(block);
  LinkedBox<Real> box{block.mesh.dimension, block.window.shape, {}};
  const std::vector<Rows> tasks = RowLayout{box.cells(), box.length()}.tasks();
  box.live = LiveRuns{voids_in(network, block), box.cells(), box.length(), shortest_gap};
  const auto most_that_fits = static_cast<double>(std::numeric_limits<Real>::max());
  Buffer<double> largest(tasks.size());
  for (std::size_t axis = 0; axis < box.dimension; ++axis) {
    box.links[axis].resize(box.cells());
    run_tasks(tasks.size(), box.cells(), [&](std::size_t task) {
      Real* const links = box.links[axis].data();
      const std::size_t first = block.first;
      const std::uint32_t* const numbers =
          network.substance_numbers.empty() ? nullptr : network.substance_numbers.data();
      // Most pairs are like the one before, which spares them three divisions.
      std::uint64_t substances = 0;
      double low = 0;
      double high = 0;
      double strength = 0;
      double most = largest[task];
      for_each_pair(
          block, sizes, axis, {tasks[task].in_box, tasks[task].in_box + tasks[task].count},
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
            links[pair.flat - first] = static_cast<Real>(std::min(link, most_that_fits));
          },
          box.live);
      largest[task] = most;
    });
    for (const CellPair& pair : block.cuts[axis])
      box.links[axis][pair.flat - block.first] =
          narrow<Real>(pair.area * strength_of(network, axis, pair), "a conductance");
  }
  for (const double link : largest) narrow<Real>(link, "a conductance");
  box.find_repeats();
  return box;
}

/// The links between cells, in W/K, without the ties to the boundaries. A joint has 0.
template <class Real>
Links<Real> links_of(const Network& network) {
  std::vector<LinkedBox<Real>> boxes;
  boxes.reserve(network.blocks.size());
  for (const Block& block : network.blocks) boxes.push_back(linked_box_of<Real>(network, block));
  std::vector<typename Couplings<Real>::Link> couplings;
  couplings.reserve(network.couplings.size());
  for (const auto& [pair, axis] : network.couplings) {
    couplings.push_back(
        {pair.flat, pair.next,
         narrow<Real>(pair.area * strength_of(network, axis, pair), "a conductance")});
  }
  return Links<Real>{std::move(boxes), Couplings<Real>{couplings}};
}

/// Adds each cell's ties to the boundaries, to exchanges and to nodes, in W/K. Returns the one-way
/// links that go with the last.
inline std::vector<OneWayLink> add_ground(const Network& network, double* ground) {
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
  return add_node_slopes(network, ground);
}

/// Couplings may close one, and so does a periodic axis of an odd number of cells. Those at the
/// joins of a refined body are left out: its fastest mode lies in its finest cells.
inline bool may_have_odd_ring(const Network& network) {
  if (network.assembly) return false;
  if (!network.is_one_box()) return true;
  const Mesh& mesh = network.box().mesh;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t cells = mesh.axis(axis).cells();
    if (mesh.periodic[axis] && cells > 1 && cells % 2 == 1) return true;
  }
  return false;
}

inline LinearNetwork linear_network_of(const Network& network) {
  LinearNetwork all{links_of<double>(network), Buffer<double>(network.cells()),
                    capacities_of(network), may_have_odd_ring(network),
                    network.loose_solid != nullptr};
  all.one_way = add_ground(network, all.ground.data());
  all.algebraic = network.cells() - network.states();
  return all;
}

}  // namespace calor::detail
