#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const auto drive = [](double t) { return 100.0 * std::sin(std::numbers::pi * t / 40.0); };
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Temperature{0.0}, Temperature{drive}}};

  Stepper stepper{TrBdf2{}, bar, TimeStep{0.1}, /*initial=*/0.0};
  stepper.advance_to(32.0);
  std::cout << stepper.measure(TemperatureAt{0.08}) << " °C\n";  // NAFEMS T3: 36.60
}
