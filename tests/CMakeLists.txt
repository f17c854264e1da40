# The unit tests: one program, with one test for each folder.

find_package(doctest REQUIRED)

set(chosen ${CALOR_TEST_ONLY})
if(NOT chosen)
  file(GLOB chosen CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
  # Those of fast_math mean something only with that flag, and are asked for by name.
  # Those of fit are built with tests/estimation.
  list(JOIN calor_further_folders "|" others)
  list(FILTER chosen EXCLUDE REGEX "^(support|fast_math|fit|${others})/")
endif()

add_executable(calor_tests support/main.cpp support/allocations.cpp)
target_link_libraries(calor_tests PRIVATE calor_programs doctest::doctest)
target_include_directories(calor_tests PRIVATE .)
target_compile_definitions(calor_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_target_properties(calor_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

# Folders that use the same templates share a translation unit, so their local names must differ.
set(with_systems analysis exact fit io kernels systems)

foreach(part IN LISTS chosen)
  set(sources ${part})
  if(NOT part MATCHES "[.]cpp$")
    file(GLOB sources CONFIGURE_DEPENDS ${part}/*.cpp)
  endif()
  if(NOT sources)
    message(FATAL_ERROR "There are no tests in tests/${part}")
  endif()
  string(REGEX REPLACE "/.*" "" folder ${part})
  target_sources(calor_tests PRIVATE ${sources})
  set(group bodies)
  if(folder IN_LIST with_systems)
    set(group systems)
  endif()
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  if(NOT TEST ${folder})
    add_test(NAME ${folder} COMMAND calor_tests --source-file=*tests/${folder}/*)
    set_tests_properties(${folder} PROPERTIES LABELS unit FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  endif()
endforeach()

if(CALOR_TEST_RACE_DETECTION)
  add_executable(calor_planted_race support/planted_race.cpp)
  target_link_libraries(calor_planted_race PRIVATE calor_development)
  add_test(NAME detector.reports_a_race COMMAND calor_planted_race race)
  set_tests_properties(detector.reports_a_race PROPERTIES
                       PASS_REGULAR_EXPRESSION "ThreadSanitizer: data race")
  add_test(NAME detector.passes_safe_code COMMAND calor_planted_race)
endif()

if(NOT CALOR_TEST_ONLY)
  add_test(NAME docs.listings COMMAND ${CMAKE_COMMAND} -DCALOR=${PROJECT_SOURCE_DIR}
                                      -P ${CMAKE_CURRENT_SOURCE_DIR}/listings.cmake)
  if(CALOR_PYTHON)
    add_test(NAME docs.reference COMMAND ${CALOR_PYTHON} -B
             ${CMAKE_CURRENT_SOURCE_DIR}/tools/public_names.py ${PROJECT_SOURCE_DIR})
  endif()
endif()
