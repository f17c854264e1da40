// Wall IV of Wang and Chen (2003) over a summer day, as a reduced model, against the
// published fluxes. It then exports the model.

#include <calor/io.hpp>
#include <calor/systems.hpp>

#include <cstddef>
#include <iostream>
#include <string>

#include "support/reference.hpp"
#include "support/wall_iv.hpp"

using namespace calor;

int main() {
  using namespace example::wall_iv;
  const auto wall = layered_bar({Layer{0.105, brick, 32}, Contact{0.18}, Layer{0.1, concrete, 32}},
                                Ends{Convection{1 / 0.06, 0.0}, Convection{1 / 0.12, 0.0}});
  const auto system = state_space(wall, HeatFlowInto{Face::x_high});  // inputs: outside, room
  const double u_value = -dc_gain(system)(0, 0);
  example::compare("U, W/(m^2 K)", u_value, 1 / (0.06 + 0.105 / 0.84 + 0.18 + 0.1 / 1.63 + 0.12),
                   1e-12);

  const auto reduced = reduce(system, Tolerance{0.005});  // W/(m^2 K)
  const auto hourly = discretize(reduced, TimeStep{3600.0}, FirstOrderHold{});
  std::cout << reduced.states() << " states of " << system.states() << ", within "
            << reduced.error_bound() << '\n';

  constexpr std::size_t hours = std::size_t{24} * 10;
  Eigen::MatrixXd inputs(hours, 2);
  for (std::size_t hour = 0; hour < hours; ++hour)
    inputs.row(static_cast<Eigen::Index>(hour)) << outside_air[hour % 24], room_air;
  const Eigen::VectorXd into_room = -response(hourly, inputs, StartState::settled).bottomRows(24);

  Trace outside{"outside air"};
  Trace modelled{"calor, " + std::to_string(reduced.states()) + " states"};
  Trace printed{"Wang and Chen", Stroke::dots};
  for (std::size_t hour = 0; hour < 24; ++hour) {
    const double flux = into_room[static_cast<Eigen::Index>(hour)];
    example::compare("flux at hour " + std::to_string(hour + 1) + ", W/m^2", flux,
                     published_flux[hour], 0.05);
    outside.add(static_cast<double>(hour + 1), outside_air[hour]);
    modelled.add(static_cast<double>(hour + 1), flux);
    printed.add(static_cast<double>(hour + 1), published_flux[hour]);
  }
  save_picture("wall_day.svg", Chart{"The day", "time of day (h)", "temperature (°C)", {outside}},
               Chart{"Heat into the room", "time of day (h)", "flux (W/m²)", {modelled, printed}});

  const Names names{.system = "wall", .inputs = {"outside, °C", "room, °C"}, .outputs = {"W/m²"}};
  save_matlab("wall.m", reduced, names);
  save_python("wall.py", hourly, names);
  save_spice("wall.cir", reduced, names);
  save_cpp<float>("wall.hpp", hourly, names);
}
