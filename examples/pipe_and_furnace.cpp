// A district-heating pipe and a tunnel furnace, simulated against their exact solutions.

#include <calor/calor.hpp>

#include <iostream>

#include "support/plant_chart.hpp"

using namespace calor;

int main() {
  // 0.5 kg/s of water in 100 m of 50 mm bore, which loses 0.5 W/(m K) to soil at 10 degrees.
  const Stream water{.capacity_rate = 2090.0, .heat_capacity = 820740.0};
  const auto pipe = heated_pipe(Axis{100.0, 50}, water, Conductance{50.0}, 10.0, Inlets{80.0});

  // Steel billets at 2 kg/s take an hour to pass three zones.
  const Stream billets{.capacity_rate = 1300.0, .heat_capacity = 4.68e6};
  const auto furnace = tunnel_furnace(
      Axis{24.0, 24}, billets, Inlets{20.0}, Zone{0.0, 8.0, Conductance{700.0}, 850.0},
      Zone{8.0, 18.0, Conductance{1900.0}, 1280.0}, Zone{18.0, 24.0, Conductance{1200.0}, 1230.0});
  save_picture("pipe_and_furnace.svg", example::plant_chart(pipe, {"Pipe", {"water"}, 10, 900, 2}),
               example::plant_chart(furnace, {"Tunnel furnace", {"load"}, 20, 4500, 3}));

  const LaplaceTerms terms = laplace_terms(furnace, {0.0, 1e-3}, /*position=*/24.0);
  const double settled = exact_steady_state(furnace).measure(TemperatureAlong{0, 12.0});
  const double stirred = lumped_solution(furnace, 20.0).measure(Outlet{0}, 1800.0);
  const ModelError error = model_error(furnace, Band{1e-5, 1e-2}, Outlet{0});
  std::cout << "inlet term " << terms.inlet << ", " << settled << " deg C half way, static errors "
            << error.static_error << '\n';
  Stepper upwind{TrBdf2{}, furnace, TimeStep{1.0}, 20.0};
  upwind.advance_to(1800.0);
  example::compare("upwind against stirred zones, deg C", upwind.measure(Outlet{0}), stirred, 1e-3);

  const Stream steel_wall{.heat_capacity = 2e5, .axial_conduction = 0.025};
  const auto lined =
      StreamPlant{
          Axis{100.0, 50}, std::array{water, steel_wall}, {{0, 1, Conductance{2e4}}}, Inlets{80.0}}
          .with_zones(Zone{0.0, 100.0, std::array{Conductance{0.0}, Conductance{50.0}}, 10.0})
          .with_flow(0, Samples{{600.0, 700.0}, {2090.0, -2090.0}})
          .with_space(VanLeer{});
  Stepper reversing{TrBdf2{}, lined, TimeStep{5.0}, 10.0};
  reversing.advance_to(3600.0);
  example::compare("outlet after a reversal, deg C", reversing.measure(Outlet{0}),
                   10 + 70 * std::exp(-1 / (1 / 2e4 + 1 / 50.0) / 2090), 0.01);
}
