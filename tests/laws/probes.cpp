// What holds for every probe on every body.

#include <calor/exact.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>
#include <calor/systems/fixed_bar.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "laws/probed_bodies.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// On the outer faces, on cell edges, inside cells, and now and then outside the grid.
template <class Cells>
Point<Cells::dimension> random_place(Random& random, const Cells& grid) {
  Point<Cells::dimension> place{};
  for (std::size_t number = 0; number < Cells::dimension; ++number) {
    const auto& axis = grid.axis(number);
    const std::array choices{axis.edge(0), axis.edge(axis.cells()),
                             axis.edge(random.count(0, axis.cells())),
                             axis.edge(0) + random.between(0, 1) * axis.length(),
                             axis.edge(0) + random.between(-0.2, 1.2) * axis.length()};
    place[number] = choices[random.count(0, choices.size() - 1)];
  }
  return place;
}

template <class Cells>
Box<Cells::dimension> random_probe_box(Random& random, const Cells& grid) {
  Box<Cells::dimension> box{random_place(random, grid), random_place(random, grid)};
  for (std::size_t axis = 0; axis < Cells::dimension; ++axis) {
    if (box.low[axis] > box.high[axis]) std::swap(box.low[axis], box.high[axis]);
  }
  return box;
}

/// Calls `visit(arguments of a probe...)` for boxes, parts, and parts within boxes.
template <class Cells, class Visit>
void for_each_selection(Random& random, const Cells& grid, const std::vector<std::string>& parts,
                        int boxes, const Visit& visit) {
  for (int i = 0; i < boxes; ++i) visit(random_probe_box(random, grid));
  for (const std::string& name : parts) {
    CAPTURE(name);
    visit(name);
    visit(name, random_probe_box(random, grid));
  }
}

template <class Cells, class Visit>
void for_each_random_probe(Random& random, const Cells& grid, const std::vector<std::string>& parts,
                           const Visit& visit) {
  visit(MeanTemperature{});
  for (const std::string& name : parts) {
    visit(TemperatureOf{name});
    visit(OutletOf{name});
  }
  for (std::size_t side = 0; side < 2 * Cells::dimension; ++side) {
    visit(HeatFlowInto{static_cast<Face>(side)});
    visit(HeatFlowFrom{static_cast<Face>(side), random_probe_box(random, grid)});
    visit(TemperatureAt<Cells::dimension>{random_place(random, grid)});
  }
  for_each_selection(random, grid, parts, 4, [&](const auto&... place) {
    visit(MeanTemperatureOf{place...});
    visit(HighestTemperatureOf{place...});
    visit(LowestTemperatureOf{place...});
    visit(HeatFlowFrom{place...});
  });
}

template <class Type>
constexpr bool is_linear_probe =
    !std::same_as<Type, HighestTemperatureOf> && !std::same_as<Type, LowestTemperatureOf>;

/// None if it is refused.
template <class Read>
std::optional<double> reading_or_refusal(const Read& read) {
  try {
    return read();
  } catch (const Error&) {
    return std::nullopt;
  }
}

template <class Read>
void check_same_reading(const char* result, std::optional<double> expected, const Read& read,
                        double tolerance = 1e-10) {
  CAPTURE(std::string{result});
  const std::optional<double> found = reading_or_refusal(read);
  REQUIRE(found.has_value() == expected.has_value());
  if (found && expected)
    CHECK(*found == within(*expected, tolerance * (1e3 + std::abs(*expected))));
}

/// The cells that are no voids, and the nodes that store heat.
template <class Result>
Eigen::VectorXd states_in(const Result& result) {
  const detail::SharedNetwork network = detail::assembled(result.model()).network;
  const std::vector<double> all = laws::field_of(result);
  std::vector<double> cells;
  for (std::size_t flat = 0; flat < network->states(); ++flat) {
    if (!network->is_void(flat)) cells.push_back(all[flat]);
  }
  return Eigen::Map<Eigen::VectorXd>(cells.data(), std::ssize(cells));
}

template <class Model>
Eigen::VectorXd inputs_at_start(const Model& model) {
  const detail::Assembled body = detail::assembled(model);
  Eigen::VectorXd inputs(body.network->numbered_inputs);
  for (Eigen::Index i = 0; i < inputs.size(); ++i)
    inputs[i] = body.inputs[detail::to_size(i)].at(0);
  return inputs;
}

