#pragma once

#include <calor/assembly/part_list.hpp>

#include <cstddef>
#include <string_view>

namespace calor::detail {

/// The number among the boundaries of a space's one `Convection` with a constant h.
CALOR_LAZY
std::size_t film_of(const PartList& list, std::string_view space) {
  const IndexRange own = list.parts[list.find(space)].boundaries;
  std::size_t found = 0;
  std::size_t count = 0;
  for (std::size_t i = own.begin; i < own.end; ++i) {
    const SurfacePart& part = list.boundaries[i];
    if (!part.rule || !part.input) continue;
    // Only a film's grip stays finite behind a perfect conductor.
    const Tie tie = part.rule({0x1p100, 1});
    if (tie.gain != tie.conductance || tie.conductance > 0x1p90) continue;
    found = i;
    ++count;
  }
  if (count != 1) {
    fail("to change its h, \"", space,
         "\" must be a space with one Convection whose h is a number, but it has ", count);
  }
  return found;
}

inline void set_film(SurfacePart& part, double coefficient) {
  part.rule.hold([film = Convection{coefficient, 0.0}](EndCell cell) { return film.tie(cell); });
}

}  // namespace calor::detail
