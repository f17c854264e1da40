#pragma once

// The bodies of assembly/entry_points.hpp.

#include <calor/assembly/errors/adaptive_mesh.hpp>
#include <calor/assembly/errors/given_mesh.hpp>
#include <calor/assembly/errors/richardson.hpp>
#include <calor/assembly/meshed_around.hpp>
#include <calor/assembly/meshing/cell_edges.hpp>
#include <calor/assembly/meshing/meshed.hpp>
#include <calor/assembly/placed_query.hpp>
#include <calor/assembly/shapes/closed_surface.hpp>
#include <calor/assembly/shapes/outline_figure.hpp>
#include <calor/assembly/shapes/stl_format.hpp>
#include <calor/assembly/shapes/tube_hull.hpp>
#include <calor/assembly/window_of.hpp>
