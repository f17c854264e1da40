#include <calor/assembly.hpp>
#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  Assembly<2> parts;  // A later part overwrites an earlier one.
  parts.add_space("air", Box<2>{{-1, -1}, {1, 1}}, Convection{/*h=*/10.0, /*ambient=*/20.0});
  parts.add_solid("lagging", Ball<2>{{0, 0}, 0.1}, Material{0.04, 100.0, 840.0});
  parts.add_space("steam", Ball<2>{{0, 0}, 0.05}, Temperature{150.0});

  const Body<2> pipe = parts.mesh(Grading{.finest = 0.002, .widest = 0.002});
  const auto settled = steady_state(pipe);
  std::cout << settled.measure(HeatFlowFrom{"steam"}) << " W/m\n";  // prints 44.5
}
