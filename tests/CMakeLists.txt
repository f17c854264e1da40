find_package(doctest REQUIRED)

# Templates compile slowly, so the files of each group are joined into one translation unit.
add_executable(calor_tests support/main.cpp support/allocations.cpp)
target_link_libraries(calor_tests PRIVATE calor_development doctest::doctest)
# The AVX-512 path is built from AVX2 instructions, unless this processor can run the real ones.
if(EXISTS /proc/cpuinfo)
  file(STRINGS /proc/cpuinfo has_avx512 REGEX avx512f LIMIT_COUNT 1)
endif()
if(NOT has_avx512)
  target_compile_definitions(calor_tests PRIVATE CALOR_WIDEST_FEATURE="avx2")
  target_compile_options(calor_tests PRIVATE -Wno-psabi)
endif()
target_include_directories(calor_tests PRIVATE .)
set_target_properties(calor_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

function(add_test_group group)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    target_sources(calor_tests PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    add_test(NAME ${folder} COMMAND calor_tests --source-file=*tests/${folder}/*)
    set_tests_properties(${folder} PROPERTIES LABELS unit FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  endforeach()
endfunction()

add_test_group(stepping solve)
add_test_group(foundations core kernels model analysis)
add_test_group(systems exact systems io)

add_test(NAME docs.listings COMMAND ${CMAKE_COMMAND} -DCALOR=${PROJECT_SOURCE_DIR}
                                    -P ${CMAKE_CURRENT_SOURCE_DIR}/listings.cmake)
add_subdirectory(misuse)
add_subdirectory(package)
add_subdirectory(tools)
if(TARGET calor::mpi)
  add_subdirectory(mpi)
endif()
