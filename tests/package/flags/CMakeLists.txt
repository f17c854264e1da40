# Programs whose flags are not those of calor::compiled. Its engines are replaced by engine.cpp, which
# is as easily hurt and compiles much sooner.

cmake_minimum_required(VERSION 3.22)
project(flags LANGUAGES CXX)

add_subdirectory(${CALOR_DIRECTORY} calor)
target_sources(calor_compiled PRIVATE engine.cpp)
target_compile_options(calor_compiled PRIVATE ${LIBRARY_FLAGS})

# add_program(<name> <source> <whether it must use the library> <flags>...)
function(add_program name source uses_library)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE calor::compiled)
  target_compile_definitions(${name} PRIVATE USES_LIBRARY=${uses_library})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_options(${name} PRIVATE ${ARGN})
endfunction()

add_program(same main.cpp 1)
add_program(own_flags main.cpp 0 ${FLAGS})

# A file of calor::calor beside one of calor::compiled.
add_library(header_only OBJECT light.cpp)
target_link_libraries(header_only PRIVATE calor::calor)
target_compile_options(header_only PRIVATE ${FLAGS})
target_link_options(header_only INTERFACE ${FLAGS})
add_program(mixed "light.cpp;empty_main.cpp" 1)
target_link_libraries(mixed PRIVATE header_only)

# Two files of calor::calor may differ as they please.
add_executable(no_library light.cpp empty_main.cpp)
target_link_libraries(no_library PRIVATE calor::calor header_only)

add_program(falls_back "light.cpp;empty_main.cpp" 0 ${FLAGS})
add_program(follows "light.cpp;empty_main.cpp" 1 ${LIBRARY_FLAGS})

add_library(shared SHARED engine_user.cpp)
target_link_libraries(shared PRIVATE calor::compiled)

add_library(header_only_engine OBJECT engine_user.cpp)
target_link_libraries(header_only_engine PRIVATE calor::calor)
add_program(both main.cpp 1)
target_link_libraries(both PRIVATE header_only_engine)

if(THREADS)
  add_subdirectory(threads)
endif()

# A project can export a target that links to calor::compiled.
add_library(exported INTERFACE)
target_link_libraries(exported INTERFACE calor::compiled)
install(TARGETS exported EXPORT exported)
install(EXPORT exported DESTINATION share)
