# Summaries, pictures and reports, and the reports in a browser.

calor_add_test_program(calor_look_tests)
target_compile_options(calor_look_tests PRIVATE -O0)  # The work is done in the library.

set(files ${CMAKE_CURRENT_BINARY_DIR}/files)
add_test(NAME looks COMMAND calor_look_tests)
set_tests_properties(looks PROPERTIES ENVIRONMENT CALOR_TOOL_FILES=${files} FIXTURES_SETUP look_files)

find_program(CALOR_CHROMIUM NAMES chromium chromium-browser)
if(CALOR_CHROMIUM AND CALOR_PYTHON)
  add_test(NAME looks.browser COMMAND ${CALOR_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/check.py
                                      ${CALOR_CHROMIUM} ${files})
  set_tests_properties(looks.browser PROPERTIES FIXTURES_REQUIRED look_files TIMEOUT 300)
else()
  calor_leave_out("the test looks.browser" "Chromium or Python")
endif()
