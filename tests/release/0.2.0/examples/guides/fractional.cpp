#include <calor/systems.hpp>
#include <iostream>

int main() {
  using namespace calor;
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Flux{0.0}, Temperature{0.0}}};
  const auto system = state_space(bar, TemperatureAt{0.0});  // the heated face

  const auto fit = fit_fractional(system, Minimax{/*low=*/1e-4, /*high=*/1.0});
  std::cout << "order " << fit.order << " and corner " << fit.corner << " rad/s, within "
            << fit.max_error_db << " dB\n";
}
