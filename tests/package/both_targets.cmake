# Files on calor::calor and on calor::compiled see one definition of each type, as GCC's link-time
# optimiser checks. To a project that uses calor its headers are system headers, which must warn too.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

run(${cmake} -S ${CMAKE_CURRENT_LIST_DIR}/both_targets -B build -DCALOR_DIRECTORY=${CALOR}
    "-DCMAKE_CXX_FLAGS=-O0 -flto -Werror=odr -Werror=lto-type-mismatch ${QUICK_GCC}"
    -DCMAKE_EXE_LINKER_FLAGS=-Wsystem-headers)
run(${build})
run(${work}/build/both_targets)
