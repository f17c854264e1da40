#pragma once

// Stepping in time, and the steady state.

#include <calor/model.hpp>
#include <calor/schemes.hpp>
#include <calor/solve/batch_stepper.hpp>
#include <calor/solve/peak_field.hpp>
#include <calor/solve/printing.hpp>
#include <calor/solve/progress_bar.hpp>
#include <calor/solve/steady_state.hpp>
#include <calor/solve/stepper.hpp>
