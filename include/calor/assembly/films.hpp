#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/model/standard_boundaries.hpp>

#include <cstddef>
#include <string_view>

namespace calor::detail {

/// The number among the boundaries of a space's one `Convection` with a constant h.
inline std::size_t film_of(const PartList& list, std::string_view space) {
  const IndexRange own = list.parts[list.find(space)].boundaries;
  std::size_t found = 0;
  std::size_t count = 0;
  for (std::size_t i = own.begin; i < own.end; ++i) {
    if (list.boundaries[i].kind != BoundaryKind::film) continue;
    found = i;
    ++count;
  }
  if (count != 1) {
    fail("to change its h, \"", space,
         "\" must be a space with one Convection whose h is a number, but it has ", count);
  }
  return found;
}

/// In W/(m^2 K).
inline void set_film(SurfacePart& part, double coefficient) {
  part.coefficient = Convection{coefficient, 0.0}.coefficient;  // which checks it
}

}  // namespace calor::detail
