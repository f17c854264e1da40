#pragma once

#include <calor/assembly/radiation/exchange_areas.hpp>
#include <calor/network/node_flows.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

// A mean over a patch acts on a smooth field as a diffusion along the wall does, by the patch's
// second moment. Links between neighbours with that moment therefore double the patches' error.
namespace calor::detail {

/// Whether a moment in m^4 may carry a fair share of the heat along a patch in a narrow gap, beside
/// the true radiation and the first cells of the wall.
inline bool may_spoil(const Network& network, const Patches& patches, std::size_t patch,
                      std::size_t axis, double gap, double moment) {
  constexpr double hottest = 2000;  // K
  constexpr double share = 0.1;
  const Patches::Element& element = patches.elements_of(patch).front();
  const SurfaceElement& own = network.surfaces[element.surface].elements[element.number];
  const Substance& wall = network.substance(own.cell);
  const double conduction = wall.variable ? 0 : 2 * own.depth * wall.conductivity[axis];
  return moment > share * patches.area_of(patch) *
                      (square(gap) + conduction / emission_at(hottest, 0).slope);
}

/// Before the space's patches are added to the nodes.
inline void add_smears(const Network& network, const PartList& list, std::uint32_t space,
                       const Patches& patches, const NarrowGaps& gaps, const ExchangeAreas& areas,
                       Nodes& nodes) {
  const auto join = [&](std::uint32_t one, std::uint32_t other, double area) {
    constexpr auto kind = Transfer::Kind::radiation;
    nodes.smears.push_back(
        {.to = one, .from = other, .strength = area, .space = space, .kind = kind});
    nodes.smears.push_back(
        {.to = other, .from = one, .strength = area, .space = space, .kind = kind});
  };
  const auto radiosity_of = [&](std::size_t patch) {
    return nodes.radiosity_of(nodes.patches.size() + patch);
  };
  bool is_smeared = false;
  for (std::size_t patch = 0; patch < patches.size(); ++patch) {
    const Patches::Extent& own = patches.extent_of(patch);
    const double emissivity = list.parts[patches.solid_of(patch)].emissivity.value_or(
        list.boundaries[list.parts[space].boundaries.end - 1].coefficient);
    const bool is_narrow = gaps.is_narrow(patch);
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      // In a gap, what a cell sends should come back to it, and the mean of that is the only one.
      const double moment =
          is_narrow ? emissivity * own.spread[axis] + magnitude(areas.excess_of(patch)[axis])
                    : own.spread[axis];
      if (axis == own.looks_along || moment == 0) continue;
      is_smeared = is_smeared || (is_narrow && may_spoil(network, patches, patch, axis,
                                                         gaps.gap_at(patch), moment));
      for (const bool is_above : {false, true}) {
        const std::optional<std::size_t> next = patches.beside(patch, axis, is_above);
        if (!next) continue;
        const double way =
            std::max(magnitude(patches.extent_of(*next).centre[axis] - own.centre[axis]),
                     own.cells[axis].width() / 2);
        const double area = moment / 2 / square(way);
        join(radiosity_of(patch), radiosity_of(*next), area);
        if (!is_narrow) join(radiosity_of(patch) + 1, radiosity_of(*next) + 1, area);
      }
    }
  }
  if (is_smeared) nodes.smeared_spaces.emplace(space, list.name_of(space));
}

}  // namespace calor::detail
