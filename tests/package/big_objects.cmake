# MinGW is asked for big objects, whether calor is in the project's tree or was installed on Linux.

include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

foreach(origin IN ITEMS -DCALOR_DIRECTORY=${CALOR} -DCALOR_PREFIX=${moved})
  file(REMOVE_RECURSE ${work}/build)
  run(${configure} ${origin} -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)
  file(STRINGS ${work}/build/compile_commands.json asked REGEX " -Wa,-mbig-obj .*consumer/main.cpp")
  if(NOT asked)
    message(FATAL_ERROR "With ${origin}, a program for MinGW does not get -Wa,-mbig-obj")
  endif()
endforeach()
