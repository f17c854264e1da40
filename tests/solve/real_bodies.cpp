#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "support/allocations.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// Edges from `low` to `high` that grow smoothly.
GradedAxis stretched(double low, double high, int cells) {
  std::vector<double> edges(static_cast<std::size_t>(cells) + 1);
  for (std::size_t i = 0; i < edges.size(); ++i)
    edges[i] = low + (high - low) * std::expm1(static_cast<double>(i) / cells) / std::expm1(1.0);
  return GradedAxis{edges};
}

/// Two materials in blocks of a quarter, with a patch on the first face.
auto chequered(int cells, double contrast, double offset) {
  const auto material = [=](Point<3> p) {
    return Material{
        static_cast<int>(std::floor(3.7 * p[0]) + std::floor(3.3 * p[1]) + std::floor(2.6 * p[2])) %
                    2 ==
                0
            ? contrast
            : 1,
        1, 1};
  };
  return Conduction{Grid{stretched(0, 1, cells), Axis{1.0, cells}, Axis{1.0, cells}}, material,
                    Ends{Patch{Point<2>{0.1, 0.2}, Point<2>{0.6, 0.4}, Flux{10}, Insulated{}},
                         Temperature{offset}},
                    Ends{Convection{1, offset}, Insulated{}}, Periodic{}};
}

}  // namespace

TEST_CASE("an axis through joints has an edge on each, and is finest beside them") {
  const GradedAxis axis =
      axis_through({0.0, 0.3, 0.301, 1.0}, {.finest = 0.002, .widest = 0.05, .growth = 1.3});
  for (const double joint : {0.3, 0.301}) {
    CHECK(axis.edge(axis.cell_at(joint)) == joint);
    CHECK(axis.width(axis.cell_at(joint)) <= 0.002);
  }
  for (std::size_t i = 0; i < axis.cells(); ++i) CHECK(axis.width(i) <= 0.05);
  CHECK(axis.cells() < 70);
  check_error([] { return axis_through({0.0, 1.0}, {.finest = 0.1}); }, {"widest 0"});
}

TEST_CASE("a cooling sphere, and second order on curved grids") {
  const auto centre = [](int refinement) {
    const Conduction sphere{Grid{Spherical{}, stretched(0, 1, 40 * refinement)}, unit,
                            Ends{Insulated{}, Temperature{0}}};
    Stepper stepper{TrBdf2{}, sphere, TimeStep{0.002 / refinement}, 1};
    stepper.advance_to(0.1);
    return stepper.measure(TemperatureAt{0});
  };
  const Convergence result = convergence(centre, {.levels = 3});
  CHECK(result.order == within(2, 0.05));
  CHECK(result.limit == within(0.707100, 1e-6));
  CHECK(Grid{Spherical{}, Axis{2.0, 1}}.volume({0}) == relative(32 * std::numbers::pi / 3, 1e-15));
  check_error(
      [] {
        return Conduction{Grid{Spherical{}, Axis{1.0, 2}}, unit, Ends{Temperature{0}, Insulated{}}};
      },
      {"r = 0"});
  check_error([] { return Grid{Cylindrical{}, GradedAxis{{-1.0, 1.0}}}; }, {"inner radius", "-1"});
}

TEST_CASE("a graded, anisotropic cylinder in r and z is second order") {
  // T = r^4 cos z, with conductivities 2 and 5.
  const auto exact = [](double, Point<2> p) { return std::pow(p[0], 4) * std::cos(p[1]); };
  const auto source = [&](double, Point<2> p) {
    return (5 * p[0] * p[0] - 32) * p[0] * p[0] * std::cos(p[1]);
  };
  for (const double inner : {0.0, 0.5}) {
    const auto value = [&](int refinement) {
      const Grid grid{Cylindrical{}, stretched(inner, 1, 16 * refinement),
                      stretched(0, 1, 12 * refinement)};
      const Conduction can{grid, AnisotropicMaterial{{2, 5}, 1, 1},
                           Ends{Insulated{}, Temperature{exact}},
                           Ends{Insulated{}, Temperature{exact}}};
      return steady_state(can.with_source(source)).measure(TemperatureAt{inner, 0});
    };
    const Convergence result = convergence(value, {.levels = 3});
    CHECK(result.order == within(2, 0.1));
    if (inner == 0) CHECK(result.limit == within(0, 2e-5));
  }
}

