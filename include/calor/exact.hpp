#pragma once

// Solutions with no grid.

#include <calor/exact/exact_bar.hpp>
#include <calor/exact/lumped.hpp>
#include <calor/exact/stream_solutions.hpp>
#include <calor/model.hpp>
