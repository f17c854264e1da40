#pragma once

// The whole library.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>
