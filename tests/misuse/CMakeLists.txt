# Mistakes that must not compile, each with the words that the compiler must print.

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()

set(includes "$<TARGET_PROPERTY:calor_tests,INCLUDE_DIRECTORIES>")
set(mistakes ${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${mistakes})
file(STRINGS ${mistakes} lines REGEX "^#if MISTAKE")
foreach(line IN LISTS lines)
  string(REGEX MATCH "MISTAKE_([A-Z_]+) +// (.*)" matched "${line}")
  string(TOLOWER ${CMAKE_MATCH_1} name)
  add_test(NAME misuse.${name}
           COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} "-DINCLUDES=${includes}"
                   -DMISTAKE=MISTAKE_${CMAKE_MATCH_1} "-DWORDS=${CMAKE_MATCH_2}"
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)
endforeach()
