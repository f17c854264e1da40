#pragma once

#include <calor/assembly.hpp>

#include <cmath>
#include <string>
#include <vector>

namespace bench {

struct PowerModule {
  calor::Body<3> body;
  std::vector<calor::MeanTemperatureOf> dies;
};

/// Dies in rows on copper, ceramic and a base plate of 60 by 40 mm, with a coolant below. `finest`
/// is the width of its finest cells, in m. Only the first `heated` dies have a heater and a probe.
inline PowerModule power_module(int columns, int rows, double finest, int heated = 1000) {
  using namespace calor;
  const Material copper{390.0, 8960.0, 385.0};
  Assembly<3> parts;
  parts.add_space("coolant", Box<3>{{0, 0, -1}, {0.06, 0.04, -0.003}}, Convection{5000.0, 40.0});
  parts.add_solid("base", Box<3>{{0, 0, -0.003}, {0.06, 0.04, 0}}, copper);
  parts.add_solid("ceramic", Box<3>{{0, 0, 0}, {0.06, 0.04, 0.0006}},
                  Material{24.0, 3900.0, 880.0});
  parts.add_solid("copper", Box<3>{{0, 0, 0.0006}, {0.06, 0.04, 0.0009}}, copper);
  std::vector<MeanTemperatureOf> dies;
  const double width = 0.06 / columns;
  const double depth = 0.04 / rows;
  for (int die = 0; die < columns * rows; ++die) {
    const int row = die / columns;
    const double x = width * (die % columns + 0.25);
    const double y = depth * (row + 0.25);
    const std::string name = "die " + std::to_string(die);
    parts.add_solid(name, Box<3>{{x, y, 0.0009}, {x + width / 2, y + depth / 2, 0.0011}},
                    Material{130.0, 2330.0, 700.0});
    parts.add_contact(name, "copper", Contact{2e-6});
    if (die >= heated) continue;
    parts.add_heater(name, 50.0);
    dies.emplace_back(name);
  }
  const Grading across{.finest = finest, .widest = finest};
  return {parts.mesh(across, across, Grading{.finest = finest / 8, .widest = finest}), dies};
}

}  // namespace bench
