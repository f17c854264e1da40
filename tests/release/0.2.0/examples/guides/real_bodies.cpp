#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  const auto conductivity = [](double celsius) { return 1.0 + 0.002 * celsius; };
  const VariableMaterial firebrick{conductivity, 2000.0, 900.0};  // k, density, specific heat
  const GradedAxis depth = axis_through({0.0, 0.2}, {.finest = 0.001, .widest = 0.02});
  const Conduction lining{Grid{depth}, firebrick, Ends{Temperature{1000.0}, Temperature{0.0}}};

  Stepper stepper{TrBdf2{}, lining, Tolerance{0.5}, /*initial=*/0.0};
  stepper.advance_to(3600.0);
  std::cout << stepper.measure(TemperatureAt{0.05}) << " °C at 50 mm after an hour\n";
  std::cout << steady_state(lining).measure(HeatFlowInto{Face::x_low})
            << " W/m²\n";  // prints 10000
}
