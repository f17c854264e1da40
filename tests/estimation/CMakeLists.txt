# Estimators, several hidden inputs, and networks from measured impedances; and the tests of ../fit.

find_package(doctest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
file(GLOB of_fits CONFIGURE_DEPENDS ../fit/*.cpp)
add_executable(calor_estimation_tests ${sources} ${of_fits} ../support/main.cpp)
target_link_libraries(calor_estimation_tests PRIVATE calor_programs doctest::doctest)
target_include_directories(calor_estimation_tests PRIVATE ..)
target_compile_definitions(calor_estimation_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
calor_optimise_lightly(calor_estimation_tests)
set_target_properties(calor_estimation_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP estimation)
set_source_files_properties(${of_fits} PROPERTIES UNITY_GROUP fits)
add_test(NAME estimation COMMAND calor_estimation_tests)
set_tests_properties(estimation PROPERTIES LABELS estimation)
