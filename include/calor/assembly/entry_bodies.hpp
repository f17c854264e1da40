#pragma once

// The bodies of assembly/entry_points.hpp.

#include <calor/assembly/meshing/cell_edges.hpp>
#include <calor/assembly/meshing/meshed.hpp>
#include <calor/assembly/place_point.hpp>
#include <calor/assembly/window_of.hpp>
