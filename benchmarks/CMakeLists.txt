find_package(benchmark REQUIRED)
find_package(Boost REQUIRED CONFIG)

add_executable(calor_benchmarks main.cpp conduction.cpp systems.cpp fractional.cpp streams.cpp real_bodies.cpp)
target_link_libraries(calor_benchmarks PRIVATE calor_development benchmark::benchmark Boost::headers)

# A test shows only that they run and that each peer agrees with calor. It times nothing.
add_test(NAME benchmarks.run COMMAND calor_benchmarks --small)
