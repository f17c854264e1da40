// The plants of two streams, started from cold, against their exact solutions.

#include <calor/exact.hpp>
#include <calor/solve.hpp>

#include <array>

#include "support/plant_panel.hpp"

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
  const std::string room = "set key top left maxrows 3 samplen 2; set yrange [5:65]";
  example::draw(
      "exchangers",
      {example::plant_panel(parallel, {"Parallel flow", {"hot", "cold"}, 10, 40, 0.5, room}),
       example::plant_panel(unit, {"Counterflow", {"hot", "cold"}, 10, 60, 0.5, room})});

  // A strip in a furnace whose flue gas runs against it, and whose first part is only insulated.
  const Stream strip{.capacity_rate = 1500.0, .heat_capacity = 180000.0};
  const Stream gas{.capacity_rate = 1200.0, .heat_capacity = 6000.0};
  const auto furnace = counterflow_furnace(
      Axis{30.0, 30}, strip, gas, Conductance{1800.0}, Inlets{20.0, 1300.0},
      Zone{0.0, 12.0, std::array{Conductance{0.0}, Conductance{30.0}}, 20.0},
      Zone{12.0, 30.0, std::array{Conductance{900.0}, Conductance{200.0}}, 1000.0});
  example::draw("gas_furnace",
                {example::plant_panel(
                    furnace, {"Furnace with gas in counterflow", {"strip", "gas"}, 20, 300, 3})});
}
