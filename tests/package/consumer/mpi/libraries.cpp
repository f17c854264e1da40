// Calls each library that calor::mpi links. Neither call needs MPI_Init.

#include <calor/core/compiler.hpp>

#include <mpi.h>

#include <cstdio>

#ifdef CALOR_WITH_HYPRE
#include <HYPRE_struct_ls.h>
#endif

#if !defined(OMPI_SKIP_MPICXX) || !defined(MPICH_SKIP_MPICXX)
#error calor::mpi must turn off the C++ bindings of MPI
#endif

int main() {
  int version = 0;
  int subversion = 0;
  MPI_Get_version(&version, &subversion);
  std::printf("MPI %d\n", version);
#ifdef CALOR_WITH_HYPRE
  HYPRE_Int release = 0;
  HYPRE_VersionNumber(nullptr, nullptr, nullptr, &release);
  std::printf("hypre %d\n", static_cast<int>(release));
#endif
}
