find_package(benchmark REQUIRED)
find_package(Boost REQUIRED CONFIG)
find_package(LAPACK REQUIRED)

# Where it is timed, this file is a shared library that shows only its own functions, so that the
# linker neither merges its code with the tuned build's nor refuses its flags.
if(CALOR_BUILD_TESTS)
  add_library(calor_plain_build OBJECT plain_build.cpp)
else()
  add_library(calor_plain_build SHARED plain_build.cpp)
  file(CONFIGURE OUTPUT exports.map CONTENT "{ global: *bench*plainly*; local: *; };")
  target_link_options(calor_plain_build PRIVATE
                      LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports.map)
endif()
target_link_libraries(calor_plain_build PRIVATE calor_programs)
if(CMAKE_CXX_FLAGS_RELEASE MATCHES "march=native" AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  target_compile_options(calor_plain_build PRIVATE -O2 -march=x86-64 -mtune=generic)
endif()

add_executable(calor_benchmarks main.cpp conduction.cpp fractional.cpp peers.cpp streams.cpp
                                systems.cpp steady_bodies.cpp stepped_bodies.cpp whole_runs.cpp assemblies.cpp
                                meshes.cpp couplings.cpp compact_models.cpp measurements.cpp
                                whole_systems.cpp reports.cpp)
target_include_directories(calor_benchmarks PRIVATE ../examples)
target_link_libraries(calor_benchmarks PRIVATE calor_programs calor_engines calor_plain_build
                      benchmark::benchmark Boost::headers LAPACK::LAPACK)
target_compile_definitions(calor_benchmarks PRIVATE CALOR_ROOT="${PROJECT_SOURCE_DIR}")
if(TARGET calor::hypre)
  target_sources(calor_benchmarks PRIVATE pfmg.cpp)
  target_link_libraries(calor_benchmarks PRIVATE calor::mpi)
endif()
# Where they are only checked, one translation unit compiles much sooner.
set_target_properties(calor_benchmarks PROPERTIES UNITY_BUILD ${CALOR_BUILD_TESTS}
                                                  UNITY_BUILD_BATCH_SIZE 0)
calor_optimise_lightly(calor_benchmarks)
calor_optimise_lightly(calor_plain_build)

# A test shows only that they run and that each peer agrees with calor. It times nothing.
add_test(NAME benchmarks.run COMMAND calor_benchmarks --small)
set_tests_properties(benchmarks.run PROPERTIES ENVIRONMENT "${calor_mpi_environment}")

add_custom_target(run_compile_benchmark USES_TERMINAL VERBATIM COMMAND_EXPAND_LISTS COMMAND
  ${CALOR_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/compile_time.py ${CMAKE_CXX_COMPILER}
  "-I$<JOIN:$<TARGET_PROPERTY:calor,INTERFACE_INCLUDE_DIRECTORIES>,;-I>")
if(CALOR_BUILD_TESTS)
  add_executable(calor_mixed_body mixed_body.cpp)
  target_link_libraries(calor_mixed_body PRIVATE calor_programs)
  target_compile_definitions(calor_mixed_body PRIVATE BODIES=2)
  calor_optimise_lightly(calor_mixed_body)
  add_test(NAME benchmarks.mixed_body COMMAND calor_mixed_body)
endif()

if(TARGET calor::mpi AND TARGET OpenMP::OpenMP_CXX)
  add_executable(calor_mpi_benchmarks mpi.cpp)
  target_link_libraries(calor_mpi_benchmarks PRIVATE calor_programs calor::mpi)
  calor_optimise_lightly(calor_mpi_benchmarks)
  add_mpi_test(benchmarks.mpi 2 calor_mpi_benchmarks --small)
  add_custom_target(run_mpi_benchmarks USES_TERMINAL COMMAND
    ${CMAKE_COMMAND} -E env ${calor_mpi_environment}
    ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 4 $<TARGET_FILE:calor_mpi_benchmarks>)
endif()
