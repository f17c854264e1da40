# mesh(Relative) and grid_error, on hundreds of seeded random assemblies.

find_package(doctest REQUIRED)

add_executable(calor_mesh_tests random_questions.cpp)
target_link_libraries(calor_mesh_tests PRIVATE calor_programs doctest::doctest)
target_include_directories(calor_mesh_tests PRIVATE ..)
calor_optimise_lightly(calor_mesh_tests)
add_test(NAME meshes.random_questions COMMAND calor_mesh_tests)
