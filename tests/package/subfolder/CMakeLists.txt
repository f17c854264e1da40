# A project whose top folder does not enable C++.

cmake_minimum_required(VERSION 3.22)
project(top LANGUAGES ${TOP_LANGUAGE})

if(PLACE STREQUAL "top" AND CALOR_DIRECTORY)
  add_subdirectory(${CALOR_DIRECTORY} calor)
elseif(PLACE STREQUAL "top")
  find_package(calor REQUIRED COMPONENTS compiled mpi PATHS ${CALOR_PREFIX} NO_DEFAULT_PATH)
endif()
add_subdirectory(program)
