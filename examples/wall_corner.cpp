// A thermal bridge with a published answer: ISO 10211 case 3.

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <iostream>

#include "support/iso_corner.hpp"
#include "support/reference.hpp"

using namespace calor;

int main() {
  const Assembly<3> parts = example::iso_corner();
  const HeatFlowFrom heat_loss{"lower room"};
  const LowestTemperatureOf cold_spot{"lower room"};
  const Body<3> body = parts.mesh(Relative{0.003}, heat_loss, cold_spot);
  const auto settled = steady_state(body);
  const double loss = settled.measure(heat_loss);     // W
  const double coldest = settled.measure(cold_spot);  // in its corner

  std::cout << body.cells() << " cells\n";
  example::compare("from the lower room, W", loss, 46.09, 0.46);
  example::compare("its coldest surface, deg C", coldest, 11.32, 0.1);
  const Box<3> ceiling{{0.2, 0.2, 1}, {1.2, 1.2, 1}};
  std::cout << "  through its ceiling: " << settled.measure(HeatFlowFrom{"lower room", ceiling})
            << " W\n";

  save_picture("wall_corner.svg", settled, Slice{.x = 0.7}, Slice{.z = 0.99});
}
