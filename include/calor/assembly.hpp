#pragma once

// Bodies that are built from named parts at run time.

#include <calor/assembly/assembly.hpp>
#include <calor/assembly/grid_error.hpp>
#include <calor/model.hpp>
