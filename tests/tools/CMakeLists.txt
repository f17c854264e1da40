# Exported files, loaded in the tools that they are for. A test is left out if its tool is missing,
# unless CALOR_REQUIRE_TOOLS is on.

set(files ${CMAKE_CURRENT_BINARY_DIR}/files)
set(fixture tool_files)

add_test(NAME tools.write COMMAND calor_tests "--test-case=files for the real tools*")
set_tests_properties(tools.write PROPERTIES ENVIRONMENT CALOR_TOOL_FILES=${files}
                     FIXTURES_SETUP tool_files)

find_program(CALOR_OCTAVE octave-cli)
find_program(CALOR_NGSPICE ngspice)
find_program(CALOR_CORTEX_COMPILER arm-none-eabi-g++)

# add_tool_test(<script> <name> <tool> <command that succeeds if the tool is usable>...)
function(add_tool_test script name tool)
  execute_process(COMMAND ${ARGN} RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  execute_process(COMMAND ${CALOR_PYTHON} -c "import numpy" RESULT_VARIABLE no_numpy ERROR_QUIET)
  if(NOT failed EQUAL 0 OR NOT no_numpy EQUAL 0)
    calor_leave_out("the test tools.${name}" "its tool or NumPy")
    return()
  endif()
  add_test(NAME tools.${name} COMMAND ${CALOR_PYTHON} -B ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${script}
                                      ${name} ${tool} ${files} ${PROJECT_SOURCE_DIR})
  set_tests_properties(tools.${name} PROPERTIES FIXTURES_REQUIRED ${fixture})
endfunction()

add_tool_test(check.py scipy ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import scipy.signal")
add_tool_test(check.py control ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import control")
add_tool_test(results.py numpy ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import numpy")
add_tool_test(results.py vtk ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import vtkmodules.vtkIOXML")
add_tool_test(check.py octave ${CALOR_OCTAVE} ${CALOR_OCTAVE} --eval "pkg load control")
add_tool_test(check.py ngspice ${CALOR_NGSPICE} ${CALOR_NGSPICE} --version)
add_tool_test(check.py header ${CMAKE_CXX_COMPILER} ${CMAKE_CXX_COMPILER} --version)
add_tool_test(module.py fmu ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import fmpy.validation")
add_tool_test(module.py thermal_pins ${CALOR_NGSPICE} ${CALOR_NGSPICE} --version)
add_tool_test(module.py modal_header ${CMAKE_CXX_COMPILER} ${CMAKE_CXX_COMPILER} --version)
add_tool_test(check.py cortex ${CALOR_CORTEX_COMPILER} ${CALOR_CORTEX_COMPILER} --version)

# The filter of an example.
if(CALOR_BUILD_EXAMPLES)
  set(files ${CMAKE_CURRENT_BINARY_DIR}/lining)
  set(fixture lining_files)
  file(MAKE_DIRECTORY ${files})
  add_test(NAME tools.write_lining COMMAND $<TARGET_FILE:furnace_lining> WORKING_DIRECTORY ${files})
  set_tests_properties(tools.write_lining PROPERTIES FIXTURES_SETUP ${fixture})
  add_tool_test(lining.py lining_scipy ${CMAKE_CXX_COMPILER} ${CALOR_PYTHON} -c "import scipy.linalg")
  add_tool_test(lining.py lining_control ${CALOR_PYTHON} ${CALOR_PYTHON} -c "import control")
  add_tool_test(lining.py lining_cortex ${CALOR_CORTEX_COMPILER} ${CALOR_CORTEX_COMPILER} --version)
endif()
