#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/model/graded_axis.hpp>
#include <calor/network/entry_points.hpp>

#include <array>
#include <cstddef>

// The ways into this folder. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

/// With cell edges on the parts' faces.
CALOR_LAZY
Mesh graded_mesh(const PartList& list, std::size_t dimension, Curvature curvature,
                 const std::array<Grading, 3>& gradings);

CALOR_LAZY
Assembled meshed(PartList list, const Mesh& mesh);

/// The same cells, with the films and the heaters of another list of the same parts.
CALOR_LAZY
Assembled redriven(const Network& network, PartList list);

/// The share of one MPI rank.
CALOR_LAZY
SharedNetwork window_of(const SharedNetwork& whole, const Window& window);

/// Finds the cells around a point of a `Body`.
CALOR_LAZY
void place_point(const Network& network, Query& query);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/assembly/entry_bodies.hpp>
#endif
