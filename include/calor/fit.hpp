#pragma once

// Parameters and inputs from measurements.

#include <calor/fit/calibrate.hpp>
#include <calor/fit/recover_input.hpp>
