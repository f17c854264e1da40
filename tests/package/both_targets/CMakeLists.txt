# One program with the same code in a file on calor::calor and in a file on calor::compiled.

cmake_minimum_required(VERSION 3.22)
project(both_targets LANGUAGES CXX)

add_subdirectory(${CALOR_DIRECTORY} calor)
set_target_properties(calor_compiled PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_library(header_only OBJECT header_only.cpp)
target_link_libraries(header_only PRIVATE calor::calor)
add_executable(both_targets main.cpp)
target_link_libraries(both_targets PRIVATE header_only calor::compiled)
