#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "mpi/ranks.hpp"

// MPI's profiling interface: these replace the library's functions, and pass the calls on.
// NOLINTBEGIN(*-naming)
int MPI_Isend(const void* data, int count, MPI_Datatype type, int rank, int tag,
              MPI_Comm communicator, MPI_Request* request) {
  test::traffic.sends += rank == MPI_PROC_NULL ? 0 : 1;
  return PMPI_Isend(data, count, type, rank, tag, communicator, request);
}

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm communicator) {
  ++test::traffic.reductions;
  return PMPI_Allreduce(in, out, count, type, operation, communicator);
}
// NOLINTEND(*-naming)

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
#ifdef CALOR_WITH_HYPRE
  // Destroyed after MPI_Finalize, as a user's often is.
  calor::mpi::Stepper survivor{MPI_COMM_WORLD, calor::TrBdf2{}, test::mixed_plate({6, 5}),
                               calor::TimeStep{1}, 0.0};
  survivor.step();
#endif
  const int status = doctest::Context{argc, argv}.run();
  MPI_Finalize();
  return status;
}
