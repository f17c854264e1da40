# Mistakes that must not compile, each with the words that the compiler must print.

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()

set(includes "$<TARGET_PROPERTY:calor,INTERFACE_INCLUDE_DIRECTORIES>")
set(check ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DFLAGS=${calor_quick_gcc}
          "-DINCLUDES=${includes}")
set(script -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)
add_test(NAME misuse.precompile COMMAND ${check} ${script})
set_tests_properties(misuse.precompile PROPERTIES FIXTURES_SETUP precompiled)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mistakes.cpp)
file(STRINGS mistakes.cpp lines REGEX "^#if MISTAKE")
foreach(line IN LISTS lines)
  string(REGEX MATCH "MISTAKE_([A-Z_]+) +// (.*)" matched "${line}")
  string(TOLOWER ${CMAKE_MATCH_1} name)
  add_test(NAME misuse.${name}
           COMMAND ${check} -DMISTAKE=MISTAKE_${CMAKE_MATCH_1} "-DWORDS=${CMAKE_MATCH_2}" ${script})
  set_tests_properties(misuse.${name} PROPERTIES FIXTURES_REQUIRED precompiled)
endforeach()
