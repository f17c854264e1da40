# Only this folder knows of OpenMP.
find_package(OpenMP REQUIRED)
add_program(threaded ../main.cpp 1)
target_link_libraries(threaded PRIVATE OpenMP::OpenMP_CXX)
