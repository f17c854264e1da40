#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/assemble.hpp>

#include <cstddef>
#include <cstdint>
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
      total.add(volume);
    };
    if (!is_of_solid) return for_each_share(block, region, {{}, block.window.shape}, add);
    for_each_in_block(block.mesh.cells_in(region), [&](const CellIndex<3>& cell) {
      const std::size_t flat = block.flat_of(cell);
      if (network.solid_number(flat) == list.parts[heater.part].solid) add(flat, cell, 1);
    });
  });
  return total.value();
}

/// Their inputs follow the spaces'.
inline void add_heaters(Network& network, PartList& list) {
  network.sources.clear();
  for (const Heater& heater : list.heaters) {
    Source& source = network.sources.emplace_back(heater.term.source);
    source.input += list.space_inputs.size();
    source.heater = heater.part;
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
