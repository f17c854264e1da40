#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Grid grid{Axis{/*length=*/0.1, /*cells=*/40}, Axis{0.2, 20}};
  const Ends along_x{Flux{5e3}, Convection{/*h=*/750.0, /*ambient=*/20.0}};
  const Ends along_y{Insulated{}, Insulated{}};
  const Conduction plate{grid, steel, along_x, along_y};
  const TemperatureAt heated_face{0.0, 0.1};

  Stepper stepper{TrBdf2{}, plate, TimeStep{10.0}, /*initial=*/20.0};
  stepper.advance_to(600.0);
  std::cout << stepper.measure(heated_face) << " °C after ten minutes\n";
  std::cout << steady_state(plate).measure(heated_face) << " °C in the end\n";  // prints 40.9524
}
