// A boundary policy written outside the library gets stepping, probes and analysis.

#include <calor/calor.hpp>

#include <iostream>

#include "support/reference.hpp"

using namespace calor;

// A face that is clamped to a cold plate through a thermal pad.
struct Pad {
  double resistance;  // m^2 K/W
  double value;       // the plate's temperature; a function or Samples would do too

  [[nodiscard]] constexpr Tie tie(EndCell cell) const {
    const double series = 1 / (resistance + 1 / cell.conductance);
    return {.conductance = series, .gain = series};
  }
};

int main() {
  constexpr Material copper{.conductivity = 400.0, .density = 8960.0, .specific_heat = 385.0};
  constexpr Conduction spreader{Grid{Axis{0.004, 8}}, copper, Ends{Flux{2e5}, Pad{1e-4, 25.0}}};

  std::cout << stability(Forward{}, spreader, TimeStep{5e-4});
  Stepper stepper{Forward{}, spreader, TimeStep{5e-4}, 25.0};
  stepper.advance_to(30.0);
  example::compare("heated face, deg C", stepper.measure(TemperatureAt{0.0}),
                   25 + 2e5 * (1e-4 + 0.004 / 400), 1e-6);
}
