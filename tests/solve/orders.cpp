#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>

#include "support/checks.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

TEST_CASE_TEMPLATE("each scheme has the order in time that it declares", Scheme, Forward, Heun,
                   Backward, Central, CrankNicolson, TrBdf2, Bdf2, AdamsBashforth3, RungeKutta4) {
  // One cell with dT/dt = sin t - T, from 1.
  const auto drive = [](double t) { return std::sin(t); };
  const Conduction cell{Grid{Axis{1.0, 1}}, unit, Ends{HeldNode{drive}, Insulated{}}};
  const auto run = [&](int refinement) {
    Stepper stepper{Scheme{}, cell, TimeStep{0.05 / refinement}, 1, AllowUnstable{}};
    stepper.advance_to(1);
    return stepper.field()(0);
  };
  const double exact = (std::sin(1.0) - std::cos(1.0) + 3 * std::exp(-1.0)) / 2;
  CHECK(convergence(run, {.exact = exact}).order == within(Scheme::order, 0.05));
}

TEST_CASE("probes are second order in space: inside, on faces, on edges and at corners") {
  // T = exp(x + y / 2 - z) has the Laplacian 2.25 T, and each face is given its exact condition.
  const auto times_exact = [](double factor) {
    return [factor](double, Point<3> p) { return factor * std::exp(p[0] + p[1] / 2 - p[2]); };
  };
  const auto solve = [&](int cells) {
    const Axis side{1.0, cells};
    return steady_state(Conduction{Grid{side, side, side}, unit,
                                   Ends{Flux{times_exact(-1)}, Convection{2, times_exact(1.5)}},
                                   Ends{Temperature{times_exact(1)}, Flux{times_exact(0.5)}},
                                   Ends{Convection{4, times_exact(1.25)}, HeldNode{times_exact(1)}}}
                            .with_source(times_exact(-2.25)));
  };
  const auto coarse = solve(16);
  const auto fine = solve(32);
  const auto order_of = [&](const auto& probe, double exact) {
    return std::log2((coarse.measure(probe) - exact) / (fine.measure(probe) - exact));
  };
  for (const Point<3>& point : {Point<3>{0.5, 0.75, 0.25},
                                {0, 0.5, 0.5},
                                {1, 0.5, 0.5},
                                {0, 1, 0.5},
                                {1, 1, 0},
                                {0, 1, 0},
                                {1, 1, 1}}) {
    CAPTURE(detail::Message{point}.c_str());
    CHECK(order_of(TemperatureAt{point}, times_exact(1)(0, point)) == within(2, 0.2));
  }
  const double across_x = 2 * std::expm1(0.5) * -std::expm1(-1.0);
  CHECK(order_of(MeanTemperature{}, std::expm1(1.0) * across_x) == within(2, 0.1));
  CHECK(order_of(HeatFlowInto{Face::x_high}, std::exp(1.0) * across_x) == within(2, 0.1));
  // A held face keeps its value up to its corners.
  CHECK(coarse.measure(TemperatureAt{1, 0, 0}) == relative(std::exp(1.0), 1e-15));
}

TEST_CASE("probes reach across a periodic seam") {
  // Cells of 0.25 hold 0, 1, 2 and 7.
  const Conduction ring{Grid{Axis{1.0, 4}}, unit, Periodic{}};
  const Stepper stepper{Forward{}, ring, TimeStep{0.01}, std::array{0, 1, 2, 7}};
  CHECK(stepper.measure(TemperatureAt{0}) == 3.5);
  CHECK(stepper.measure(TemperatureAt{1}) == 3.5);
  CHECK(stepper.measure(TemperatureAt{0.0625}) == 1.75);
  CHECK(stepper.measure(HeatFlowInto{Face::x_low}) == 28);
  CHECK(stepper.measure(HeatFlowInto{Face::x_high}) == -28);
}

TEST_CASE_TEMPLATE("a stepper rightly looks for no limit on the step of", Scheme, Backward,
                   CrankNicolson, TrBdf2) {
  static_assert(detail::StableAtAnyStep<Scheme>);
  CHECK(detail::stable_limit<Scheme>() == detail::unbounded);
}
