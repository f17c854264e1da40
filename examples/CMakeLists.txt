# Each example checks its own results, so each is also a test. Pictures go to the build directory.

add_library(calor_example_support STATIC support/reference.cpp)
target_link_libraries(calor_example_support PUBLIC calor_programs)
target_include_directories(calor_example_support PUBLIC .)

set(page ${PROJECT_SOURCE_DIR}/docs/verification.md)
set(verification_arguments --check ${page})

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(REMOVE_ITEM sources cluster.cpp)  # tests/mpi runs it on ranks
foreach(source IN LISTS sources)
  cmake_path(GET source STEM example)
  add_executable(${example} ${source})
  target_link_libraries(${example} PRIVATE calor_example_support)
  calor_optimise_lightly(${example})
  add_test(NAME example.${example} COMMAND ${example} ${${example}_arguments})
endforeach()
set_tests_properties(example.first_program PROPERTIES PASS_REGULAR_EXPRESSION "^36\\.60")

# The programs that open the manual's guides. One that says "// prints" must print what follows.
configure_file(guides/cooling.csv guides/cooling.csv COPYONLY)
file(GLOB sources CONFIGURE_DEPENDS guides/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM guide)
  add_executable(guide_${guide} ${source})
  target_link_libraries(guide_${guide} PRIVATE calor_programs)
  calor_optimise_lightly(guide_${guide})
  add_test(NAME guide.${guide} COMMAND guide_${guide} WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/guides)
  file(READ ${source} text)
  if(text MATCHES "// prints ([^\n]*)")
    set_tests_properties(guide.${guide} PROPERTIES PASS_REGULAR_EXPRESSION "(^|\n)${CMAKE_MATCH_1}")
  endif()
endforeach()

if("tools" IN_LIST CALOR_FURTHER_TESTS)
  execute_process(COMMAND ${CALOR_PYTHON} -c "import mpmath, scipy" RESULT_VARIABLE failed ERROR_QUIET)
  if(failed EQUAL 0)
    add_test(NAME docs.computed_values COMMAND ${CALOR_PYTHON} -B
             ${CMAKE_CURRENT_SOURCE_DIR}/verification/references.py ${page})
  else()
    calor_leave_out("the test docs.computed_values" "SciPy or mpmath")
  endif()
endif()

add_custom_target(run_demo COMMAND demo USES_TERMINAL)
add_custom_target(run_verification COMMAND verification ${page} USES_TERMINAL)