template <class Model>
void check_probes_agree(Random& random, const Model& model, const std::vector<std::string>& parts) {
  const auto settled = steady_state(model);
  const Stepper stepper{Backward{}, model, TimeStep{1}, settled.field()};
  const Eigen::VectorXd inputs = inputs_at_start(model);
  const detail::SharedNetwork network = detail::assembled(model).network;
  const bool is_linear = network->form != detail::Form::nonlinear;
  const bool has_system = !network->has_spots();

  // A small step of every cell and every input, forth and back, for the linearised system.
  constexpr double nudge = 1e-3;
  const auto direction = [&] { return random.between(-nudge, nudge); };
  const Eigen::VectorXd input_nudges = Eigen::VectorXd::NullaryExpr(inputs.size(), direction);
  std::vector<double> above = laws::field_of(settled);
  std::vector<double> below = above;
  for (std::size_t cell = 0; cell < above.size(); ++cell) {
    const double change = direction();
    above[cell] += change;
    below[cell] -= change;
  }
  Stepper forth{Backward{}, model, TimeStep{1}, laws::initial_of(model, above)};
  Stepper back{Backward{}, model, TimeStep{1}, laws::initial_of(model, below)};
  for (Eigen::Index i = 0; i < inputs.size(); ++i) {
    forth.set_input(i, inputs[i] + input_nudges[i]);
    back.set_input(i, inputs[i] - input_nudges[i]);
  }

  for_each_random_probe(random, model.grid(), parts, [&]<class Type>(const Type& probe) {
    const auto expected = reading_or_refusal([&] { return settled.measure(probe); });
    check_same_reading("stepper", expected, [&] { return stepper.measure(probe); });
    if constexpr (BarModel<Model>) {
      if (is_linear) {
        const BatchStepper batch{Backward{}, std::vector{model, model}, TimeStep{1},
                                 settled.field()};
        check_same_reading("batch", expected, [&] { return batch.measure(1, probe); });
      }
    }
    if constexpr (is_linear_probe<Type> && Model::is_linear) {
      if (is_linear && has_system) {
        check_same_reading("system", expected, [&] {
          const auto system = state_space(model, probe);
          return (system.C() * states_in(settled) + system.D() * inputs)[0];
        });
      }
    }
    if constexpr (is_linear_probe<Type>) {
      if (!has_system) return;
      const auto slope = reading_or_refusal(
          [&] { return (forth.measure(probe) - back.measure(probe)) / (2 * nudge); });
      check_same_reading(
          "linearised system", slope,
          [&] {
            const auto system = state_space(model, About{settled.field()}, probe);
            return (system.C() * (states_in(forth) - states_in(settled)) +
                    system.D() * input_nudges)[0] /
                   nudge;
          },
          1e-6);
    }
  });
}

template <class Result>
void check_probes_in_order(Random& random, const Result& result,
                           const std::vector<std::string>& parts) {
  for_each_selection(random, result.model().grid(), parts, 20, [&](const auto&... place) {
    const auto mean =
        reading_or_refusal([&] { return result.measure(MeanTemperatureOf{place...}); });
    if (!mean) return;
    CHECK(result.measure(LowestTemperatureOf{place...}) <= *mean + 1e-11 * std::abs(*mean));
    CHECK(result.measure(HighestTemperatureOf{place...}) >= *mean - 1e-11 * std::abs(*mean));
  });
}

}  // namespace

TEST_CASE("a mean lies between the lowest and the highest temperature of its place") {
  for_each_seeded_body(
      8, /*with_large=*/true,
      []<class Model>(Random& random, const Model& model, const auto& parts) {
        check_probes_in_order(random, steady_state(model), parts);
        const auto rough = [&](Point<Model::dimension>) { return random.between(300, 500); };
        check_probes_in_order(random, Stepper{Backward{}, model, TimeStep{1}, rough}, parts);
      });
}

TEST_CASE("each solid starts at the temperature that ByPart gives it") {
  for_each_seeded_body(1, /*with_large=*/false, [](Random& random, const auto& model, const auto&) {
    if constexpr (requires { model.solids(); }) {
      std::vector<ByPart::Start> starts;
      for (const std::string& name : model.solids())
        starts.emplace_back(name, random.between(300, 500));
      const detail::SharedNetwork network = detail::assembled(model).network;
      for (std::size_t i = 0; network->nodes && i < network->nodes->groups.size(); ++i)
        starts.emplace_back(network->nodes->groups[i].name, 400);
      const Stepper stepper{Backward{}, model, TimeStep{1}, ByPart{starts}};
      for (const auto& [name, temperature] : std::span{starts}.first(model.solids().size()))
        CHECK(stepper.measure(MeanTemperatureOf{name}) == relative(temperature, 1e-12));
    }
  });
}

TEST_CASE("every probe gives the same on every kind of result, or is refused by all") {
  for_each_seeded_body(3, /*with_large=*/false,
                       [](Random& random, const auto& model, const auto& parts) {
                         check_probes_agree(random, model, parts);
                       });
}

TEST_CASE("every probe gives the same on a fixed bar as on a stepper, or is refused by both") {
  constexpr std::size_t cells = 7;
  for (unsigned seed = 0; seed < seeds(40); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const auto bar = random_uniform_bar(random, cells);
    std::array<double, cells> field{};
    for (double& cell : field) cell = random.between(300, 500);
    const Stepper stepper{Backward{}, bar, TimeStep{1}, field};
    const Eigen::VectorXd inputs = inputs_at_start(bar);
    for_each_random_probe(random, bar.grid(), {"no such part"}, [&]<class Type>(const Type& probe) {
      if constexpr (is_linear_probe<Type>) {
        check_same_reading("fixed bar", reading_or_refusal([&] { return stepper.measure(probe); }),
                           [&] {
                             return fixed_bar<double, cells>(bar, TimeStep{1}, probe)
                                 .output(field, {inputs[0], inputs[1], inputs[2]})[0];
                           });
      }
    });
  }
}

// With no source, finite volumes are exact at rest. Probes of a box do not compile on an exact bar.
TEST_CASE(
    "every probe gives the same on an exact bar as on a steady state, or is refused by both") {
  for (unsigned seed = 0; seed < seeds(20); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const auto wall =
        layered_bar({Layer{0.1, conducting(5), 3}, Contact{0.05}, Layer{0.3, unit, 2}},
                    Ends{random_side(random), film(30, 300)});
    const auto settled = steady_state(wall);
    for_each_random_probe(random, wall.grid(), {}, [&]<class Type>(const Type& probe) {
      if constexpr (!detail::SelectionProbe<Type>) {
        check_same_reading(
            "exact bar", reading_or_refusal([&] { return settled.measure(probe); }),
            [&] { return (dc_gain(exact_system(wall, probe)) * inputs_at_start(wall))[0]; });
      }
    });
  }
}
