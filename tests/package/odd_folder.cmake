# calor is packed, as sources and as a package, under a folder whose name is no plain pattern.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

set(root "${work}/build/c++ (v1.0) ^a/calor")
file(COPY ${CALOR}/CMakeLists.txt ${CALOR}/LICENSE ${CALOR}/cmake ${CALOR}/include ${CALOR}/src
     DESTINATION "${root}")
file(WRITE "${root}/.git/HEAD" "")
file(WRITE "${root}/build/stale" "")
run(${cmake} -S "${root}" -B "${root}/out" -DCALOR_BUILD_TESTS=OFF -DCALOR_BUILD_EXAMPLES=OFF
    -DCALOR_USE_MPI=OFF -DCALOR_USE_OPENMP=OFF)

run(${CMAKE_CPACK_COMMAND} --config "${root}/out/CPackConfig.cmake")
expect(success "include/calor/solve.hpp" ${CMAKE_COMMAND} -E tar tf calor-${VERSION}.tar.gz)

run(${CMAKE_CPACK_COMMAND} --config "${root}/out/CPackSourceConfig.cmake")
execute_process(COMMAND ${CMAKE_COMMAND} -E tar tf ${work}/calor-${VERSION}-Source.tar.gz
                OUTPUT_VARIABLE files COMMAND_ERROR_IS_FATAL ANY)
if(NOT files MATCHES "src/build.cpp" OR files MATCHES "/HEAD|/stale|CMakeCache")
  message(FATAL_ERROR "The archive of the sources holds:\n${files}")
endif()
