// Wall IV of Wang and Chen (2003) over a summer day, as a reduced model, against the
// published fluxes. It then exports the model.

#include <calor/io.hpp>
#include <calor/systems.hpp>

#include <array>
#include <cstddef>
#include <iostream>
#include <string>

#include "support/figure.hpp"
#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr std::array air{24.4, 24.4, 23.8, 23.3, 23.3, 23.8, 25.5, 27.2, 29.4, 31.6, 33.8, 36.1,
                           43.3, 49.4, 53.8, 55.0, 52.7, 45.5, 30.5, 29.4, 28.3, 27.2, 26.1, 25.0};
  constexpr std::array published{23.165, 21.194, 19.155, 17.146, 15.212, 13.375, 11.671, 10.166,
                                 8.955,  8.112,  7.690,  7.709,  8.165,  9.107,  10.747, 13.210,
                                 16.396, 19.982, 23.461, 26.138, 27.378, 27.325, 26.407, 24.950};
  constexpr Material brick{.conductivity = 0.84, .density = 1700.0, .specific_heat = 800.0};
  constexpr Material concrete{.conductivity = 1.63, .density = 2300.0, .specific_heat = 1000.0};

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
    inputs.row(static_cast<Eigen::Index>(hour)) << air[hour % 24], 24.0;
  const Eigen::VectorXd into_room = -response(hourly, inputs, Start::settled).bottomRows(24);

  example::Curve outside{"outside air"};
  example::Curve modelled{"calor, " + std::to_string(reduced.states()) + " states"};
  example::Curve printed{"Wang and Chen", "points pt 6 ps 1.2 lc 'black'"};
  for (std::size_t hour = 0; hour < 24; ++hour) {
    const double flux = into_room[static_cast<Eigen::Index>(hour)];
    example::compare("flux at hour " + std::to_string(hour + 1) + ", W/m^2", flux, published[hour],
                     0.05);
    outside.add(static_cast<double>(hour + 1), air[hour]);
    modelled.add(static_cast<double>(hour + 1), flux);
    printed.add(static_cast<double>(hour + 1), published[hour]);
  }
  example::draw(
      "wall_day",
      {{"The day", "hour", "temperature (°C)", {outside}, "set key top left"},
       {"Heat into the room", "hour", "flux (W/m²)", {modelled, printed}, "set key top center"}});

  const Names names{.system = "wall", .inputs = {"outside, °C", "room, °C"}, .outputs = {"W/m²"}};
  save_matlab("wall.m", reduced, names);
  save_python("wall.py", hourly, names);
  save_spice("wall.cir", reduced, names);
  save_cpp<float>("wall.hpp", hourly, names);
}
