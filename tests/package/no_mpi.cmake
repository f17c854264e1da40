# On a machine without MPI, asking for calor::mpi says what to install.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

list(APPEND configure -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON -DCALOR_PREFIX=${moved})
set(remedy "calor::mpi needs MPI.*libopenmpi-dev")
expect(failure "${remedy}" ${configure} -DREQUIRED=mpi)
expect(failure "no component 'mip'" ${configure} -DREQUIRED=mip)
expect(success "calor_mpi_FOUND: FALSE" ${configure} -DREQUIRED= -DOPTIONAL=mpi)
expect(failure "${remedy}" ${configure} -DREQUIRED=mpi -DCALOR_DIRECTORY=${CALOR})
