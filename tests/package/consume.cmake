# Builds and runs the project in consumer/, which gets calor by ROUTE.

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${WORK} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
set(tools -DCMAKE_CXX_COMPILER=${COMPILER} -DEigen3_DIR=${Eigen3_DIR} -Dxtensor_DIR=${xtensor_DIR}
          -Dxtl_DIR=${xtl_DIR} --no-warn-unused-cli)

if(ROUTE STREQUAL "subdirectory")
  set(origin -DCALOR_DIRECTORY=${CALOR})
elseif(ROUTE STREQUAL "fetch")
  # A repository of the files as they are now, whether or not they are committed.
  file(COPY ${CALOR}/CMakeLists.txt ${CALOR}/cmake ${CALOR}/include DESTINATION ${WORK}/repository)
  set(git git -C repository -c user.name=calor -c user.email=calor@example.invalid
          -c commit.gpgsign=false)
  run(${git} init --quiet --initial-branch=main)
  run(${git} add .)
  run(${git} commit --quiet --message=calor)
  set(origin -DCALOR_URL=file://${WORK}/repository)
elseif(ROUTE STREQUAL "install")
  run(${CMAKE_COMMAND} -S ${CALOR} -B calor ${tools})
  run(${CMAKE_COMMAND} --install calor --prefix ${WORK}/installed)
  file(RENAME ${WORK}/installed ${WORK}/moved)
  set(origin -DCMAKE_PREFIX_PATH=${WORK}/moved)
endif()

run(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR}/consumer -B consumer ${tools} ${origin})
run(${CMAKE_COMMAND} --build consumer)
run(${WORK}/consumer/consumer)
