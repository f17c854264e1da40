cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)
set(own_standard "${CMAKE_CXX_STANDARD}")

if(CALOR_DIRECTORY)
  add_subdirectory(${CALOR_DIRECTORY} calor)
elseif(CALOR_URL)
  include(FetchContent)
  FetchContent_Declare(calor GIT_REPOSITORY ${CALOR_URL} GIT_TAG main)
  FetchContent_MakeAvailable(calor)
else()
  find_package(calor 0.1 REQUIRED COMPONENTS ${REQUIRED} OPTIONAL_COMPONENTS ${OPTIONAL}
               PATHS ${CALOR_PREFIX} NO_DEFAULT_PATH)
  message(STATUS "calor_mpi_FOUND: ${calor_mpi_FOUND}")
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE calor::calor)
if("mpi" IN_LIST REQUIRED)
  add_subdirectory(mpi)
endif()

get_target_property(flags calor::calor INTERFACE_COMPILE_OPTIONS)
if(flags OR TARGET calor_development OR CMAKE_TESTING_ENABLED OR CPack_CMake_INCLUDED
   OR NOT "${CMAKE_CXX_STANDARD}" STREQUAL "${own_standard}")
  message(FATAL_ERROR "calor's own flags or targets reached the project that uses it")
endif()
