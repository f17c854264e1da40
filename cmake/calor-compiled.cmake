# Makes the target calor::compiled. This file is installed too, with the sources, since the compiler
# and the flags that count are those of the project that links to it.

cmake_policy(VERSION 3.22)
include(${CMAKE_CURRENT_LIST_DIR}/calor-project.cmake)

# The library has threads if the project has. OpenMP's own target may be out of sight in a folder
# below, but what it stands for is in the cache.
function(_calor_follow_openmp)
  _calor_links_of_project(links)
  if(NOT links MATCHES "OpenMP::OpenMP_CXX" OR NOT OpenMP_CXX_FLAGS)
    return()
  endif()
  target_compile_options(calor_compiled PRIVATE "SHELL:${OpenMP_CXX_FLAGS}")
  if(OpenMP_CXX_INCLUDE_DIR)
    target_include_directories(calor_compiled SYSTEM PRIVATE "${OpenMP_CXX_INCLUDE_DIR}")
  endif()
  foreach(name IN LISTS OpenMP_CXX_LIB_NAMES)
    target_link_libraries(calor_compiled PRIVATE "${OpenMP_${name}_LIBRARY}")
  endforeach()
endfunction()

function(_calor_finish_compiled)
  _calor_follow_openmp()
  # This property takes no generator expression, so it is copied when it can no longer change.
  get_property(flags TARGET calor_compiled PROPERTY COMPILE_FLAGS)
  set_property(TARGET calor_flags_probe PROPERTY COMPILE_FLAGS "${flags}")
endfunction()

# Compiles src/build.cpp alone with the library's flags, however they were given, and makes a header
# of them in `folder` before any file that links to the library is compiled.
function(_calor_record_flags sources folder)
  add_library(calor_flags_probe STATIC EXCLUDE_FROM_ALL "${sources}/build.cpp")
  target_link_libraries(calor_flags_probe PRIVATE calor::calor)
  foreach(property IN ITEMS COMPILE_OPTIONS COMPILE_DEFINITIONS)
    set_property(TARGET calor_flags_probe PROPERTY ${property}
                 "$<TARGET_PROPERTY:calor_compiled,${property}>")
  endforeach()
  # Link-time optimisation would hide the text.
  target_compile_options(calor_flags_probe PRIVATE
    "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:SHELL:-w -fno-lto>")

  add_custom_target(calor_flags VERBATIM BYPRODUCTS "${folder}/calor_library_flags.hpp" COMMAND
    "${CMAKE_COMMAND}" "-DPROBE=$<TARGET_FILE:calor_flags_probe>"
    "-DHEADER=${folder}/calor_library_flags.hpp"
    -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/calor-flags.cmake")
  add_dependencies(calor_compiled calor_flags)
endfunction()

function(_calor_add_compiled sources)
  if(TARGET calor::compiled)
    return()
  endif()
  set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
  string(REGEX REPLACE "[][*?]" "[\\0]" pattern "${sources}")
  file(GLOB files CONFIGURE_DEPENDS "${pattern}/*.cpp")
  add_library(calor_compiled STATIC EXCLUDE_FROM_ALL ${files})
  set_target_properties(calor_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
  target_link_libraries(calor_compiled PUBLIC calor::calor)
  # Eigen's matrix product has a threaded and a serial form, whose parts must not be mixed. Under
  # another name the library's is never merged with a user's.
  target_compile_definitions(calor_compiled PUBLIC CALOR_COMPILED
                             PRIVATE general_matrix_matrix_product=calor_matrix_matrix_product)

  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
    # Without this, position-independent code cannot inline calls between its own functions.
    if(NOT APPLE AND NOT WIN32)
      target_compile_options(calor_compiled PRIVATE -fno-semantic-interposition)
    endif()
    # The linker checks this file's names against the others' only if it holds machine code.
    set_property(SOURCE "${sources}/build.cpp" APPEND PROPERTY COMPILE_OPTIONS -fno-lto)
    # Like any other library it is fast in a debug build too, unless the flags name a level.
    if(NOT " ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_DEBUG}" MATCHES " -O")
      target_compile_options(calor_compiled BEFORE PRIVATE "$<$<OR:$<CONFIG:>,$<CONFIG:Debug>>:-O2>")
    endif()
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/calor_include")
  get_property(is_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  file(MAKE_DIRECTORY "${folder}")
  if(is_multi_config)
    foreach(config IN LISTS CMAKE_CONFIGURATION_TYPES)
      file(MAKE_DIRECTORY "${folder}/${config}")
    endforeach()
    string(APPEND folder "/$<CONFIG>")
  endif()
  _calor_record_flags("${sources}" "${folder}")
  target_include_directories(calor_compiled INTERFACE "${folder}")
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _calor_finish_compiled)

  # Another project can export its own targets only if they link to an imported one. That hides the
  # warnings in calor's headers, so calor itself takes an alias.
  if(TARGET calor AND calor_IS_TOP_LEVEL)
    add_library(calor::compiled ALIAS calor_compiled)
  else()
    add_library(calor::compiled INTERFACE IMPORTED GLOBAL)
    target_link_libraries(calor::compiled INTERFACE calor_compiled)
  endif()
endfunction()
