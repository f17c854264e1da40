# The laws that every engine keeps, over one table of bodies.

find_package(doctest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(calor_law_tests ${sources} ../support/main.cpp)
target_link_libraries(calor_law_tests PRIVATE calor_programs doctest::doctest)
target_include_directories(calor_law_tests PRIVATE ..)
target_compile_definitions(calor_law_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_target_properties(calor_law_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP laws)
add_test(NAME laws COMMAND calor_law_tests)
set_tests_properties(laws PROPERTIES LABELS laws COST 1000)
