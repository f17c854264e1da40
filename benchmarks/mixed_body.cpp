// A program whose compilation compile_time.py times: a block of two materials, settled and reduced.
// Each of BODIES has lambdas of its own, and so a type of its own.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <utility>

#ifndef BODIES
#define BODIES 1
#endif

template <int Body>
bool gains_agree() {
  using namespace calor;
  const auto material = [](Point<3> p) {
    return p[2] < 0.01 ? Material{200.0, 2700.0, 900.0} : Material{1.0 + Body, 1900.0, 900.0};
  };
  const Ends sides{Insulated{}, Insulated{}};
  const Conduction block{Grid{Axis{0.04, 4}, Axis{0.04, 4}, Axis{0.02, 6}}, material, sides, sides,
                         Ends{Convection{500.0, 0.0}, Flux{[](double /*time*/) { return 1e3; }}}};
  const TemperatureAt top{0.02, 0.02, 0.02};
  const double settled = steady_state(block).measure(top);
  const auto system = state_space(block, top);
  const double full = 1e3 * dc_gain(system)(0, 1);
  const double reduced = 1e3 * dc_gain(reduce(system, Tolerance{1e-6}))(0, 1);
  return std::abs(full - settled) < 1e-5 && std::abs(reduced - settled) < 1e-3;
}

int main() {
  return []<int... Body>(std::integer_sequence<int, Body...>) {
    return (gains_agree<Body>() && ...) ? 0 : 1;
  }(std::make_integer_sequence<int, BODIES>{});
}
