// Only a header-only program takes the stages for even drives, so they are called directly here.

#include <calor/solve.hpp>

#include <array>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// A trapezoidal stage and a backward one from a random field, and then the steady state.
template <class Solver, detail::Driven How, class Model>
std::array<std::vector<double>, 3> fields_from_stages(const Model& model) {
  const detail::Assembled body = detail::assembled(model);
  detail::SeparableStages<double, Solver, How> stages{body.network};
  Random random{7};
  std::vector<double> start(model.grid().cells());
  for (double& cell : start) cell = random.between(0, 50);
  std::array fields{start, start, start};
  const detail::HeldInputs before{body.inputs, 0};
  const detail::HeldInputs after{body.inputs, 2};
  detail::StepNotes notes;
  for (std::size_t number = 0; number < 2; ++number) {
    const double rate = number == 0 ? 1 : 0;
    const detail::StageTerm<double> term{start.data(), before.moment(), 1, rate};
    REQUIRE(stages.run({{&term, 1}, after.moment(), 2 - rate, fields[number].data()}, notes));
  }
  stages.settle(after.moment(), fields[2].data());
  return fields;
}

/// Returns the steady field.
template <class Solver, class Model>
std::vector<double> check_against_any_drives(const Model& model) {
  const auto even = fields_from_stages<Solver, detail::Driven::evenly>(model);
  const auto general = fields_from_stages<Solver, detail::Driven::anyhow>(model);
  for (std::size_t number = 0; number < even.size(); ++number) {
    for (std::size_t cell = 0; cell < even[number].size(); ++cell)
      CHECK(even[number][cell] == within(general[number][cell], 1e-12));
  }
  return even[2];
}

}  // namespace

TEST_CASE("the stages for even drives agree with those for any") {
  const Material solid{2, 1, 1};
  // At t = 2 the steady flux is 4 (30 - T(0)) + 16 = 2 (T(0) - 10), so T(x) = 26 - 16 x.
  const Ends wall{Convection{4.0, [](double t) { return 15 * t; }} + Flux{16.0}, Temperature{10.0}};
  for (const std::size_t cells : {1U, 2U, 9U}) {
    const Axis across{1.0, cells};
    const auto bar =
        check_against_any_drives<detail::LineSolver>(Conduction{Grid{across}, solid, wall});
    const auto block = check_against_any_drives<detail::SeparableSolver>(
        Conduction{Grid{Axis{1.0, 3}, across, Axis{1.0, 4}}, solid, Periodic{}, wall,
                   Ends{Insulated{}, Flux{0.0}}});
    for (std::size_t cell = 0; cell < block.size(); ++cell) {
      const std::size_t layer = cell / 4 % cells;
      CHECK(bar[layer] == within(26 - 16 * across.centre(layer), 1e-12));
      CHECK(block[cell] == within(26 - 16 * across.centre(layer), 1e-12));
    }
  }
}
