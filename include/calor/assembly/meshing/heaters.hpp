#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/assemble.hpp>
#include <calor/network/spot_heat.hpp>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace calor::detail {

/// The cells that a heater warms, each with its volume of solid there. Returns their sum.
inline double list_heated_cells(const Network& network, const PartList& list, const Heater& heater,
                                std::vector<HeatedRun>& runs) {
  AccurateSum total;
  const bool is_of_solid = list.is_solid(heater.part);
  Region region = heater.term.region;
  if (heater.part != no_part)
    region = is_of_solid ? list.parts[heater.part].extent : list.parts[heater.part].box;
  network.for_each_block_in(region, [&](const Block& block) {
    const auto add = [&](std::size_t flat, const CellIndex<3>& cell, double share) {
      if (network.is_void(flat)) return;
      const double volume = share * network.volume_share(flat) * block.mesh.volume(cell);
      add_heated(runs, flat, volume);
      if (network.share.owns(flat)) total.add(volume);
    };
    if (!is_of_solid) return for_each_share(block, region, {{}, block.window.shape}, add);
    for_each_in_block(block.mesh.cells_in(region), [&](const CellIndex<3>& cell) {
      const std::size_t flat = block.flat_of(cell);
      if (network.solid_number(flat) == list.parts[heater.part].solid) add(flat, cell, 1);
    });
  });
  return network.share.sum(total.value());
}

/// With the times at which its centre is in or on a solid. They are found by looks that are a
/// thousandth of the body apart, and then by bisection.
inline std::shared_ptr<const Spot> with_spells(Spot spot, const PartList& list, const Mesh& mesh) {
  constexpr double looks_across = 1000;
  const double slack = surface_slack(mesh);
  const auto is_on = [&](std::size_t leg, double time) {
    return list.is_solid(list.part_at(spot.centre_on(leg, time), slack));
  };
  const auto add = [&](double from, double to) {
    if (spot.spells.empty() || spot.spells.back().high < from) spot.spells.push_back({from, to});
    spot.spells.back().high = to;
  };
  if (is_on(0, 0)) add(-unbounded, spot.times.front());
  for (std::size_t leg = 1; leg < spot.times.size(); ++leg) {
    const Interval times{spot.times[leg - 1], spot.times[leg]};
    double looks = 1;
    for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
      looks = std::max(looks, looks_across *
                                  magnitude(spot.points[leg][axis] - spot.points[leg - 1][axis]) /
                                  mesh.axis(axis).range().width());
    looks = std::ceil(std::min(looks, 100 * looks_across));
    for (int look = 0; look < looks && times.width() > 0; ++look) {
      const Interval piece{std::lerp(times.low, times.high, look / looks),
                           std::lerp(times.low, times.high, (look + 1) / looks)};
      const bool starts_on = is_on(leg, piece.low);
      const bool ends_on = is_on(leg, piece.high);
      Interval edge = piece;
      for (int cut = 0; starts_on != ends_on && cut < std::numeric_limits<double>::digits; ++cut)
        (is_on(leg, edge.middle()) == starts_on ? edge.low : edge.high) = edge.middle();
      if (starts_on || ends_on)
        add(starts_on ? piece.low : edge.high, ends_on ? piece.high : edge.low);
    }
  }
  if (is_on(spot.times.size(), 0)) add(spot.times.back(), unbounded);
  return std::make_shared<const Spot>(std::move(spot));
}

/// Their inputs follow the spaces'.
inline void add_heaters(Network& network, PartList& list) {
  network.sources.clear();
  for (const Heater& heater : list.heaters) {
    Source& source = network.sources.emplace_back(heater.term.source);
    source.input += list.space_inputs.size();
    source.heater = heater.part;
    if (source.spot) {
      source.spot = with_spells(*source.spot, list, network.coarsest().mesh);
      source.spread = spread_spot;
      if (source.spot->spells.empty())
        fail("the track of \"", list.name_of(heater.part), "\" is never in or on a solid");
      continue;
    }
    if (heater.part != no_part && list.parts[heater.part].fluid) {
      source.runs = {{network.nodes->group_of(heater.part)->nodes.begin, 1, 1}};
      continue;
    }
    const double volume = list_heated_cells(network, list, heater, source.runs);
    if (volume == 0)
      fail("there is no solid in the box of \"",
           heater.part == no_part ? "Within" : list.name_of(heater.part), "\"");
    if (list.is(Part::Kind::heater, heater.part)) list.parts[heater.part].size = volume;
    for (HeatedRun& run : source.runs)
      run.volume *= heater.is_in_watts ? 1 / volume : heater.term.strength;
  }
}

}  // namespace calor::detail
