#include <calor/assembly.hpp>
#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  Assembly<2> parts;  // A later part overwrites an earlier one.
  parts.add_space("air", Box<2>{{-1, -1}, {1, 1}}, Convection{/*h=*/10.0, /*ambient=*/20.0});
  parts.add_solid("lagging", Ball<2>{{0, 0}, 0.1}, Material{0.04, 100.0, 840.0});
  parts.add_space("steam", Ball<2>{{0, 0}, 0.05}, Temperature{150.0});

  const HeatFlowFrom loss{"steam"};
  const Body<2> pipe = parts.mesh(Relative{0.001}, loss);     // cells that give it to 0.1 %
  std::cout << steady_state(pipe).measure(loss) << " W/m\n";  // prints 44.5
}
