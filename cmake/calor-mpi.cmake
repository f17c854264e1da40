# Makes the target calor::mpi. This file is installed too, since the MPI and the hypre that count
# are those of the machine that builds the program.

cmake_policy(VERSION 3.22)

option(CALOR_USE_HYPRE "Give calor::mpi hypre's solvers, if there is a hypre" ON)

# Sets `result` to the target that links hypre, or to nothing.
function(_calor_find_hypre result)
  set(${result} "" PARENT_SCOPE)
  # hypre's own package is used only if the project has loaded it, since it needs the C language.
  if(TARGET HYPRE::HYPRE)
    set(${result} HYPRE::HYPRE PARENT_SCOPE)
    return()
  endif()

  set(roots ${HYPRE_ROOT} $ENV{HYPRE_ROOT})
  find_path(CALOR_HYPRE_INCLUDE_DIR HYPRE_struct_ls.h HINTS ${roots}
            PATH_SUFFIXES include include/hypre hypre)
  find_library(CALOR_HYPRE_LIBRARY HYPRE HINTS ${roots} PATH_SUFFIXES lib lib64)
  mark_as_advanced(CALOR_HYPRE_INCLUDE_DIR CALOR_HYPRE_LIBRARY)
  if(NOT CALOR_HYPRE_INCLUDE_DIR OR NOT CALOR_HYPRE_LIBRARY)
    return()
  endif()

  # The result is not kept, so that a change of hypre or of MPI is noticed.
  set(probe ${CMAKE_BINARY_DIR}/CMakeFiles/calor_hypre)
  file(WRITE ${probe}/probe.cpp [[
    #include <HYPRE_struct_ls.h>
    #include <type_traits>
    #ifdef HYPRE_SEQUENTIAL
    #error This hypre was built without MPI.
    #endif
    static_assert(std::is_same<HYPRE_Complex, double>::value, "This hypre does not use double.");
    int main() {
      HYPRE_StructSolver solver;
      return HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &solver);
    }
  ]])
  try_compile(CALOR_HYPRE_WORKS ${probe} ${probe}/probe.cpp
              CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${CALOR_HYPRE_INCLUDE_DIR}
              COMPILE_DEFINITIONS -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX
              LINK_LIBRARIES ${CALOR_HYPRE_LIBRARY} MPI::MPI_CXX
              OUTPUT_VARIABLE log)
  if(NOT CALOR_HYPRE_WORKS)
    file(WRITE ${probe}/probe.log "${log}")
    message(WARNING "calor::mpi goes without ${CALOR_HYPRE_LIBRARY}: see ${probe}/probe.log. "
                    "Set HYPRE_ROOT to another hypre, or CALOR_USE_HYPRE to OFF.")
    unset(CALOR_HYPRE_INCLUDE_DIR CACHE)
    unset(CALOR_HYPRE_LIBRARY CACHE)
    return()
  endif()

  add_library(calor::hypre UNKNOWN IMPORTED)
  set_target_properties(calor::hypre PROPERTIES IMPORTED_LOCATION ${CALOR_HYPRE_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${CALOR_HYPRE_INCLUDE_DIR})
  set(${result} calor::hypre PARENT_SCOPE)
endfunction()

# Makes calor::mpi, or else sets `problem` to the reason and the remedy.
function(_calor_add_mpi problem)
  set(${problem} "" PARENT_SCOPE)
  if(TARGET calor::mpi)
    return()
  endif()
  # The CXX component gives the C interface too, and does not need the C language to be enabled.
  if(NOT TARGET MPI::MPI_CXX)
    find_package(MPI QUIET COMPONENTS CXX)
    if(NOT MPI_CXX_FOUND)
      string(CONCAT text "calor::mpi needs MPI, and none was found. Install one (on Debian, "
                         "libopenmpi-dev), or set MPI_CXX_COMPILER to its mpicxx.")
      set(${problem} "${text}" PARENT_SCOPE)
      return()
    endif()
  endif()

  add_library(calor::mpi INTERFACE IMPORTED)
  target_link_libraries(calor::mpi INTERFACE calor::calor)
  target_compile_definitions(calor::mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  if(CALOR_USE_HYPRE)
    _calor_find_hypre(hypre)
    if(hypre)
      target_link_libraries(calor::mpi INTERFACE ${hypre})
      target_compile_definitions(calor::mpi INTERFACE CALOR_WITH_HYPRE)
    endif()
  endif()
  target_link_libraries(calor::mpi INTERFACE MPI::MPI_CXX)
endfunction()
