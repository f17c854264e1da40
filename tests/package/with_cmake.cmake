# Builds and runs the project in consumer/, which gets calor by ROUTE.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

if(ROUTE STREQUAL "subdirectory")
  set(origin -DCALOR_DIRECTORY=${CALOR})
elseif(ROUTE STREQUAL "fetch")
  # A repository of the files as they are now, whether or not they are committed.
  file(COPY ${CALOR}/CMakeLists.txt ${CALOR}/cmake ${CALOR}/include ${CALOR}/src
       DESTINATION ${work}/repository)
  set(git ${GIT} -C repository -c user.name=calor -c user.email=calor@example.invalid
          -c commit.gpgsign=false)
  run(${git} init --quiet --initial-branch=main)
  run(${git} add .)
  run(${git} commit --quiet --message=calor)
  set(origin -DCALOR_URL=file://${work}/repository)
elseif(ROUTE STREQUAL "moved")
  set(origin -DCALOR_PREFIX=${moved})
elseif(ROUTE STREQUAL "archive")
  run(${CMAKE_COMMAND} -E tar xf ${archive})
  set(origin -DCALOR_PREFIX=${work}/calor-${VERSION})
endif()
if(STANDARD)
  set(standard -DCMAKE_CXX_STANDARD=${STANDARD})
endif()

run(${configure} ${origin} ${standard} -DCMAKE_CXX_FLAGS=${FLAGS})
file(STRINGS ${work}/build/CMakeCache.txt searched REGEX "^(MPIEXEC|CALOR_HYPRE)")
if(searched)
  message(FATAL_ERROR "A project that does not use MPI searched for it: ${searched}")
endif()
run(${build})
run(${work}/build/consumer)
file(GLOB_RECURSE libraries ${work}/build/*calor_*.a)
if(libraries)
  message(FATAL_ERROR "A project that does not link to calor::compiled built ${libraries}")
endif()

# COMPILED is the source of a program that links to calor::compiled. With UNITY that library is one
# translation unit, which takes half the time.
if(COMPILED)
  run(${configure} -DCOMPILED=${COMPILED} -DCMAKE_UNITY_BUILD=${UNITY} -DCMAKE_UNITY_BUILD_BATCH_SIZE=0)
  run(${build} --target compiled_consumer)
  run(${work}/build/compiled_consumer)
endif()
