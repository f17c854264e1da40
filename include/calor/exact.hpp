#pragma once

// Solutions with no grid.

#include <calor/exact/exact_bar.hpp>
#include <calor/model.hpp>
