// Assemblies at map coordinates, and probes of a very small share of a wall.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

/// `shape_at(offset)` is about 1 m wide, and has that added to each coordinate.
template <std::size_t Dim, class ShapeAt>
void check_far_away(const ShapeAt& shape_at) {
  const auto readings_at = [&](double offset) {
    const auto corner = [&](double place) {
      Point<Dim> point{};
      point.fill(offset + place);
      return point;
    };
    Assembly<Dim> parts;
    parts.add_space("air", Box<Dim>{corner(-5), corner(5)}, Convection{3, 0});
    parts.add_solid("solid", shape_at(offset), unit);
    parts.add_heater("solid", 1);
    const Body<Dim> body = parts.mesh(Grading{0.097, 0.097});
    const auto settled = steady_state(body);
    return std::array{body.volume_of("solid"), body.area_of("air"),
                      settled.measure(TemperatureAt{corner(0.1)}),
                      settled.measure(MeanTemperatureOf{Box<Dim>{corner(0.1), corner(0.213)}})};
  };
  const auto at_home = readings_at(0);
  const auto away = readings_at(1e8);
  for (std::size_t i = 0; i < away.size(); ++i) CHECK(away[i] == relative(at_home[i], 1e-4));
}

Outline pentagon_at(double o) {
  return {{o - 0.5, o - 0.4},
          {o + 0.63, o - 0.3},
          {o + 0.2, o + 0.1},
          {o + 0.4, o + 0.71},
          {o - 0.3, o + 0.5}};
}

}  // namespace

TEST_CASE("every shape gives the same far from the origin") {
  check_far_away<2>([](double o) { return Box<2>{{o - 0.51, o - 0.42}, {o + 0.51, o + 0.4}}; });
  check_far_away<2>([](double o) { return Ball<2>{{o, o}, 0.51}; });
  check_far_away<2>(pentagon_at);
  check_far_away<3>([](double o) { return Ball<3>{{o, o, o}, 0.51}; });
  check_far_away<3>([](double o) {
    return Cylinder{{o - 0.3, o - 0.2, o - 0.4}, {o + 0.4, o + 0.3, o + 0.5}, 0.31};
  });
  check_far_away<3>(
      [](double o) { return Cylinder{{o + 0.1 + 0.2 - 0.3, o, o - 0.41}, {o, o, o + 0.5}, 0.41}; });
  check_far_away<3>([](double o) { return Prism{pentagon_at(o), o - 0.31, o + 0.4}; });
  check_far_away<3>([](double o) {
    return Tube{{{o - 0.7, o, o}, {o + 0.1, o + 0.1, o}, {o + 0.3, o + 0.7, o + 0.4}}, 0.31};
  });
  check_far_away<3>([](double o) {
    std::vector<std::array<Point<3>, 3>> facets;
    for (int octant = 0; octant < 8; ++octant) {
      const auto tip = [&](int axis) { return o + ((octant >> axis & 1) != 0 ? -0.71 : 0.83); };
      facets.push_back({{{tip(0), o, o}, {o, tip(1), o}, {o, o, tip(2)}}});
    }
    return Polyhedron{facets};
  });
}

TEST_CASE("a lagged wire at map coordinates meets its goal") {
  const Point<2> site{512345.678, 5432109.876};
  Assembly<2> parts;
  parts.add_space("held", Ball<2>{site, 1}, Temperature{0});
  parts.add_solid("lagging", Ball<2>{site, 0.005}, unit);
  parts.add_space("wire", Ball<2>{site, 0.001}, Temperature{1});
  const HeatFlowFrom loss{"wire"};
  CHECK(steady_state(parts.mesh(Relative{0.003}, loss)).measure(loss) ==
        relative(2 * std::numbers::pi / std::log(5.0), 0.003));
}

TEST_CASE("a wide box may hold only a short arc of a wall") {
  constexpr double arc = 0.003;
  Assembly<2> parts;
  parts.add_space("air", all_around, Convection{3, 0});
  parts.add_solid("disc", Ball<2>{{0, 0}, 1}, unit);
  parts.add_heater("disc", 2 * std::numbers::pi);
  const HeatFlowFrom flow{"air", Box<2>{{std::cos(0.3 + arc), std::sin(0.3)}, {2, 2}}};
  CHECK(steady_state(parts.mesh(Relative{0.01}, flow)).measure(flow) == relative(-arc, 0.01));
}
