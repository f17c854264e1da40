# Tests, examples and benchmarks. A project that uses calor never reads this file.

find_package(doctest QUIET)
option(CALOR_BUILD_TESTS "Build the tests (needs doctest)" ${doctest_FOUND})
option(CALOR_BUILD_EXAMPLES "Build the examples" ON)
option(CALOR_BUILD_BENCHMARKS "Build the benchmarks (needs Google Benchmark)" OFF)
option(CALOR_CHECK_HEADERS "Compile every header on its own" OFF)
option(CALOR_USE_OPENMP "Build calor's own programs with OpenMP, if there is one" ON)
option(CALOR_USE_MPI "Build calor's own MPI programs, if there is an MPI" ON)
option(CALOR_REQUIRE_TOOLS "Fail to configure if a tool that a test needs is missing" OFF)
option(CALOR_WARNINGS_AS_ERRORS "Make warnings in calor's own programs errors" OFF)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
enable_testing()

add_library(calor_development INTERFACE)
target_link_libraries(calor_development INTERFACE calor::calor)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set(calor_warnings -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow
                     -Wold-style-cast -Wdouble-promotion -Wcast-qual -Wundef)
  target_compile_options(calor_development INTERFACE
    ${calor_warnings} $<$<BOOL:${CALOR_WARNINGS_AS_ERRORS}>:-Werror>)
endif()
if(CALOR_USE_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  target_link_libraries(calor_development INTERFACE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
endif()

# Says what is left out for want of a tool, which is an error under CALOR_REQUIRE_TOOLS.
function(calor_leave_out what tool)
  if(CALOR_REQUIRE_TOOLS)
    message(SEND_ERROR "CALOR_REQUIRE_TOOLS is on, and there is no ${tool} for ${what}")
  elseif(CALOR_BUILD_TESTS)
    message(NOTICE "Leaving out ${what}, for want of ${tool}")
  endif()
endfunction()

# For a program that is only being tested, and that takes longer to optimise than to run as it is.
function(calor_skip_optimising target)
  if(CALOR_BUILD_TESTS AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -O0)
  endif()
endfunction()

if(CALOR_USE_MPI)
  include(cmake/calor-mpi.cmake)
  include(cmake/mpirun.cmake)
  _calor_add_mpi(problem)
  if(problem)
    calor_leave_out("the MPI programs" MPI)
  elseif(CALOR_USE_HYPRE AND NOT TARGET calor::hypre)
    calor_leave_out("the implicit MPI steps" hypre)
  endif()
endif()

if(CALOR_CHECK_HEADERS)
  include(cmake/check-headers.cmake)
endif()

if(CALOR_BUILD_TESTS)
  add_subdirectory(tests)
endif()
if(CALOR_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(CALOR_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
