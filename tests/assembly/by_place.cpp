// Starts and sources that are functions of the place, in cells that a shape cuts.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

bool is_in_casting(Point<2> p) { return std::hypot(p[0] - 0.1, p[1] - 0.1) < 0.05; }

double poured(Point<2> p) { return is_in_casting(p) ? 700 : 20; }

template <class Metal>
Assembly<2> casting_in_sand(const Metal& metal, double k_of_sand = 0.7) {
  Assembly<2> parts;
  parts.add_solid("sand", Box<2>{{0, 0}, {0.2, 0.2}}, Material{k_of_sand, 1500, 1100});
  parts.add_solid("casting", Ball<2>{{0.1, 0.1}, 0.05}, metal);
  return parts;
}

constexpr Material cast_metal{150, 2600, 1000};
constexpr Grading five_mm{0.005, 0.005};

}  // namespace

TEST_CASE("a cut cell starts at the temperature of its own solid, and no heat is lost") {
  const double disc = std::numbers::pi * 0.05 * 0.05;
  const double end = 20 + 680 / (1 + (0.04 - disc) * 1.65 / (disc * 2.6));
  for (const double k_of_sand : {0.7, 150.0, 1e4}) {
    CAPTURE(k_of_sand);
    const Body<2> body = casting_in_sand(cast_metal, k_of_sand).mesh(five_mm);
    Stepper run{Backward{}, body, TimeStep{1e7}, poured};
    const auto check_poured = [&] {
      CHECK(run.measure(MeanTemperatureOf{"casting"}) == within(700, 1e-10));
      CHECK(run.measure(MeanTemperatureOf{"sand"}) == within(20, 1e-10));
    };
    check_poured();
    run.advance(3);
    CHECK(run.measure(MeanTemperature{}) == within(end, 1e-3));
    run.set_field(poured);
    check_poured();
  }
}

TEST_CASE("a body is linearised about the temperatures of its own solids") {
  const auto gain_of = [](const Body<2>& body, const auto&... state) {
    return state_space(body.with_source(0.0), state..., MeanTemperatureOf{"casting"})
        .transfer(1e-9)(0, 0);
  };
  // The metal holds twice the heat when it is cold. Its k only keeps the sand from cooling it.
  const VariableMaterial metal{1e-9, 2600, Samples{{100, 600}, {2000, 1000}}};
  CHECK(gain_of(casting_in_sand(metal, 1e-12).mesh(five_mm), About{poured}) ==
        relative(gain_of(casting_in_sand(Material{1e-9, 2600, 1000}, 1e-12).mesh(five_mm)), 1e-6));
}

TEST_CASE("a start is read only in the solids, and a sloping one gives their true heat") {
  Assembly<3> parts;
  parts.add_space("bath", Box<3>{{-9, -9, -9}, {9, 9, 9}}, Temperature{0});
  parts.add_solid("shell", Ball<3>{{0.02, 0.01, 0}, 1}, unit);
  parts.add_space("hole", Ball<3>{{0.02, 0.01, 0}, 0.5}, Insulated{});
  const auto sloping = [](Point<3> p) {
    const double radius = std::hypot(p[0] - 0.02, p[1] - 0.01, p[2]);
    return radius < 0.5 || radius > 1 ? not_a_number : 3 + 10 * p[0] - 5 * p[1];
  };
  const GradedAxis axis = cells_between(-1.1, 1.07, 13);
  const Stepper run{Backward{}, parts.mesh(Grid{axis, axis, axis}), TimeStep{1}, sloping};
  CHECK(run.measure(MeanTemperature{}) == within(3.15, 2e-3));
}

TEST_CASE("a source by place is read in each cell's own solid") {
  const auto in_casting = [](double, Point<2> p) { return is_in_casting(p) ? 1e6 : 0; };
  Assembly<2> parts = casting_in_sand(cast_metal);
  parts.add_space("air", Box<2>{{0, 0.2}, {0.2, 1}}, Temperature{0});
  const double watts = 1e6 * std::numbers::pi * 0.05 * 0.05;
  CHECK(steady_state(parts.mesh(five_mm).with_source(in_casting)).measure(HeatFlowFrom{"air"}) ==
        relative(-watts, 1e-6));
  parts.add_source("casting", in_casting);
  parts.add_source("sand", in_casting);
  CHECK(steady_state(parts.mesh(five_mm)).measure(HeatFlowFrom{"air"}) == relative(-watts, 1e-6));
}

TEST_CASE("an array may have no value in a cell whose centre lies in a space") {
  Assembly<2> parts;
  parts.add_space("bath", all_around, Temperature{0});
  parts.add_solid("disc", Ball<2>{{0, 0}, 1}, unit);
  const Body<2> body = parts.mesh(Grading{0.1, 0.1});
  std::vector<double> field;
  detail::for_each_index(body.grid().shape(), [&](const CellIndex<2>& cell, std::size_t) {
    const Point<2> centre = body.grid().centre(cell);
    field.push_back(std::hypot(centre[0], centre[1]) < 1 ? 80 : not_a_number);
  });
  CHECK(Stepper{Backward{}, body, TimeStep{1}, field}.measure(MeanTemperature{}) ==
        within(80, 1e-12));
  field[field.size() / 2 + 10] = not_a_number;
  check_error([&] { return Stepper{Backward{}, body, TimeStep{1}, field}; }, {"must be finite"});
}
