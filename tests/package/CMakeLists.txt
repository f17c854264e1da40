# calor as other projects meet it. Compilers, standards and flags are spread over the routes, since
# every file that includes all of calor takes seconds to compile.

find_package(Git QUIET)
find_package(PkgConfig QUIET)

# Sets `variable` to the compiler `name`. Without it, its routes are tried with this build's own.
function(choose_compiler variable name)
  string(TOUPPER CALOR_${variable} found)
  find_program(${found} ${name})
  set(${variable} ${${found}} PARENT_SCOPE)
  if(NOT ${found})
    calor_leave_out("one compiler of the package tests" ${name})
    set(${variable} ${CMAKE_CXX_COMPILER} PARENT_SCOPE)
  endif()
endfunction()

choose_compiler(gcc_12 g++-12)
choose_compiler(clang_16 clang++-16)
choose_compiler(clang_19 clang++-19)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  list(JOIN calor_warnings " " strict)
  string(APPEND strict " -Wcast-align -Wextra-semi -Wformat=2 -Wimplicit-fallthrough"
                       " -Wnon-virtual-dtor -Woverloaded-virtual -Werror")
  set(gcc_strict "${strict} ${calor_quick_gcc}")
endif()

if(EXISTS /proc/cpuinfo)
  file(STRINGS /proc/cpuinfo has_avx REGEX " avx " LIMIT_COUNT 1)
endif()

# What the scripts need to know of this build.
file(GENERATE OUTPUT build.cmake CONTENT "
  set(CALOR [[${PROJECT_SOURCE_DIR}]])
  set(VERSION ${PROJECT_VERSION})
  set(QUICK_GCC ${calor_quick_gcc})
  set(COMPILER [[${CMAKE_CXX_COMPILER}]])
  set(GIT [[${GIT_EXECUTABLE}]])
  set(PKG_CONFIG [[${PKG_CONFIG_EXECUTABLE}]])
  set(MPIEXEC [[${MPIEXEC_EXECUTABLE};${MPIEXEC_NUMPROC_FLAG}]])
  set(HAS_AVX $<BOOL:${has_avx}>)
  set(HAS_HYPRE $<TARGET_EXISTS:calor::hypre>)
  set(DEPENDENCY_INCLUDES [[$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>]]
                          [[$<TARGET_PROPERTY:xtensor,INTERFACE_INCLUDE_DIRECTORIES>]])
  set(SYSTEM_INCLUDES [[${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES}]])
  set(DEPENDENCIES [[-DEigen3_DIR=${Eigen3_DIR}]] [[-Dxtensor_DIR=${xtensor_DIR}]]
                   [[-Dxtl_DIR=${xtl_DIR}]] [[-DMPI_CXX_COMPILER=${MPI_CXX_COMPILER}]])
")

# add_package_test(<name> <script> [<variable>=<value>]...)
function(add_package_test name script)
  list(TRANSFORM ARGN PREPEND -D)
  add_test(NAME package.${name} COMMAND ${CMAKE_COMMAND} -DNAME=${name} ${ARGN}
                                        -P ${CMAKE_CURRENT_SOURCE_DIR}/${script}.cmake)
  if(name STREQUAL "install")
    set_tests_properties(package.${name} PROPERTIES FIXTURES_SETUP installed)
  elseif(NOT ARGN MATCHES "ROUTE=(subdirectory|fetch|flags)")
    set_tests_properties(package.${name} PROPERTIES FIXTURES_REQUIRED installed)
  endif()
endfunction()

add_package_test(install install)
add_package_test(moved with_cmake ROUTE=moved CXX=${clang_19} STANDARD=23 COMPILED=main.cpp
                 "FLAGS=-O0 ${strict}")
add_package_test(archive with_cmake ROUTE=archive CXX=${clang_16} STANDARD=23)
add_package_test(subdirectory with_cmake ROUTE=subdirectory CXX=${gcc_12} "FLAGS=${gcc_strict}")
if(GIT_FOUND)
  add_package_test(fetch with_cmake ROUTE=fetch CXX=${clang_19} COMPILED=own_algebra.cpp
                   UNITY=ON "FLAGS=-O0 ${strict}")
else()
  calor_leave_out("the test package.fetch" git)
endif()

if(strict)
  # Some of GCC's warnings come from its optimiser.
  add_package_test(flags without_cmake ROUTE=flags CXX=${gcc_12}
                   "FLAGS=-std=c++23 -O2 ${gcc_strict}" SOURCES=main.cpp)
  add_package_test(without_exceptions without_cmake ROUTE=flags CXX=${gcc_12}
                   "FLAGS=-std=c++20 -fno-exceptions ${gcc_strict}" SOURCES=without_exceptions.cpp)
  add_package_test(differing_flags flags ROUTE=subdirectory CXX=${gcc_12} CLANG=${clang_19})
  if(CALOR_GCC_12)
    add_package_test(own_loop own_loop ROUTE=flags CXX=${gcc_12})
    add_package_test(both_targets both_targets ROUTE=subdirectory CXX=${gcc_12})
  endif()
  if(PKG_CONFIG_FOUND)
    add_package_test(pkg_config without_cmake ROUTE=pkg_config CXX=${clang_16}
                     "FLAGS=-std=c++20 ${strict}" "SOURCES=main.cpp second_unit.cpp")
  else()
    calor_leave_out("the test package.pkg_config" pkg-config)
  endif()
endif()

find_program(CALOR_MINGW x86_64-w64-mingw32-g++-posix)
if(CALOR_MINGW)
  add_package_test(big_objects big_objects CXX=${CALOR_MINGW})
else()
  calor_leave_out("the test package.big_objects" MinGW)
endif()

add_package_test(odd_folder odd_folder ROUTE=subdirectory)
add_package_test(no_mpi no_mpi)
if(TARGET calor::mpi)
  add_package_test(mpi_subdirectory mpi_choices ROUTE=subdirectory)
  add_package_test(mpi_subfolder mpi_subfolder)
endif()
