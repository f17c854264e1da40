// A heat-flux gauge. The flux into a thick wall is sqrt(k rho c) times the half derivative of its
// surface temperature. Here a Stepper plays the wall.

#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>
#include <calor/systems/fractional_calculus.hpp>

#include <algorithm>
#include <cmath>

#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material ceramic{.conductivity = 1.5, .density = 2500.0, .specific_heat = 790.0};
  const auto pulses = [](double t) {
    return 5e4 * std::exp(-std::pow((t - 0.4) / 0.1, 2)) +
           2e4 * std::exp(-std::pow((t - 1.2) / 0.25, 2));
  };
  const auto wall = layered_bar({Layer{0.01, ceramic, 150, /*last_over_first=*/200.0}},
                                Ends{Flux{pulses}, Insulated{}});
  const TimeStep period{0.001};
  Stepper stepper{TrBdf2{}, wall, period, 20.0};

  const double effusivity = std::sqrt(ceramic.conductivity * ceramic.volumetric_heat_capacity());
  CaputoDerivative half{0.5, period};
  const auto gauge = [&](double surface) { return effusivity * half.push(surface); };  // W/m^2

  Trace surface{"surface"};
  Trace applied{"applied", Stroke::wide};
  Trace recovered{"half derivative"};
  double worst = 0;
  stepper.advance_to(2.0, Every{period.seconds(), [&](const auto& now) {
                                  const double temperature = now.measure(TemperatureAt{0.0});
                                  const double flux = gauge(temperature);
                                  worst = std::max(worst, std::abs(flux - pulses(now.time())));
                                  surface.add(now.time(), temperature);
                                  applied.add(now.time(), pulses(now.time()) / 1000);
                                  recovered.add(now.time(), flux / 1000);
                                }});
  example::compare("largest error, as a share of the peak", worst / 5e4, 0, 1e-3);
  save_picture("flux_gauge.svg",
               Chart{"What the gauge reads", "time (s)", "temperature (°C)", {surface}},
               Chart{"What it recovers", "time (s)", "flux (kW/m²)", {applied, recovered}});
}
