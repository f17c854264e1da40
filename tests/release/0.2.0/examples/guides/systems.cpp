#include <calor/systems.hpp>
#include <iostream>

int main() {
  using namespace calor;
  constexpr Material brick{.conductivity = 0.84, .density = 1700.0, .specific_heat = 800.0};
  constexpr Material concrete{.conductivity = 1.63, .density = 2300.0, .specific_heat = 1000.0};
  const auto wall = layered_bar({Layer{0.105, brick, 32}, Contact{0.18}, Layer{0.1, concrete, 32}},
                                Ends{Convection{1 / 0.06, 0.0}, Convection{1 / 0.12, 0.0}});

  const auto system = state_space(wall, HeatFlowInto{Face::x_high});  // inputs: outside, room
  std::cout << "U = " << -dc_gain(system)(0, 0) << " W/(m² K)\n";     // prints U = 1.8303
  std::cout << "its slowest time constant is " << -1 / poles(system)[0].real() << " s\n";
}
