#pragma once

// Errors, signals and small value types.

#include <calor/core/band.hpp>
#include <calor/core/error.hpp>
#include <calor/core/holds.hpp>
#include <calor/core/point.hpp>
#include <calor/core/samples.hpp>
#include <calor/core/signal.hpp>
#include <calor/core/time_step.hpp>
#include <calor/core/tolerance.hpp>
