// A time scheme written outside the library gets stepping and analysis.

#include <calor/calor.hpp>

#include <cmath>
#include <iostream>
#include <numbers>

#include "support/reference.hpp"

using namespace calor;

// T(n+1) = 4/3 T(n) - 1/3 T(n-1) + 2/3 dt f(T(n+1))
struct Bdf2 {
  static constexpr std::string_view name = "BDF2";
  static constexpr int order = 2;
  static constexpr std::size_t history = 2;
  static constexpr std::array stages{Stage{.values = {4.0 / 3, -1.0 / 3}, .implicit = 2.0 / 3}};
};

int main() {
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const auto drive = [](double t) { return 100.0 * std::sin(std::numbers::pi * t / 40.0); };
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Temperature{0.0}, Temperature{drive}}};

  std::cout << stability(Bdf2{}, bar, TimeStep{0.1});
  Stepper stepper{Bdf2{}, bar, TimeStep{0.1}, 0.0};
  stepper.advance_to(32.0);
  example::compare("NAFEMS T3, deg C", stepper.measure(TemperatureAt{0.08}), 36.60, 5e-3);
}
