#pragma once

// The whole library.

#include <calor/analysis.hpp>
#include <calor/assembly.hpp>
#include <calor/fit.hpp>
#include <calor/io.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>
