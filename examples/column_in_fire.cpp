// A quarter of a 0.2 m column in the standard fire. Its concrete is moist, and has properties that
// depend on its temperature.

#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>
#include <iostream>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

int main() {
  const auto gas = [](double t) { return 273.15 + 345 * std::log10(8 * t / 60 + 1); };
  const auto fire = Convection{10.0, gas} + Radiation{/*surface_emissivity=*/0.8, gas};  // kelvin
  const Ends ends{Insulated{}, fire};
  const Grid quarter{Axis{0.1, 20}, Axis{0.1, 20}};

  const auto conductivity = [](double kelvin) {
    return 0.55 + 1.1 * std::exp(-(kelvin - 273.15) / 450);
  };
  const Samples specific_heat{{368.0, 378.0, 388.0},
                              {950.0, 5500.0, 950.0}};  // the water boils off
  const VariableMaterial moist_concrete{conductivity, 2400.0, specific_heat};
  Stepper adaptive{TrBdf2{}, Conduction{quarter, moist_concrete, ends, ends}, Tolerance{2.0},
                   273.15};

  ProbeHistory history{120.0, Labelled{"corner, K", TemperatureAt{0.1, 0.1}},
                       Labelled{"mid-side, K", TemperatureAt{0.1, 0.0}},
                       Labelled{"centre, K", TemperatureAt{0.0, 0.0}}};
  adaptive.advance_to(10800.0, history);
  std::cout << adaptive.steps() << " steps\n";

  // Once the heat has reached it, the centre warms most slowly while its water boils.
  const std::vector<double>& centre = history.values(2);
  std::size_t slowest = 0;
  double least_rise = 1e3;
  for (std::size_t i = 1; i < centre.size(); ++i) {
    const double rise = centre[i] - centre[i - 1];
    if (centre[i] > 323.15 && rise < least_rise) {
      least_rise = rise;
      slowest = i;
    }
  }
  example::compare("the centre lingers at, deg C", centre[slowest] - 273.15, 105, 10);
  save_picture("column_in_fire.svg", adaptive, history);
}
