project(program LANGUAGES CXX)

if(PLACE STREQUAL "below")
  add_subdirectory(${CALOR_DIRECTORY} calor)
endif()
add_subdirectory(../../consumer/mpi mpi)