TEST_CASE("an insulated pipe loses the textbook heat on two cells") {
  const auto material = [](Point<1> r) { return Material{r[0] < 0.06 ? 45 : 0.04, 1, 1}; };
  const Conduction pipe{Grid{Cylindrical{}, GradedAxis{{0.05, 0.06, 0.11}}}, material,
                        Ends{Temperature{150}, Convection{10, 20}}};
  const double resistance =
      (std::log(1.2) / 45 + std::log(11 / 6.0) / 0.04 + 1 / 1.1) / (2 * std::numbers::pi);
  CHECK(steady_state(pipe).measure(HeatFlowInto{Face::x_low}) == relative(130 / resistance, 1e-11));
}

TEST_CASE("probes on joints and corners are weighted by conductance") {
  const auto material = [](Point<2> p) { return Material{p[0] < 0.1 ? 1.4 : 0.04, 1, 1}; };
  const Conduction wall{Grid{GradedAxis{{0.0, 0.03, 0.1, 0.15}}, GradedAxis{{0.0, 0.3, 1.0}}},
                        material, Ends{Temperature{20}, Temperature{0}},
                        Ends{Insulated{}, Insulated{}}};
  for (const double y : {0.0, 0.1, 0.3})
    CHECK(steady_state(wall).measure(TemperatureAt{0.1, y}) == within(18.9189, 5e-5));
  CHECK(steady_state(wall).measure(HeatFlowInto{Face::x_low}) == within(15.1351, 5e-5));
  // The corner of four equal cells belongs to the one that conducts best, from every side.
  const Conduction corner{
      Grid{GradedAxis{{0.0, 0.1, 0.2}}, GradedAxis{{0.0, 0.1, 0.2}}},
      [](Point<2> p) { return Material{p[0] + p[1] < 0.15 ? 97.0 : 1.0, 1, 1}; },
      Ends{Insulated{}, Insulated{}}, Ends{Insulated{}, Insulated{}}};
  const Stepper stepper{Forward{}, corner, TimeStep{1e-9}, std::array{100, 0, 0, 0}};
  for (const double x : {0.1 - 1e-13, 0.1})
    CHECK(stepper.measure(TemperatureAt{x, 0.1}) == within(97, 1e-8));
}

TEST_CASE_TEMPLATE("convection plus flux acts at the surface, in", Scheme, Forward, Backward) {
  // 10 (5 - T) + 80 = 2 T, through a slab of resistance 1/2.
  const Conduction slab{Grid{Axis{1.0, 3}}, Material{2, 1, 1},
                        Ends{Convection{10, 5} + Flux{80}, Temperature{0}}};
  Stepper stepper{Scheme{}, slab, TimeStep{0.01}, 0};
  stepper.advance_to(5);
  CHECK(stepper.measure(TemperatureAt{0}) == within(130.0 / 12, 1e-12));
  check_error(
      [] {
        return Conduction{Grid{Axis{1.0, 3}}, unit,
                          Ends{Temperature{1} + Temperature{2}, Insulated{}}};
      },
      {"both hold"});
}

TEST_CASE("multigrid and the factors solve a chequered block, whatever its offset") {
  for (const int cells : {7, 15}) {  // the larger one takes multigrid
    const auto cold = steady_state(chequered(cells, 1e4, 0));
    CHECK(cold.measure(HeatFlowInto{Face::x_low}) == relative(10 * 0.5 * 0.2, 1e-13));
    CHECK(cold.measure(HeatFlowInto{Face::x_high}) + cold.measure(HeatFlowInto{Face::y_low}) ==
          within(-1, 1e-7));
    CHECK(steady_state(chequered(cells, 1e4, 1e4)).measure(MeanTemperature{}) - 1e4 ==
          within(cold.measure(MeanTemperature{}), 1e-8));
    // The steady field does not move under the explicit kernel, which shares no solver with it.
    Stepper still{Forward{}, cold.model(), TimeStep{1e-8}, cold.field()};
    still.advance(20);
    CHECK(largest_difference(still.field(), cold.field()) < 1e-10);
  }
  Stepper stepper{TrBdf2{}, chequered(6, 30, 0), TimeStep{0.01}, 1, TrackEnergy{}};
  stepper.step();
  const Allocations before = allocations();
  stepper.advance(5);
  CHECK(allocations().count == before.count);
  CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
  check_error([] { return steady_state(chequered(4, -2, 0)); }, {"conductivity", "-2"});
}
