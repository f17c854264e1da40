// A `Body` in every kind of run.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

struct Rig {
  Body<2> body = bored_plate(unit).mesh(Grading{0.04, 0.06});
  Stepper<TrBdf2, Body<2>> stepper{TrBdf2{}, body, TimeStep{2e-4}, 10, TrackEnergy{}};
};

/// A bond line of 20 um under a plate of 60 mm.
Assembly<3> bonded_plates() {
  Assembly<3> parts;
  double top = 0;
  for (const auto& [thickness, k] : {std::pair{0.1 * 0.03, 390.0}, {20e-6, 1.5}, {0.06, 200.0}}) {
    parts.add_solid(std::to_string(k),
                    Box<3>{{0, 0, top}, {0.06, 0.02 + 0.02 + 0.02, top + thickness}},
                    conducting(k, 3e6));
    top += thickness;
  }
  parts.add_space("coolant", Box<3>{{0, 0, -1}, {0.06, 0.06, 0}}, Convection{5000, 40});
  parts.add_space("lamp", Box<3>{{0, 0, 0.06302}, {0.06, 0.06, 1}}, Flux{1e4});
  return parts;
}

}  // namespace

TEST_CASE("a bond line needs no grid of the user's, and a stack of parts is solved directly") {
  const Body<3> body = bonded_plates().mesh(
      std::array{Grading{0.01, 0.01}, Grading{0.02, 0.02}, Grading{1e-3, 1e-2}});
  const auto settled = steady_state(body);
  CHECK(settled.report().iterations == 0);
  CHECK(settled.measure(HighestTemperatureOf{"lamp"}) ==
        within(42 + 1e4 * (0.003 / 390 + 20e-6 / 1.5 + 0.06 / 200), 1e-10));
  CHECK(stability(Forward{}, body, TimeStep{1}).is_exact);
  Stepper exact{Exponential{}, body, TimeStep{1e5}, 0};
  exact.step();
  CHECK(largest_difference(exact.field(), settled.field()) < 1e-9);
}

TEST_CASE("every scheme steps a body with voids alike, and keeps its energy") {
  Rig rig;
  rig.stepper.advance_to(0.02);
  const EnergyBalance energy = rig.stepper.energy_balance();
  CHECK(energy.from_source == relative(1, 1e-12));
  CHECK(energy.residual() == within(0, 1e-9));
  const auto stored_in = [&](const char* solid) {
    return rig.body.volume_of(solid) * (rig.stepper.measure(MeanTemperatureOf{solid}) - 10);
  };
  CHECK(energy.stored == relative(stored_in("plate") + 5 * stored_in("insert"), 1e-10));

  const double limit = max_stable_step(Forward{}, rig.body);
  Stepper forward{Forward{}, rig.body, TimeStep{limit / 2}, 10};
  Stepper single{Heun{}, rig.body, TimeStep{limit}, 10, Precision<float>{}};
  Stepper chosen{Heun{}, rig.body, Tolerance{0.01}, 10};
  forward.advance_to(0.02);
  single.advance_to(0.02);
  chosen.advance_to(0.02);
  CHECK(largest_solid_difference(forward.field(), rig.stepper.field()) < 0.01);
  CHECK(largest_solid_difference(single.field(), rig.stepper.field()) < 0.01);
  CHECK(largest_solid_difference(chosen.field(), rig.stepper.field()) < 0.01);
  check_error([&] { return Stepper{Forward{}, rig.body, TimeStep{1.1 * limit}, 10}; },
              {"unstable"});

  Rig copy = rig;
  copy.stepper.set_field(forward.field());
  CHECK(largest_solid_difference(copy.stepper.field(), forward.field()) == 0);
}

