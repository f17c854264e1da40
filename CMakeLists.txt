cmake_minimum_required(VERSION 3.22)
project(calor VERSION 0.3.0 DESCRIPTION "Heat flow for C++20" LANGUAGES CXX)

# A range would reject either Eigen 3.4.0 or Eigen 5, so the version is checked afterwards.
set(CALOR_EIGEN_MINIMUM 3.4)
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS CALOR_EIGEN_MINIMUM)
  message(FATAL_ERROR "calor needs Eigen ${CALOR_EIGEN_MINIMUM} or later, not ${Eigen3_VERSION}")
endif()
find_package(xtensor REQUIRED)

include(GNUInstallDirs)
add_library(calor INTERFACE)
add_library(calor::calor ALIAS calor)
target_compile_features(calor INTERFACE cxx_std_20)
target_link_libraries(calor INTERFACE Eigen3::Eigen xtensor)
# As a system directory, calor's headers are exempt from the warnings of the project that uses it.
if(NOT PROJECT_IS_TOP_LEVEL)
  set(as_system SYSTEM)
endif()
target_include_directories(calor ${as_system} INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

include(cmake/calor-big-objects.cmake)
_calor_allow_big_objects(calor)

include(cmake/calor-compiled.cmake)
_calor_add_compiled(${PROJECT_SOURCE_DIR}/src)

option(CALOR_INSTALL "Make install rules for calor" ${PROJECT_IS_TOP_LEVEL})
if(CALOR_INSTALL)
  include(cmake/install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/development.cmake)
else()
  include(cmake/mpi-on-demand.cmake)
endif()
