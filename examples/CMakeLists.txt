# Each example checks its own results, so each is also a test. Figures go to the build directory.

include(join.cmake)

add_library(calor_example_support STATIC support/figure.cpp support/reference.cpp)
target_link_libraries(calor_example_support PUBLIC calor_development)
target_include_directories(calor_example_support PUBLIC .)

add_examples(examples_of_stepping demo first_program stability_report long_run own_scheme
             own_boundary chip column_in_fire battery_pack results)
set(page ${PROJECT_SOURCE_DIR}/docs/verification.md)
set(verification_arguments --check ${page})
add_examples(examples_of_systems wall_day bar_bode hidden_face fractional_fit flux_gauge
             pipe_and_furnace exchangers verification)
set_tests_properties(example.first_program PROPERTIES PASS_REGULAR_EXPRESSION "^36\\.60")

add_executable(firmware firmware.cpp)
target_link_libraries(firmware PRIVATE calor_example_support)
add_test(NAME example.firmware COMMAND firmware)

calor_optimise_lightly(examples_of_systems)
if(NOT CALOR_BUILD_TESTS)
  add_custom_target(run_demo COMMAND demo USES_TERMINAL)
  add_custom_target(run_verification COMMAND verification ${page} USES_TERMINAL)
endif()
