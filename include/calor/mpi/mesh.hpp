#pragma once

#include <calor/assembly/assembly.hpp>
#include <calor/mpi/subdomain.hpp>

#include <mpi.h>

#include <cstddef>
#include <optional>

namespace calor::mpi {

/// `parts.mesh(grid)`, of which each rank meshes and holds only its own block and the cells around
/// that. It is for a `Stepper` or a `steady_state` on the same ranks. Collective.
template <std::size_t Dim, AnyGrid Cells>
[[nodiscard]] Body<Dim> mesh(MPI_Comm communicator, const Assembly<Dim>& parts, const Cells& grid) {
  static_assert(Cells::dimension == Dim, "calor: the grid needs as many axes as the Assembly");
  const detail::Subdomain<Dim> window{communicator, grid.shape(), {}, /*is_deep=*/false};
  std::optional<Body<Dim>> body;
  window.team().together(
      [&] { body = body_around(parts, detail::Mesh{grid, {}}, window.window()); });
  return *body;
}

}  // namespace calor::mpi
