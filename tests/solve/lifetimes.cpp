// What is copied stays valid, and what should be assignable is.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <Eigen/Core>

#include <optional>
#include <span>
#include <vector>

#include "support/any_body.hpp"
#include "support/bodies.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("About keeps a copy of a view") {
  const auto rod = variable_rod(1, 1, [](double t) { return t; }, always(1), held(9), closed());
  // One cell of k = T, held half a cell away, decays at 2 T.
  const auto check_limit = [&](const auto& state) {
    CHECK(max_stable_step(Forward{}, rod, state) == relative(0.25, 1e-9));
  };
  std::optional stepper{Stepper{Backward{}, rod, TimeStep{1}, 4}};
  std::vector<double> cells{4};
  const About of_view{stepper->field()};
  const About of_expression{stepper->field() + 0.0};
  const About of_span{std::span{cells}};
  const About of_map{Eigen::Map<Eigen::VectorXd>{cells.data(), 1}};
  stepper->step();
  cells[0] = 7;
  CHECK(of_view.field(0) == 4);
  stepper.reset();
  check_limit(of_view);
  check_limit(of_expression);
  check_limit(of_span);
  check_limit(of_map);
}

TEST_CASE("steppers and steady states whose models capture can be assigned") {
  const auto rod = [](double level) {
    return Conduction{Grid{Axis{1.0, 2}}, unit,
                      Ends{Temperature{[level](double) { return level; }}, Insulated{}}};
  };
  Stepper stepper{Backward{}, rod(1), TimeStep{1e15}, 0};
  const auto view = stepper.field();
  const auto saved = stepper;
  stepper = Stepper{Backward{}, rod(5), TimeStep{1e15}, 0};
  stepper.step();
  CHECK(view(1) == within(5, 1e-12));
  stepper = saved;
  CHECK(stepper.time() == 0);
  stepper.step();
  CHECK(view(1) == within(1, 1e-12));

  auto settled = steady_state(rod(1));
  settled = steady_state(rod(3));
  CHECK(settled.measure(TemperatureAt{0}) == 3);
}

TEST_CASE("an interval or a step that cannot move the clock is refused at once") {
  const auto rod = closed_rod(1, unit, 1);
  Stepper stepper{Backward{}, rod, TimeStep{0.1}, 0};
  check_error([&] { stepper.advance_to(1, Every{1e-300, [](const auto&) {}}); },
              {"1e-300", "lost in the rounding"});
  check_error([&] { Stepper{Backward{}, rod, TimeStep{1e-300}, 0}.advance_to(1); },
              {"lost in the rounding"});
  check_error([&] { Stepper{Backward{}, rod, TimeStep{1}, 0}.advance(std::size_t{1} << 62U); },
              {"lost in the rounding"});
  CHECK(stepper.steps() == 0);
}
