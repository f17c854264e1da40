// What channels, radiation between surfaces and moving heat cost, against the same body without.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

/// With water that warms, or with a bore at a fixed temperature. `across` counts the cells
/// through its thickness.
Body<3> serpentine_plate(bool has_channel, int across) {
  const std::vector<Point<3>> route{{0, 0.02, 0.006},    {0.13, 0.02, 0.006}, {0.13, 0.05, 0.006},
                                    {0.02, 0.05, 0.006}, {0.02, 0.08, 0.006}, {0.15, 0.08, 0.006}};
  Assembly<3> parts;
  parts.add_solid("plate", Box<3>{{0, 0, 0}, {0.15, 0.1, 0.012}}, Material{200, 2700, 900});
  if (has_channel) {
    parts.add_channel("water", Tube{route, 0.003}, route, Stream{70.0, 52.0}, Film{5000.0},
                      Inlets{40.0});
  } else {
    parts.add_space("water", Tube{route, 0.003}, Convection{5000.0, 44.0});
  }
  parts.add_heater("module", Box<3>{{0.04, 0.025, 0.01}, {0.11, 0.075, 0.012}}, 600.0);
  return parts.mesh(Grid{Axis{0.15, 10 * across}, Axis{0.1, 7 * across}, Axis{0.012, across}});
}

/// Twenty heated parts on the floor of a case, whose air is at a fixed temperature.
Body<3> case_of_parts(bool see_each_other, int cells) {
  Assembly<3> parts;
  parts.add_space("outside", Box<3>{{-1, -1, -1}, {2, 2, 2}}, Convection{10.0, 20.0});
  parts.add_solid("case", Box<3>{{0, 0, 0}, {0.2, 0.2, 0.2}}, Material{20, 2700, 900});
  const Box<3> inside{{0.02, 0.02, 0.02}, {0.18, 0.18, 0.18}};
  if (see_each_other) {
    parts.add_space("inside", inside, Convection{3.0, 60.0});
    parts.add_radiation("inside", Emissivity{0.8}, Celsius{});
  } else {
    parts.add_space("inside", inside, Convection{3.0, 60.0} + Radiation{0.8, 60.0, Celsius{}});
  }
  for (int i = 0; i < 20; ++i) {
    const int row = i / 5;
    const Point<3> low{0.03 + 0.03 * (i % 5), 0.03 + 0.04 * row, 0.02};
    const std::string name = "part " + std::to_string(i);
    parts.add_solid(name, Box<3>{low, {low[0] + 0.02, low[1] + 0.02, 0.06 + 0.02 * (i % 4)}},
                    Material{2, 2000, 800});
    parts.add_heater(name, 3.0);
  }
  const Axis axis{0.2, cells};
  return parts.mesh(Grid{axis, axis, axis});
}

Body<3> welded_plate(bool moves) {
  Assembly<3> parts;
  parts.add_solid("plate", Box<3>{{0, 0, 0}, {0.1, 0.05, 0.02}}, Material{30, 7800, 700});
  if (moves) {
    parts.add_heater("arc", GaussianSpot<3>{{0.002, 0.002, 0.001}},
                     Track<3>{{0, 16}, {{0.01, 0.025, 0.02}, {0.09, 0.025, 0.02}}}, 2000.0);
  } else {
    parts.add_heater("arc", Box<3>{{0.047, 0.022, 0.018}, {0.053, 0.028, 0.02}}, 2000.0);
  }
  return parts.mesh(
      Grid{Axis{0.1, size(200, 10)}, Axis{0.05, size(100, 5)}, Axis{0.02, size(40, 4)}});
}

std::function<void()> steps_of(const Body<3>& body, double step) {
  const auto run = std::make_shared<Stepper<TrBdf2, Body<3>>>(TrBdf2{}, body, TimeStep{step}, 40.0);
  return [run] { run->advance(4); };
}

/// The sides solve different problems, so their answers are not compared.
void add_race(const char* name, const char* peer, int rounds,
              const std::function<std::function<void()>(bool)>& side) {
  add({.name = name, .peer = peer, .rounds = rounds, .prepare = [side] {
         return Sides{side(true), side(false), [] { return 0.0; }};
       }});
}

}  // namespace

void add_couplings() {
  const char* const fixed = "a bore at a fixed temperature";
  add_race("steady cold plate of a million cells", fixed, 3, [](bool is_coupled) {
    return [body = serpentine_plate(is_coupled, size(24, 4))] {
      static_cast<void>(steady_state(body));
    };
  });
  add_race("`TrBdf2` on that plate", fixed, 2, [](bool is_coupled) {
    return steps_of(serpentine_plate(is_coupled, size(24, 4)), 0.5);
  });
  add_race("`reduce` of that plate to 10⁻³", fixed, 1, [](bool is_coupled) {
    return [system = state_space(serpentine_plate(is_coupled, size(24, 4)),
                                 MeanTemperatureOf{"module"})] {
      static_cast<void>(reduce(system, Relative{1e-3 * size(1, 30)}));
    };
  });
  add_race("steady case of 20 parts in 500 000 cells, with its mesh",
           "`Radiation` to fixed surroundings", 2, [](bool is_coupled) {
             return
                 [=] { static_cast<void>(steady_state(case_of_parts(is_coupled, size(80, 20)))); };
           });
  add_race("that case in 40³ cells", "itself with nine times the surface cells", 1,
           [](bool is_small) {
             return [=] {
               static_cast<void>(steady_state(case_of_parts(true, size(is_small ? 40 : 120, 20))));
             };
           });
  add_race("`TrBdf2` on a weld, 200 × 100 × 40", "a heater that stands still", 5,
           [](bool moves) { return steps_of(welded_plate(moves), 0.1); });
}

}  // namespace bench
