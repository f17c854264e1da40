// A block with every kind of face: its steady state, and a run with observers and an energy
// balance.

#include <calor/calor.hpp>

#include <iostream>

#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Conduction block{Grid{Axis{0.3, 60}, Axis{0.2, 40}, Axis{0.1, 20}}, steel,
                         Ends{Temperature{100.0}, Insulated{}},
                         Ends{Convection{/*h=*/750.0, /*ambient=*/20.0}, Flux{5e3}}, Periodic{}};
  const auto heated = block.with_source(Samples{{0.0, 600.0}, {0.0, 1e5}});  // s; W/m^3

  Stepper stepper{TrBdf2{}, heated, TimeStep{10.0}, /*initial=*/20.0, TrackEnergy{}};
  const auto log = [](const auto& now) {
    std::cout << now.time() << " s: " << now.measure(MeanTemperature{}) << " °C\n";
  };
  stepper.advance_to(3600.0, Every{600.0, log}, ProgressBar{});
  const EnergyBalance energy = stepper.energy_balance();
  example::compare("stored against supplied, J", energy.stored, energy.supplied(), 1e-5);

  const auto settled = steady_state(heated, /*time=*/600.0);
  const double loss = -settled.measure(HeatFlowInto{Face::y_low});  // W
  const double gain = settled.measure(HeatFlowInto{Face::x_low}) + 5e3 * 0.03 + 1e5 * 0.006;
  example::compare("steady loss against gain, W", loss, gain, 1e-7);
}
