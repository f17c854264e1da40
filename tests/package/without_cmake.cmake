# Builds and runs SOURCES with one call of the compiler. Here calor's headers are not system
# headers, so the warnings in FLAGS apply to them.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

if(ROUTE STREQUAL "pkg_config")
  set(ENV{PKG_CONFIG_PATH} "${moved}/share/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  run(${PKG_CONFIG} --print-errors --exact-version=${VERSION} calor)
  execute_process(COMMAND ${PKG_CONFIG} --cflags --libs calor OUTPUT_VARIABLE includes
                  COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(includes UNIX_COMMAND "${includes}")
else()
  set(includes ${CALOR}/include ${DEPENDENCY_INCLUDES})
  list(TRANSFORM includes PREPEND -I)
endif()

# Eigen and xtensor do not pass such warnings. A folder that is named both ways is a system one.
list(REMOVE_ITEM DEPENDENCY_INCLUDES ${SYSTEM_INCLUDES})
list(TRANSFORM DEPENDENCY_INCLUDES PREPEND -isystem)
separate_arguments(FLAGS)
separate_arguments(SOURCES)
list(TRANSFORM SOURCES PREPEND ${consumer}/)
run(${CXX} ${FLAGS} ${includes} ${DEPENDENCY_INCLUDES} ${SOURCES} -o consumer)
run(${work}/consumer)
