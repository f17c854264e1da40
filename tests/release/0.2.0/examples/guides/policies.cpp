#include <calor/solve.hpp>
#include <iostream>

// A face that is clamped to a cold plate through a thermal pad.
struct Pad {
  double resistance;  // m^2 K/W
  double value;       // the plate's temperature; a function or Samples would do too

  [[nodiscard]] constexpr calor::Tie tie(calor::EndCell cell) const {
    const double series = 1 / (resistance + 1 / cell.conductance);
    return {.conductance = series, .gain = series};
  }
};

int main() {
  using namespace calor;
  constexpr Material copper{.conductivity = 400.0, .density = 8960.0, .specific_heat = 385.0};
  const Conduction spreader{Grid{Axis{0.004, 8}}, copper, Ends{Flux{2e5}, Pad{1e-4, 25.0}}};
  std::cout << steady_state(spreader).measure(TemperatureAt{0.0}) << " °C\n";  // prints 47 °C
}
