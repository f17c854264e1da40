# calor as other projects meet it.

foreach(route IN ITEMS subdirectory fetch install)
  add_test(NAME package.${route}
           COMMAND ${CMAKE_COMMAND} -DROUTE=${route} -DCALOR=${PROJECT_SOURCE_DIR}
                   -DWORK=${CMAKE_CURRENT_BINARY_DIR}/${route} -DCOMPILER=${CMAKE_CXX_COMPILER}
                   -DEigen3_DIR=${Eigen3_DIR} -Dxtensor_DIR=${xtensor_DIR} -Dxtl_DIR=${xtl_DIR}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/consume.cmake)
endforeach()

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_executable(without_exceptions without_exceptions.cpp)
  target_link_libraries(without_exceptions PRIVATE calor_development)
  target_compile_options(without_exceptions PRIVATE -fno-exceptions -O0)
  add_test(NAME package.without_exceptions COMMAND without_exceptions)
  set_tests_properties(package.without_exceptions PROPERTIES
    PASS_REGULAR_EXPRESSION "handled: a time step of 5 s is unstable.*4\\.530857")
endif()
