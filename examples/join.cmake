# add_examples(<group> <example>...)
#
# Each example is a program of its own. In a build with the tests, a group is instead one program
# that takes an example's name, so that the templates which they share are compiled once. Its
# test passes it the variable <example>_arguments.
function(add_examples group)
  if(NOT CALOR_BUILD_TESTS)
    foreach(example IN LISTS ARGN)
      add_executable(${example} ${example}.cpp)
      target_link_libraries(${example} PRIVATE calor_example_support)
      add_test(NAME example.${example} COMMAND ${example} ${${example}_arguments})
    endforeach()
    return()
  endif()

  set(includes "#include <string_view>\n")
  foreach(example IN LISTS ARGN)
    set(source ${CMAKE_CURRENT_SOURCE_DIR}/${example}.cpp)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    file(READ ${source} text)
    string(REGEX MATCHALL "#include [^\n]*\n" lines "${text}")
    string(JOIN "" includes ${includes} ${lines})
    string(REPLACE "int main()" "void run()" text "${text}")
    string(REPLACE "int main(" "int run(" text "${text}")
    string(APPEND bodies "namespace in_${example} {\n#line 1 \"${source}\"\n${text}}\n")
    set(call "run(), 0")
    if(text MATCHES "int run[(]")
      set(call "run(count - 1, words + 1)")
    endif()
    string(APPEND calls "  if (name == \"${example}\") return in_${example}::${call};\n")
    add_test(NAME example.${example} COMMAND ${group} ${example} ${${example}_arguments})
  endforeach()
  file(CONFIGURE OUTPUT ${group}.cpp @ONLY CONTENT [[
@includes@
@bodies@
int main(int count, char** words) {
  const std::string_view name = count > 1 ? words[1] : "";
@calls@  return 2;
}
]])
  add_executable(${group} ${CMAKE_CURRENT_BINARY_DIR}/${group}.cpp)
  target_link_libraries(${group} PRIVATE calor_example_support)
endfunction()
