#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/assembly/shapes/entry_points.hpp>
#include <calor/core/relative.hpp>
#include <calor/model/graded_axis.hpp>
#include <calor/network/entry_points.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

// The ways into this folder. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

/// With cell edges on the parts' faces.
CALOR_LAZY
Mesh graded_mesh(const PartList& list, std::size_t dimension, Curvature curvature,
                 const std::array<Grading, 3>& gradings);

/// With the finer blocks that the list asks for, and those that a `Grading` turns out to need.
CALOR_LAZY
Assembled meshed(const PartList& list, const Mesh& mesh, bool is_from_grading);

/// Places the user's probes on a mesh.
using QueriesOn = std::function<std::vector<Query>(const SharedNetwork&)>;

struct MeshGoal {
  double error = 0;  // relative
  std::optional<double> shortest_time;
  QueriesOn queries_on;
  ProgressReport progress;
};

CALOR_LAZY
Assembled meshed_for(const PartList& list, std::size_t dimension, Curvature curvature,
                     const MeshGoal& goal);

/// The sizes of the errors that the cells cause in steady probes.
CALOR_LAZY
std::vector<double> errors_of_parts(const Assembled& body, const QueriesOn& queries_on);
CALOR_LAZY
std::vector<double> errors_of_box(const Description& body, const std::vector<Query>& queries);

/// The same cells, with the films and the heaters of another list of the same parts.
CALOR_LAZY
Assembled redriven(const Network& network, PartList list);

/// Between two parts.
CALOR_LAZY
double view_factor(const Network& network, std::uint32_t from, std::uint32_t to);

[[noreturn]] inline void fail_on_ranks() {
  fail(
      "calor::mpi takes no body with nodes, channels, radiation between surfaces or a moving "
      "heater; run it in one process, with threads");
}

/// The cells around its own from which a rank's cut cells come out as in the whole. A piece finds
/// its host up to 4 away, and that takes capacity from up to 8 farther.
inline constexpr std::size_t meshing_margin = 16;

/// The share of one MPI rank.
CALOR_LAZY
Assembled window_of(Assembled body, const Window& window);

/// Meshes only the cells in and around one rank's window. Collective.
CALOR_LAZY
Assembled meshed_around(const PartList& list, const Mesh& mesh, const Window& window);

/// The blocks of `meshed`, with no cells made and no trial of whether the finer ones matter.
CALOR_LAZY
std::vector<Mesh> planned_blocks(const PartList& list, const Mesh& mesh, bool is_from_grading);

/// Whether a wall runs through any cell of a share.
CALOR_LAZY
bool cuts_cells(const PartList& list, const std::shared_ptr<const BlockShare>& share);

/// Meshes only the cells of a share. Collective.
CALOR_LAZY
Assembled meshed_share(const PartList& list, const std::shared_ptr<const BlockShare>& share,
                       const Ranks& ranks, bool is_adaptive);

/// Finds the cells around a point of a `Body`, and the part of a `name` if there is one.
CALOR_LAZY
Query placed_query(const Network& network, Query query, const std::string* name);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/assembly/entry_bodies.hpp>
#endif
