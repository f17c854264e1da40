// Patches and sources deliver their exact power, however they overlap.

#include <calor/solve.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

struct Rectangle {
  Point<2> low;
  Point<2> high;

  [[nodiscard]] double area() const {
    return std::max(high[0] - low[0], 0.0) * std::max(high[1] - low[1], 0.0);
  }
  Rectangle operator&(const Rectangle& other) const {
    return {{std::max(low[0], other.low[0]), std::max(low[1], other.low[1])},
            {std::min(high[0], other.high[0]), std::min(high[1], other.high[1])}};
  }
};

GradedAxis random_axis(Random& random, double length) {
  std::vector<double> edges{0};
  for (std::size_t cells = random.count(1, 7); cells > 0; --cells)
    edges.push_back(edges.back() + random.log_between(1e-3, 1));
  const double scale = length / edges.back();
  for (double& edge : edges) edge *= scale;
  return GradedAxis{edges};
}

}  // namespace

TEST_CASE("two patches that meet inside a cell leave none of it to the rest") {
  for (const Side& rest : {closed(), held(-50)}) {
    const Patch face{Point<1>{0}, Point<1>{0.5}, Flux{1000},
                     Patch{Point<1>{0.5}, Point<1>{1}, Flux{1000}, rest}};
    const Conduction plate{Grid{Axis{1.0, 3}, Axis{1.0, 5}}, unit, Ends{face, held(0)},
                           Ends{Insulated{}, Insulated{}}};
    const auto settled = steady_state(plate);
    CHECK(settled.measure(HeatFlowInto{Face::x_low}) == relative(1000, 1e-13));
    CHECK(settled.measure(TemperatureAt{0, 0.5}) == relative(1000, 1e-10));
  }
}

TEST_CASE("random patches and sources deliver their exact power") {
  for (unsigned seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const Point<3> size{random.log_between(1e-5, 10), random.log_between(1e-5, 10),
                        random.log_between(1e-5, 10)};
    const Grid grid{random_axis(random, size[0]), random_axis(random, size[1]),
                    random_axis(random, size[2])};
    // Some ends fall on the cells' edges, and so on each other.
    const auto range = [&](std::size_t axis) {
      const auto place = [&] {
        const GradedAxis& line = grid.axis(axis);
        return random.count(0, 2) == 0 ? line.edge(random.count(0, line.cells()))
                                       : size[axis] * random.between(0, 1);
      };
      std::array ends{place(), place()};
      while (ends[0] == ends[1]) ends[1] = place();
      std::ranges::sort(ends);
      return ends;
    };
    const auto rectangle = [&] {
      const auto x = range(0);
      const auto y = range(1);
      return Rectangle{{x[0], y[0]}, {x[1], y[1]}};
    };
    const std::array r{rectangle(), rectangle(), rectangle(), rectangle()};
    std::array<double, 7> q{};
    for (double& value : q) value = random.log_between(1e-3, 1e6);
    const auto patch = [](const Rectangle& where, auto inside, auto elsewhere) {
      return Patch{where.low, where.high, inside, elsewhere};
    };
    const auto top =
        patch(r[0], patch(r[1], Flux{q[0]}, Flux{q[1]}), patch(r[2], Flux{q[2]}, Flux{q[3]})) +
        patch(r[3], Flux{q[4]}, Insulated{});
    const double through_top =
        q[0] * (r[0] & r[1]).area() + q[1] * (r[0].area() - (r[0] & r[1]).area()) +
        q[2] * (r[2].area() - (r[0] & r[2]).area()) +
        q[3] * (size[0] * size[1] - r[0].area() - r[2].area() + (r[0] & r[2]).area()) +
        q[4] * r[3].area();
    const std::array z{range(2), range(2)};
    const auto source = [&](std::size_t i) {
      return Within{Point<3>{r[i].low[0], r[i].low[1], z[i][0]},
                    Point<3>{r[i].high[0], r[i].high[1], z[i][1]}, q[5 + i]};
    };
    const double inside =
        q[5] * r[0].area() * (z[0][1] - z[0][0]) + q[6] * r[1].area() * (z[1][1] - z[1][0]);
    const Ends none{Insulated{}, Insulated{}};
    const auto block = Conduction{grid, steel, none, none, Ends{Insulated{}, top}}.with_source(
        source(0), source(1));
    const double step = 1e-18;
    Stepper stepper{Forward{}, block, TimeStep{step}, 0, TrackEnergy{}, AllowUnstable{}};
    stepper.step();
    const double rounding = 1e-14 * std::ranges::max(q) * size[0] * size[1];
    CHECK(stepper.measure(HeatFlowInto{Face::z_high}) == within(through_top, rounding));
    CHECK(stepper.energy_balance().from_source / step == within(inside, rounding * size[2]));
    CHECK(stepper.energy_balance().stored / step ==
          within(through_top + inside, rounding * (1 + size[2])));
  }
}

TEST_CASE("joints that differ by rounding are one joint") {
  const GradedAxis axis = axis_through({0.0, 0.3, 0.1 + 0.2, 1.0}, {.finest = 0.05, .widest = 0.1});
  CHECK(axis.cells() == axis_through({0.0, 0.3, 1.0}, {.finest = 0.05, .widest = 0.1}).cells());
  CHECK(axis_through({0.0, 0.1 + 0.2, 0.3, 0.3, 1.0}, {.finest = 0.05, .widest = 0.1}).cells() ==
        axis.cells());
  check_error([] { return axis_through({0.0, 0.4, 0.3}, {.finest = 0.05, .widest = 0.1}); },
              {"must rise"});
}

TEST_CASE("a contact at a face is a film in series") {
  const auto coated =
      layered_bar({Contact{0.1}, Layer{1.0, unit, 3}, Contact{0.4}}, Ends{held(20), film(2, 0)});
  CHECK(steady_state(coated).measure(HeatFlowInto{Face::x_low}) == relative(10, 1e-13));
  CHECK(steady_state(coated).measure(TemperatureAt{0}) == relative(19, 1e-13));
  CHECK(steady_state(coated.with_cells(9)).measure(TemperatureAt{1}) == relative(9, 1e-13));
}

namespace {

/// It takes no account of the half cell, which must conduct better than it does.
struct StiffTie {
  double value = 0;

  [[nodiscard]] static constexpr Tie tie(EndCell /*cell*/) {
    return {.conductance = 100, .gain = 100};
  }
};

}  // namespace

TEST_CASE("a user's tie is checked against the true cell, whatever the body is made of") {
  // From 80 degrees through the tie, 9.5 cells and a film to 10, and then back by half a cell.
  const double flux = 70 / (1 / 100.0 + 0.095 / 2 + 1 / 50.0);
  const double face = 80 - flux / 100 + flux * 0.005 / 2;
  const Ends ends{StiffTie{80}, Convection{50.0, 10.0}};
  const Layer constant{0.1, Material{2, 1, 1}, 10};
  const Layer variable{0.1, VariableMaterial{Samples{{0, 100}, {2, 2}}, 1.0, 1.0}, 10};
  for (const Layer& layer : {constant, variable})
    CHECK(steady_state(layered_bar({layer}, ends)).measure(TemperatureAt{0.0}) ==
          relative(face, 1e-9));
}
