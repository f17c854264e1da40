// A hollow brick whose cavities pass heat by radiation, and what a reflecting coat in them saves.

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <iostream>
#include <string>

#include "support/reference.hpp"

using namespace calor;

namespace {

constexpr double deep = 0.025;  // m, of a cavity along the flow of heat
constexpr double wide = 0.06;
constexpr double web = 0.008;
constexpr double thickness = 4 * deep + 5 * web;
constexpr double width = wide + web;  // of one column of cavities
constexpr double h_of_air = 2.5;      // W/(m^2 K) on each wall, which is 1.25 across

/// `fill(parts, name, box)` adds a cavity.
template <class Fill>
auto settled_brick(const Fill& fill) {
  Assembly<2> parts;
  parts.add_space("inside", Box<2>{{-1, 0}, {0, width}}, Convection{7.7, 20.0});
  parts.add_space("outside", Box<2>{{thickness, 0}, {1, width}}, Convection{25.0, 0.0});
  parts.add_solid("clay", Box<2>{{0, 0}, {thickness, width}}, Material{0.4, 1500, 900});
  for (int row = 0; row < 4; ++row) {
    const double x = web + row * (deep + web);
    fill(parts, "cavity " + std::to_string(row), Box<2>{{x, web / 2}, {x + deep, web / 2 + wide}});
  }
  return steady_state(parts.mesh(Grading{0.002, 0.004}));
}

auto radiating_brick(double emissivity) {
  return settled_brick([=](Assembly<2>& parts, const std::string& name, const Box<2>& cavity) {
    parts.add_node(name, cavity, HeatCapacity{0}, Film{h_of_air});
    parts.add_radiation(name, Emissivity{emissivity}, Celsius{});
  });
}

/// In W/(m^2 K).
double u_value(const auto& settled) {
  return settled.measure(HeatFlowFrom{"inside"}) / (20 * width);
}

}  // namespace

int main() {
  const auto bare = radiating_brick(0.9);
  std::cout << "U is " << u_value(bare) << " W/(m^2 K), and " << u_value(radiating_brick(0.1))
            << " with a coat\n";

  // ISO 6946 puts a solid in place of a small cavity, with a formula for its radiation at 10 °C.
  const double view = 1 + std::hypot(1, deep / wide) - deep / wide;
  const double h_of_radiation = 5.149 / (2 / 0.9 - 2 + 2 / view);
  const auto standard =
      settled_brick([=](Assembly<2>& parts, const std::string& name, const Box<2>& cavity) {
        parts.add_solid(name, cavity, Material{deep * (h_of_air / 2 + h_of_radiation), 1.2, 1000});
      });
  example::compare("U by the standard's cavities, W/(m^2 K)", u_value(bare), u_value(standard),
                   0.03 * u_value(standard));

  save_picture("hollow_brick.svg", bare);
}
