# Each example checks its own results, so each is also a test. Figures go to the build directory.

add_library(calor_example_support STATIC support/figure.cpp support/reference.cpp)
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
  add_test(NAME example.${example} COMMAND ${example} ${${example}_arguments})
endforeach()
set_tests_properties(example.first_program PROPERTIES PASS_REGULAR_EXPRESSION "^36\\.60")

add_custom_target(run_demo COMMAND demo USES_TERMINAL)
add_custom_target(run_verification COMMAND verification ${page} USES_TERMINAL)
