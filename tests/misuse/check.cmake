# Compiles one MISTAKE. The first error must be calor's own, with WORDS, and few may follow.
# With no MISTAKE, it precompiles calor for the others.

list(TRANSFORM INCLUDES PREPEND -I)
# The engines take no type of the user's, so no mistake lies in them.
set(compile ${COMPILER} -std=c++20 -DCALOR_COMPILED ${FLAGS} ${INCLUDES})
if(NOT MISTAKE)
  file(WRITE all.hpp "#include <calor/calor.hpp>\n")
  execute_process(COMMAND ${compile} -x c++-header all.hpp -o all.hpp.gch COMMAND_ERROR_IS_FATAL ANY)
  return()
endif()

set(ENV{LC_ALL} C)
execute_process(COMMAND ${compile} -fsyntax-only -include all.hpp -D${MISTAKE}
                        ${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp ERROR_VARIABLE output)
string(REPLACE ";" "," text "${output}")
string(REGEX REPLACE "[][]" "" text "${text}")
string(REGEX MATCHALL "error: [^\n]*" errors "${text}")
list(LENGTH errors count)
list(POP_FRONT errors first)
if(NOT first MATCHES "calor: .*${WORDS}" OR count GREATER 5)
  message(FATAL_ERROR "Expected a first error with '${WORDS}', and at most 5, but got:\n${output}")
endif()
