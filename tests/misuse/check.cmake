# Compiles one mistake. The first error must be calor's own, with WORDS, and few may follow.

list(TRANSFORM INCLUDES PREPEND -I)
set(ENV{LC_ALL} C)
execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only -D${MISTAKE} ${INCLUDES}
                        ${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp ERROR_VARIABLE output)
string(REPLACE ";" "," text "${output}")
string(REGEX REPLACE "[][]" "" text "${text}")
string(REGEX MATCHALL "error: [^\n]*" errors "${text}")
list(LENGTH errors count)
list(POP_FRONT errors first)
if(NOT first MATCHES "calor: .*${WORDS}" OR count GREATER 5)
  message(FATAL_ERROR "Expected a first error with '${WORDS}', and at most 5, but got:\n${output}")
endif()
