# In another project's tree, linking to calor::mpi is enough, and hypre is optional.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

function(expect_libraries libraries)
  run(${build} --target libraries)
  expect(success "^${libraries} $" ${work}/build/mpi/libraries)
endfunction()

list(APPEND configure -DCALOR_DIRECTORY=${CALOR} -DREQUIRED=mpi)
run(${configure} -DCALOR_USE_HYPRE=OFF)
expect_libraries("MPI [0-9]+")

if(HAS_HYPRE)
  file(WRITE ${work}/libHYPRE.a "not a library\n")
  expect(success "calor::mpi goes without .*libHYPRE.a" ${configure} -DCALOR_USE_HYPRE=ON
         -DCALOR_HYPRE_LIBRARY=${work}/libHYPRE.a)
  expect_libraries("MPI [0-9]+")

  run(${configure})
  expect_libraries("MPI [0-9]+ hypre [0-9]+")
endif()
