// A quarter of a 10 mm, 40 W chip on a copper spreader, a thermal pad and an aluminium cold plate.

#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <iostream>

#include "support/reference.hpp"

using namespace calor;

int main() {
  const auto material = [](Point<3> p) -> AnisotropicMaterial {
    if (p[2] < 0.004) return {{200.0, 200.0, 200.0}, 2700.0, 900.0};   // cold plate
    if (p[2] < 0.0042) return {{300.0, 300.0, 5.0}, 1800.0, 750.0};    // graphite pad
    if (p[2] < 0.0062) return {{400.0, 400.0, 400.0}, 8960.0, 385.0};  // spreader
    if (p[0] < 0.005 && p[1] < 0.005) return {{130.0, 130.0, 130.0}, 2330.0, 700.0};  // die
    return {{0.7, 0.7, 0.7}, 1900.0, 900.0};                                          // moulding
  };
  const GradedAxis across = axis_through({0.0, 0.005, 0.02}, {.finest = 4e-4, .widest = 2e-3});
  const GradedAxis up = axis_through({0.0, 0.004, 0.0042, 0.0062, 0.0067},
                                     {.finest = 1e-4, .widest = 1e-3, .growth = 1.5});
  const Patch transistors{Point<2>{0.0, 0.0}, Point<2>{0.005, 0.005}, Flux{4e5},
                          Convection{10.0, 25.0}};
  const Ends mirror{Insulated{}, Insulated{}};
  const Conduction package{Grid{across, across, up}, material, mirror, mirror,
                           Ends{Convection{3000.0, 25.0}, transistors}};
  const auto settled = steady_state(package);

  std::cout << package.grid().cells() << " cells; the junction is at "
            << settled.measure(TemperatureAt{0.0, 0.0, 0.0067}) << " deg C\n";
  example::compare("heat out against heat in, W", -settled.measure(HeatFlowInto{Face::z_low}),
                   settled.measure(HeatFlowInto{Face::z_high}), 1e-7);

  Trace centre{""};
  for (int i = 0; i <= 134; ++i)
    centre.add(0.05 * i, settled.measure(TemperatureAt{0.0, 0.0, 5e-5 * i}));
  save_picture(
      "chip.svg", settled, Slice{.y = 0},
      Chart{"Through the layers, under the centre", "z (mm)", "temperature (°C)", {centre}});
}
