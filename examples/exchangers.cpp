// The plants of two streams, started from cold, against their exact solutions.

#include <calor/exact.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <array>

#include "support/plant_chart.hpp"

using namespace calor;

int main() {
  const Stream hot{.capacity_rate = 2000.0, .heat_capacity = 20000.0};  // W/K; J/K held in the unit
  const Stream cold{.capacity_rate = 3000.0, .heat_capacity = 60000.0};
  const auto unit = heat_exchanger(CounterFlow{}, Axis{5.0, 40}, hot, cold, Conductance{4000.0},
                                   Inlets{90.0, 10.0});
  const double duty = steady_state(unit.with_space(VanLeer{})).measure(Duty{1});  // W
  example::compare("effectiveness", duty / (2000 * 80), effectiveness(unit), 1e-3);

  const auto parallel = heat_exchanger(ParallelFlow{}, Axis{5.0, 40}, hot, cold,
                                       Conductance{4000.0}, Inlets{90.0, 10.0});
  save_picture("exchangers.svg",
               example::plant_chart(parallel, {"Parallel flow", {"hot", "cold"}, 10, 40, 0.5}),
               example::plant_chart(unit, {"Counterflow", {"hot", "cold"}, 10, 60, 0.5}));

  // A strip in a furnace whose flue gas runs against it, and whose first part is only insulated.
  const Stream strip{.capacity_rate = 1500.0, .heat_capacity = 180000.0};
  const Stream gas{.capacity_rate = 1200.0, .heat_capacity = 6000.0};
  const auto furnace = counterflow_furnace(
      Axis{30.0, 30}, strip, gas, Conductance{1800.0}, Inlets{20.0, 1300.0},
      Zone{0.0, 12.0, std::array{Conductance{0.0}, Conductance{30.0}}, 20.0},
      Zone{12.0, 30.0, std::array{Conductance{900.0}, Conductance{200.0}}, 1000.0});
  save_picture("gas_furnace.svg",
               example::plant_chart(
                   furnace, {"Furnace with gas in counterflow", {"strip", "gas"}, 20, 300, 3}));
}
