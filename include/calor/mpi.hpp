#pragma once

// A body spread over MPI ranks. Link to calor::mpi.

#include <calor/io/probe_history.hpp>
#include <calor/io/saved_field.hpp>
#include <calor/io/vtk_series.hpp>
#include <calor/mpi/mesh.hpp>
#include <calor/mpi/output.hpp>
#include <calor/mpi/steady_state.hpp>
#include <calor/mpi/stepper.hpp>
#include <calor/solve.hpp>
