// A tunnel furnace with its gas in counterflow, and the surface and the core of a real slab.
//
// In a steady furnace a slice of the slab meets the same gas at the same place, so one run through
// time is the whole furnace. The gas there is hotter than the flue by the heat that the slice has
// taken so far. So the flue's temperature is sought at which the gas ends at the burner's.

#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <iostream>
#include <utility>

#include "support/reference.hpp"

using namespace calor;

namespace {

constexpr double length = 30;       // m
constexpr double residence = 7200;  // s
constexpr double faces = 0.02;      // m^2/s of the slab's two faces that pass through
constexpr double gas_rate = 20000;  // W/K
constexpr double burner = 1500;     // °C
constexpr int steps = 240;

struct Profiles {
  Trace gas{"gas"};
  Trace surface{"surface"};
  Trace core{"core"};
  double flue = 0;
  double miss = 0;  // K, of the gas at the burner
};

/// `half` is half of the slab's thickness, with the gas as its inputs.
template <class Slab>
Profiles pass_through(const Slab& half, std::size_t inputs, double flue) {
  Stepper run{TrBdf2{}, half, TimeStep{residence / steps}, 20.0, TrackEnergy{}};
  Profiles found{.flue = flue};
  double gas = flue;
  for (double rise = 0; run.steps() < steps && std::abs(gas) < 2 * burner;) {
    for (std::size_t input = 0; input < inputs; ++input) run.set_input(input, gas + rise / 2);
    run.step();
    const double before = std::exchange(gas, flue + run.energy_balance().stored * faces / gas_rate);
    rise = gas - before;
    const double x = length * run.time() / residence;
    found.gas.add(x, gas);
    found.surface.add(x, run.measure(TemperatureAt{0.0}));
    found.core.add(x, run.measure(TemperatureAt{0.1}));
  }
  found.miss = gas - burner;
  return found;
}

/// By the secant method.
template <class Slab>
Profiles furnace_with(const Slab& half, std::size_t inputs) {
  Profiles before = pass_through(half, inputs, 500);
  Profiles latest = pass_through(half, inputs, 600);
  for (int round = 0; round < 20 && std::abs(latest.miss) > 0.01; ++round) {
    const double flue =
        latest.flue - latest.miss * (latest.flue - before.flue) / (latest.miss - before.miss);
    before = std::exchange(latest, pass_through(half, inputs, flue));
  }
  example::compare("the gas at the burner, °C", burner + latest.miss, burner, 0.01);
  return latest;
}

}  // namespace

int main() {
  const Grid across{Axis{0.1, 20}};

  // A slab that has one temperature across it is the load of a counterflow exchanger.
  const Profiles thin = furnace_with(
      Conduction{across, Material{1e6, 7800, 650}, Ends{Convection{150.0, 0.0}, Insulated{}}}, 1);
  const double load_rate = faces * 0.1 * 7800 * 650;
  const double fall = std::exp(-150 * faces * residence * (1 / load_rate - 1 / gas_rate));
  example::compare("a thin load at the exit, °C", thin.core.y.back(),
                   20 + (burner - 20) * (1 - fall) / (1 - fall * load_rate / gas_rate), 0.5);

  const VariableMaterial steel{Samples{{20, 800, 1200}, {53, 27, 27}}, 7800.0,
                               Samples{{20, 600, 735, 800, 900}, {440, 760, 1500, 800, 650}}};
  const Profiles real = furnace_with(
      Conduction{across, steel,
                 Ends{Convection{30.0, 0.0} + Radiation{0.4, 0.0, Celsius{}}, Insulated{}}},
      2);
  std::cout << "The slab leaves at " << real.surface.y.back() << " °C, with its core at "
            << real.core.y.back() << " °C. The flue is at " << real.flue << " °C.\n";
  save_picture("slab_furnace.svg", Chart{"A slab of 200 mm, against the gas",
                                         "place in the furnace (m)",
                                         "temperature (°C)",
                                         {real.gas, real.surface, real.core}});
}