TEST_CASE("the nonlinear engine gives a constant material's answers on cut cells and voids") {
  Rig rig;
  const Body<2> twin =
      bored_plate(VariableMaterial{Samples{{0, 100}, {1, 1}}, 1, 1}).mesh(Grading{0.04, 0.06});
  const auto linear = steady_state(rig.body);
  const auto settled = steady_state(twin);
  CHECK(largest_solid_difference(settled.field(), linear.field()) < 0.02);
  CHECK(settled.measure(HeatFlowFrom{"insert"}) == relative(50, 1e-8));
  CHECK(settled.measure(HeatFlowFrom{"air"}) + settled.measure(HeatFlowFrom{"bore"}) ==
        relative(-50, 1e-8));
  CHECK(settled.measure(MeanTemperatureOf{"bore"}) ==
        within(linear.measure(MeanTemperatureOf{"bore"}), 0.02));
  CHECK(settled.measure(HighestTemperatureOf{"plate"}) ==
        within(linear.measure(HighestTemperatureOf{"plate"}), 0.02));

  rig.stepper.advance_to(0.004);
  Stepper implicit{TrBdf2{}, twin, Tolerance{0.01}, 10, TrackEnergy{}};
  Stepper forward{Forward{}, twin, TimeStep{max_stable_step(Forward{}, twin, About{10}) / 2}, 10};
  implicit.advance_to(0.004);
  forward.advance_to(0.004);
  CHECK(largest_solid_difference(implicit.field(), rig.stepper.field()) < 0.03);
  CHECK(largest_solid_difference(forward.field(), rig.stepper.field()) < 0.03);
  CHECK(implicit.energy_balance().residual() == within(0, 1e-9));
}

TEST_CASE("large voids are left out of the sweeps, and change nothing") {
  Assembly<3> parts;
  parts.add_space("hot", Box<3>{{-1, 0, 0}, {0, 1, 1}}, Convection{8, 20});
  parts.add_space("cold", Box<3>{{1, 0, 0}, {2, 1, 1}}, Temperature{Samples{{0, 1}, {0, -5}}});
  parts.add_solid("block", Box<3>{{0, 0, 0}, {1, 1, 1}}, unit);
  parts.add_solid("core", Box<3>{{0.25, 0.25, 0.25}, {0.75, 0.5, 0.75}}, conducting(0.04, 0.1));
  const int cells = sized(40, 20);
  const Axis tight{1, 20};
  const Body<3> bare = parts.mesh(Grid{tight, Axis{1, 12}, Axis{1, cells}});
  const Body<3> wide = parts.mesh(
      Grid{tight, cells_between(-1, 1.5, 30), cells_between(-2, sized(4, 1), sized(6, 3) * cells)});
  const auto check_alike = [](const auto& first, const auto& second) {
    CHECK(first.measure(MeanTemperatureOf{"core"}) ==
          relative(second.measure(MeanTemperatureOf{"core"}), 1e-9));
    CHECK(first.measure(HeatFlowInto{Face::x_high}) ==
          relative(second.measure(HeatFlowFrom{"cold"}), 1e-9));
  };
  check_alike(steady_state(wide), steady_state(bare));
  const auto run = [](auto scheme, const Body<3>& body, double step, int count) {
    Stepper stepper{scheme, body, TimeStep{step}, 3};
    stepper.advance(count);
    return stepper;
  };
  check_alike(run(Forward{}, wide, 5e-5, sized(30, 5)), run(Forward{}, bare, 5e-5, sized(30, 5)));
  check_alike(run(TrBdf2{}, wide, 0.01, sized(4, 1)), run(TrBdf2{}, bare, 0.01, sized(4, 1)));
}

TEST_CASE("heaters give their watts, and inputs are the spaces and then the heaters") {
  Assembly<2> parts = bored_plate(unit);
  parts.add_heater("spot", Box<2>{{0.031, 0.2}, {0.2, 0.43}}, [](double t) { return 7 + t; });
  parts.add_source("plate", Exchange{2, 15});
  parts.add_space("late", Box<2>{{0, -1}, {0.5, 0}}, Flux{4} + Convection{1, 0});
  const Body<2> body =
      parts.mesh(Grading{0.04, 0.06})
          .with_source(1e9)
          .with_source(std::vector{Within{Point<2>{0.5, 0}, Point<2>{0.55, 0.2}, 300}});
  CHECK(body.input_names() == std::vector<std::string>{"air", "bore", "late", "late", "insert",
                                                       "spot", "plate", "source"});
  CHECK(body.solids() == std::vector<std::string>{"plate", "insert"});
  Stepper stepper{Backward{}, body, TimeStep{1e12}, 0};
  stepper.set_input(4, 20);
  stepper.set_input(5, 9);
  stepper.step();
  CHECK(stepper.measure(HeatFlowFrom{"spot"}) == relative(9, 1e-12));
  CHECK(stepper.measure(HeatFlowFrom{"insert"}) == relative(20, 1e-8));
  const double perfused =
      2 * body.volume_of("plate") * (15 - stepper.measure(MeanTemperatureOf{"plate"}));
  CHECK(stepper.measure(HeatFlowFrom{all_around}) == relative(-32 - perfused, 1e-8));
}
