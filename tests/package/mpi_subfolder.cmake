# calor::mpi is found where only a folder below the top enables C++.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

set(libraries "MPI [0-9]+")
if(HAS_HYPRE)
  string(APPEND libraries " hypre [0-9]+")
endif()

function(expect_mpi folder)
  run(${cmake} -S ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/subfolder -B ${folder} ${ARGN})
  run(${CMAKE_COMMAND} --build ${folder})
  expect(success "^${libraries} $" ${work}/${folder}/program/mpi/libraries)
endfunction()

expect_mpi(below -DTOP_LANGUAGE=C -DPLACE=below -DCALOR_DIRECTORY=${CALOR})
expect_mpi(top -DTOP_LANGUAGE=NONE -DPLACE=top -DCALOR_DIRECTORY=${CALOR})
expect_mpi(installed -DTOP_LANGUAGE=NONE -DPLACE=top -DCALOR_PREFIX=${moved})
