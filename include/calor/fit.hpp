#pragma once

// Parameters, inputs and networks from measurements.

#include <calor/fit/calibrate.hpp>
#include <calor/fit/impedance.hpp>
#include <calor/fit/recover_input.hpp>
#include <calor/fit/recover_inputs.hpp>
#include <calor/systems/estimator_of.hpp>
