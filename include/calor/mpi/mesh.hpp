#pragma once

#include <calor/assembly/assembly.hpp>
#include <calor/mpi/block_split.hpp>
#include <calor/mpi/spread_body.hpp>
#include <calor/mpi/subdomain.hpp>

#include <mpi.h>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Ranks that mesh different assemblies would wait for each other for ever.
inline void require_parts_for_ranks(const Team& team, const PartList& list) {
  for (const std::size_t count : {list.parts.size(), list.heaters.size(), list.contacts.size(),
                                  list.boundaries.size(), list.refinements.size()}) {
    const auto own = static_cast<double>(count);
    if (team.largest(own) != -team.largest(-own))
      fail("mpi::mesh needs the same parts, heaters and contacts on every rank");
  }
  for (std::uint32_t part = 0; part < list.parts.size(); ++part) {
    if (list.parts[part].fluid || list.radiates(part) || list.is(Part::Kind::spot, part))
      fail_on_ranks();
  }
  if (!list.links.empty()) fail_on_ranks();
}

/// The arguments of `Assembly::mesh`, but for a goal's.
struct MeshArguments {
  Curvature curvature = Curvature::none;
  std::vector<Grading> gradings;
  std::optional<Mesh> grid;

  template <class Argument>
  void take([[maybe_unused]] const Argument& argument) {
    if constexpr (std::same_as<Argument, Cylindrical>) {
      curvature = Cylindrical::curvature;
    } else if constexpr (std::same_as<Argument, Grading>) {
      gradings.push_back(argument);
    } else if constexpr (GridOfParts<Argument>) {
      grid = block_of(argument).mesh;
    } else if constexpr (AnyGrid<Argument>) {
      grid = Mesh{argument, {}};
    } else if constexpr (requires { gradings.push_back(argument[0]); }) {
      gradings.assign(argument.begin(), argument.end());
    }
  }

  /// The coarsest block.
  [[nodiscard]] Mesh mesh_for(const PartList& list, std::size_t dimension) const {
    if (grid) return *grid;
    return graded_mesh(
        list, dimension, curvature,
        {gradings[0], gradings[std::min<std::size_t>(1, gradings.size() - 1)], gradings.back()});
  }
};

/// Every rank gets the blocks that `plan()` gives on the first.
template <class Plan>
std::vector<Mesh> planned_on_first_rank(const Team& team, std::size_t dimension,
                                        Curvature curvature, const Plan& plan) {
  std::vector<double> edges;
  std::vector<std::size_t> counts;
  for (const Mesh& mesh : team.rank() == 0 ? plan() : std::vector<Mesh>{}) {
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      append(edges, mesh.axis(axis).edges());
      counts.push_back(mesh.axis(axis).cells() + 1);
    }
  }
  edges = team.joined(edges);
  counts = team.joined(counts);
  std::vector<Mesh> meshes;
  const double* next = edges.data();
  for (auto count = counts.begin(); count != counts.end();) {
    Edges box;
    for (std::size_t axis = 0; axis < dimension; ++axis, next += *count++)
      box[axis].assign(next, next + *count);
    meshes.push_back(mesh_of(box, dimension, curvature));
  }
  return meshes;
}

template <std::size_t Dim>
Assembled meshed_on_ranks(const Team& team, const PartList& list, std::vector<Mesh> meshes,
                          bool is_adaptive) {
  // A join's correction reaches two cells, and a probe reads a halo that has taken one more step.
  constexpr std::size_t uncut_margin = 4;
  Assembled body;
  if (meshes.size() == 1 && !is_adaptive) {
    team.check();
    const Subdomain<Dim> window{
        team.communicator(), with_axes<Dim>(meshes[0].shape()), {}, /*is_deep=*/false};
    window.team().together([&] { body = meshed_around(list, meshes[0], window.window()); });
    return body;
  }
  const BlockSplit split{std::move(meshes)};
  auto share = split.share_of(team.rank(), team.size(), uncut_margin);
  if (team.largest(cuts_cells(list, share) ? 1 : 0) > 0)
    share = split.share_of(team.rank(), team.size(), meshing_margin);
  team.check();
  const Subdomain<Dim> window{team.communicator(), share};
  window.team().together([&] { body = meshed_share(list, share, window, is_adaptive); });
  return body;
}

}  // namespace calor::detail

namespace calor::mpi {

/// What `Assembly::mesh` takes: a grid, gradings, or a goal and its probes.
template <std::size_t Dim, class... Arguments>
concept MeshesAssembly = requires(const Assembly<Dim>& parts, const Arguments&... arguments) {
  parts.mesh(arguments...);
};

/// `parts.mesh(arguments...)`, of which each rank meshes and holds only its own cells and those
/// around them. It is for a `Stepper` or a `steady_state` on the same ranks. Collective.
template <std::size_t Dim, class... Arguments>
  requires MeshesAssembly<Dim, Arguments...>
[[nodiscard]] Body<Dim> mesh(MPI_Comm communicator, const Assembly<Dim>& parts,
                             const Arguments&... arguments) {
  constexpr bool has_goal = (std::same_as<Arguments, Relative> || ...);
  const detail::Team team{communicator};
  detail::MeshArguments given;
  (given.take(arguments), ...);
  const auto blocks_for = [&](const detail::PartList& list) {
    if constexpr (has_goal) {
      return detail::planned_on_first_rank(team, Dim, given.curvature, [&] {
        return detail::meshes_of(*network_of(parts.mesh(arguments...).grid()));
      });
    } else {
      const detail::Mesh coarsest = given.mesh_for(list, Dim);
      for (const std::size_t cells : coarsest.shape())
        team.require_same(static_cast<double>(cells), "the cell count of an axis");
      std::vector<detail::Mesh> meshes = detail::planned_on_first_rank(
          team, Dim, coarsest.curvature(),
          [&] { return detail::planned_blocks(list, coarsest, !given.grid); });
      meshes[0] = coarsest;  // Its axes may be even.
      return meshes;
    }
  };
  return body_from(parts, [&](const detail::PartList& list) {
    detail::Assembled body;
    team.together([&] {
      detail::require_parts_for_ranks(team, list);
      body = detail::meshed_on_ranks<Dim>(team, list, blocks_for(list), has_goal);
    });
    return body;
  });
}

}  // namespace calor::mpi
