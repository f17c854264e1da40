// All of calor takes twice as long to compile, so only the C++23 routes and the other files ask.
#if __cplusplus > 202002L
#include <calor/calor.hpp>
#else
#include <calor/solve.hpp>
#endif

#include <cmath>
#include <numbers>

int main() {
  using namespace calor;
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const auto drive = [](double t) { return 100.0 * std::sin(std::numbers::pi * t / 40.0); };
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Temperature{0.0}, Temperature{drive}}};

  Stepper stepper{TrBdf2{}, bar, TimeStep{0.1}, 0.0};
  stepper.advance_to(32.0);
  return std::abs(stepper.measure(TemperatureAt{0.08}) - 36.60) < 0.01 ? 0 : 1;  // NAFEMS T3
}
