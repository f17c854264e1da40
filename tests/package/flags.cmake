# A file whose flags differ from those of calor::compiled is header-only, and a program that has such
# a file beside one that uses the library is refused by the linker, which names the flag.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

file(COPY ${CALOR}/CMakeLists.txt ${CALOR}/cmake ${CALOR}/include DESTINATION ${work}/calor)
file(COPY ${CALOR}/src/build.cpp ${CALOR}/src/core.cpp DESTINATION ${work}/calor/src)
set(configure ${cmake} -S ${CMAKE_CURRENT_LIST_DIR}/flags -B build -DCALOR_DIRECTORY=${work}/calor
              --log-level=ERROR)

function(expect_output program words)
  run(${build} --target ${program})
  cmake_path(SET path ${work}/build/${ARGN}/${program})
  expect(success "^${words} $" ${CMAKE_COMMAND} -E env OMP_NUM_THREADS=2 ${path})
endfunction()

# expect_kept_apart(<flag> <its name in the linker's message> [RUN])
function(expect_kept_apart flag name)
  run(${configure} -DFLAGS=${flag})
  expect(success "this file is built header-only" ${build} --target falls_back no_library)
  expect(failure "calor_files_differ_in_[a-zA-Z_]*${name}" ${build} --target mixed)
  if(ARGN)
    expect_output(own_flags serial)
  endif()
endfunction()

# With no build type the library is optimised and the programs are not.
run(${configure} -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)
file(STRINGS ${work}/build/compile_commands.json optimised REGEX "-O2 .*/engine.cpp")
if(NOT optimised)
  message(FATAL_ERROR "calor::compiled is not optimised")
endif()
expect_output(same serial)
expect_output(both serial)
run(${build} --target mixed shared)

expect_kept_apart(-fno-exceptions fno_exceptions RUN)
expect_kept_apart(-fno-rtti fno_rtti)
expect_kept_apart(-ffast-math ffast_math)
expect_kept_apart(-D_GLIBCXX_DEBUG GLIBCXX_DEBUG RUN)
expect_kept_apart(-DEIGEN_DEFAULT_TO_ROW_MAJOR ROW_MAJOR RUN)
expect_kept_apart(-DEIGEN_MAX_ALIGN_BYTES=64 EIGEN_M)
expect_kept_apart(-DEIGEN_DONT_VECTORIZE EIGEN_)
expect_kept_apart(-fsanitize=address fsanitize_address)
if(HAS_AVX)
  expect_kept_apart(-march=native march RUN)
endif()

# Link-time optimisation hides neither a difference nor the library.
foreach(compiler IN ITEMS ${CXX} ${CLANG})
  file(REMOVE_RECURSE ${work}/optimised)
  run(${cmake} -S ${CMAKE_CURRENT_LIST_DIR}/flags -B optimised -DCALOR_DIRECTORY=${work}/calor
      -DCMAKE_CXX_COMPILER=${compiler} -DCMAKE_CXX_FLAGS=-flto -DFLAGS=-fno-rtti --log-level=ERROR)
  run(${CMAKE_COMMAND} --build optimised --target follows falls_back no_library)
  expect(failure "calor_files_differ_in_fno_rtti" ${CMAKE_COMMAND} --build optimised --target mixed)
endforeach()

# OpenMP by a bare flag is not seen by CMake. The file keeps its threads, and can be mixed.
run(${configure} -DFLAGS=-fopenmp)
expect_output(own_flags threaded)
run(${build} --target mixed)

# One target that links OpenMP gives the library threads, for those without it too.
run(${configure} -DFLAGS= -DTHREADS=ON)
expect_output(threaded threaded threads)
expect_output(same threaded)

# Flags that are given to the library are followed.
run(${configure} -DTHREADS=OFF -DLIBRARY_FLAGS=-DEIGEN_MAX_ALIGN_BYTES=64)
run(${build} --target follows falls_back)
