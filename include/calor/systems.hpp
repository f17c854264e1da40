#pragma once

// Bodies as linear systems: responses, sampling, reduction and embedding.

#include <calor/assembly.hpp>
#include <calor/exact.hpp>
#include <calor/schemes.hpp>
#include <calor/systems/channels.hpp>
#include <calor/systems/compact_model.hpp>
#include <calor/systems/discretize.hpp>
#include <calor/systems/estimator_of.hpp>
#include <calor/systems/fixed_bar.hpp>
#include <calor/systems/fixed_modal_system.hpp>
#include <calor/systems/fractional_calculus.hpp>
#include <calor/systems/fractional_fit.hpp>
#include <calor/systems/fractional_states.hpp>
#include <calor/systems/frequency_response.hpp>
#include <calor/systems/linearise.hpp>
#include <calor/systems/model_error.hpp>
#include <calor/systems/networks.hpp>
#include <calor/systems/polynomials.hpp>
#include <calor/systems/reduce.hpp>
#include <calor/systems/roots.hpp>
#include <calor/systems/state_space.hpp>
#include <calor/systems/time_response.hpp>
#include <calor/systems/to_fixed.hpp>

// Programs decompose A() and sparse_A() without naming the headers, on either CMake target.
#include <Eigen/Dense>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
