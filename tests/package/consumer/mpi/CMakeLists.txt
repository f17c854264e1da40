add_executable(libraries libraries.cpp)
target_link_libraries(libraries PRIVATE calor::mpi)
