# Programs written for release 0.1.0 keep working, and files that it wrote open whole. examples/ and
# files/ are that release's, byte for byte, and must never be changed.

find_package(doctest REQUIRED)

# Sets `result` to whether a file, and all that it includes from its folder, are today's too.
function(is_unchanged file result)
  set(${result} FALSE PARENT_SCOPE)
  set(old ${CMAKE_CURRENT_SOURCE_DIR}/examples/${file})
  set(new ${PROJECT_SOURCE_DIR}/examples/${file})
  if(NOT EXISTS ${new})
    return()
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${new})
  file(SHA256 ${old} old_hash)
  file(SHA256 ${new} new_hash)
  string(COMPARE EQUAL ${old_hash} ${new_hash} is_same)
  file(STRINGS ${old} includes REGEX "^#include \"")
  list(TRANSFORM includes REPLACE "^#include \"([^\"]*)\".*" "\\1")
  cmake_path(GET file PARENT_PATH folder)
  foreach(header IN LISTS includes)
    if(is_same AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/examples/${header})
      is_unchanged(${header} is_same)
    elseif(is_same)
      is_unchanged(${folder}/${header} is_same)
    endif()
  endforeach()
  set(${result} ${is_same} PARENT_SCOPE)
endfunction()

add_library(release_support STATIC examples/support/figure.cpp examples/support/reference.cpp)
target_link_libraries(release_support PUBLIC calor::calor)
target_include_directories(release_support PUBLIC examples)

# An example that is still today's, byte for byte, is built and run as that. The others are built
# here, header-only, as the release had them.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/examples examples/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM example)
  is_unchanged(${source} is_todays)
  if((is_todays AND NOT example STREQUAL "first_program") OR
     (example STREQUAL "cluster" AND NOT TARGET calor::mpi))
    continue()
  endif()
  add_executable(release_${example} examples/${source})
  target_link_libraries(release_${example} PRIVATE release_support)
  if(example STREQUAL "cluster")
    target_link_libraries(release_cluster PRIVATE calor::mpi)
    add_mpi_test(release.cluster 3 release_cluster)
  else()
    add_test(NAME release.${example} COMMAND release_${example})
  endif()
endforeach()
# These take longer to run unoptimised than to optimise.
foreach(target release_demo release_column_in_fire)
  if(TARGET ${target} AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -O1)
  endif()
endforeach()
set_tests_properties(release.first_program PROPERTIES PASS_REGULAR_EXPRESSION "^36\\.60")

set(copy ${CMAKE_CURRENT_BINARY_DIR}/files)
add_executable(release_open_files open_files.cpp)
target_link_libraries(release_open_files PRIVATE calor::calor doctest::doctest)
add_test(NAME release.remove_files COMMAND ${CMAKE_COMMAND} -E rm -rf ${copy})
add_test(NAME release.copy_files
         COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}/files ${copy})
add_test(NAME release.open_files COMMAND release_open_files WORKING_DIRECTORY ${copy})
set_tests_properties(release.remove_files PROPERTIES FIXTURES_SETUP removed)
set_tests_properties(release.copy_files PROPERTIES FIXTURES_REQUIRED removed FIXTURES_SETUP copied)
set_tests_properties(release.open_files PROPERTIES FIXTURES_REQUIRED copied FIXTURES_SETUP continued)

execute_process(COMMAND ${CALOR_PYTHON} -c "import numpy, vtkmodules.vtkIOXML"
                RESULT_VARIABLE failed ERROR_QUIET)
if(failed EQUAL 0)
  add_test(NAME release.vtk COMMAND ${CALOR_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/check_vtk.py
           WORKING_DIRECTORY ${copy})
  set_tests_properties(release.vtk PROPERTIES FIXTURES_REQUIRED continued)
else()
  calor_leave_out("the test release.vtk" VTK)
endif()
