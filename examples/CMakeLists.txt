# Each example checks its own results, so each is also a test. Figures go to the build directory.
set(examples demo first_program stability_report long_run own_scheme own_boundary
             wall_day bar_bode hidden_face firmware fractional_fit flux_gauge
             pipe_and_furnace exchangers chip column_in_fire battery_pack results)

add_library(calor_example_support STATIC support/figure.cpp support/reference.cpp)
target_link_libraries(calor_example_support PUBLIC calor_development)
target_include_directories(calor_example_support PUBLIC .)

foreach(example IN LISTS examples)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE calor_example_support)
  add_test(NAME example.${example} COMMAND ${example})
endforeach()

add_executable(verification verification.cpp)
target_link_libraries(verification PRIVATE calor_example_support)
set(page ${PROJECT_SOURCE_DIR}/docs/verification.md)
add_test(NAME docs.verification COMMAND verification --check ${page})

# In the test preset, the examples that Eigen makes slow to optimise are only checked.
if(CALOR_BUILD_TESTS AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  foreach(example IN ITEMS wall_day bar_bode hidden_face fractional_fit pipe_and_furnace exchangers
                           results verification)
    target_compile_options(${example} PRIVATE -O0)
  endforeach()
endif()
set_tests_properties(example.first_program PROPERTIES PASS_REGULAR_EXPRESSION "^36\\.60")

add_custom_target(run_demo COMMAND demo USES_TERMINAL)
add_custom_target(run_verification COMMAND verification ${page} USES_TERMINAL)
