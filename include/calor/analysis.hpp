#pragma once

// Poles, stability and order of convergence. Needs neither Eigen nor xtensor.

#include <calor/analysis/convergence.hpp>
#include <calor/analysis/local_poles.hpp>
#include <calor/analysis/poles.hpp>
#include <calor/analysis/stability.hpp>
#include <calor/model.hpp>
#include <calor/schemes.hpp>
