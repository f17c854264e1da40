# Tests under mpirun.

find_package(doctest REQUIRED)

# The file that holds doctest's own code must come first in the joined file.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(REMOVE_ITEM sources main.cpp)
add_executable(calor_mpi_tests main.cpp ${sources})
target_link_libraries(calor_mpi_tests PRIVATE calor_programs calor::mpi doctest::doctest)
target_include_directories(calor_mpi_tests PRIVATE ..)
set_target_properties(calor_mpi_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
calor_optimise_lightly(calor_mpi_tests)
foreach(ranks RANGE 1 4)
  add_mpi_test(mpi.ranks_${ranks} ${ranks} calor_mpi_tests)
endforeach()

# Open MPI has two layers for files. The other is MPICH's too, and reads names differently.
add_mpi_test(mpi.romio 2 calor_mpi_tests "--test-case=a colon*")
set_property(TEST mpi.romio APPEND PROPERTY ENVIRONMENT OMPI_MCA_io=^ompio)

set(files ${CMAKE_CURRENT_BINARY_DIR}/files)
file(MAKE_DIRECTORY ${files})
add_mpi_test(mpi.write 4 calor_mpi_tests "--test-case=files for the real tools*")
set_property(TEST mpi.write APPEND PROPERTY ENVIRONMENT CALOR_TOOL_FILES=${files})
set_tests_properties(mpi.write PROPERTIES FIXTURES_SETUP tool_files)
if(COMMAND add_tool_test)
  set(fixture tool_files)
  add_tool_test(results.py parallel ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import vtkmodules.vtkIOXML")
endif()

# The example also shows that explicit schemes work without hypre.
if(CALOR_BUILD_EXAMPLES)
  add_executable(cluster ${PROJECT_SOURCE_DIR}/examples/cluster.cpp)
  target_link_libraries(cluster PRIVATE calor_programs MPI::MPI_CXX)
  target_compile_definitions(cluster PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  add_mpi_test(example.cluster 3 cluster)
  calor_optimise_lightly(cluster)
endif()
