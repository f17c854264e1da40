// Stacks of layers are solved directly, against the textbook and against the iterative solver.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "support/block.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// Up to 40 materials over six decades, along any axis. Every third stack is thin beside its
/// length.
Block random_stack(Random& random, unsigned seed) {
  const std::size_t across = seed % 3;
  const bool is_thin = seed / 3 % 3 == 0;
  const auto axis = [&](std::size_t number) {
    const std::size_t longest = is_thin && number == (across + 1) % 3 ? 40 : 0;
    std::vector<double> edges{0};
    for (std::size_t cells = std::max(longest, random.count(number == across ? 2 : 1, 5));
         cells > 0; --cells)
      edges.push_back(edges.back() + random.log_between(0.1, 1));
    return GradedAxis{edges};
  };
  Block stack{{axis(0), axis(1), axis(2)}, {}};
  std::vector<AnisotropicMaterial> layers;
  for (std::size_t layer = 0; layer < stack.axes[across].cells(); ++layer) {
    const double k = random.log_between(1e-3, 1e3);
    layers.push_back({{k, 2 * k, 4 * k}, 1, random.log_between(0.1, 10)});
    layers.back().conductivity[across] = random.log_between(1e-3, 1e3);
  }
  stack.material = [=, line = stack.axes[across]](Point<3> p) {
    return layers[line.cell_at(p[across])];
  };
  for (std::size_t face = 0; face < 6; ++face) {
    const double value = random.between(-1, 1);
    stack.sides[face] = random.count(0, 1) == 0 ? held(value) : heated(1e-3 * value);
  }
  stack.sides[2 * across] = film(random.log_between(1e-2, 1e2), 1);
  stack.heating = 0.1;
  return stack;
}

}  // namespace

TEST_CASE("a stack of layers settles and steps with no iteration, along any axis") {
  for (unsigned seed = 0; seed < seeds(36); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const Block stack = random_stack(random, seed);
    const auto settled = steady_state(stack.model());
    const double size =
        1 + largest_difference(settled.field(), std::vector<double>(settled.field().size()));
    CHECK(settled.report().iterations == 0);
    CHECK(stack.imbalance(settled.field().data()) < 1e-11 * size);
    const double step = random.log_between(1e-3, 1e3);
    Stepper direct{TrBdf2{}, stack.model(), TimeStep{step}, 0.5};
    Stepper iterated{TrBdf2{}, stack.flawed().model(), TimeStep{step}, 0.5};
    direct.advance_to(2.5 * step);
    iterated.advance_to(2.5 * step);
    CHECK(direct.report().iterations == 0);
    CHECK(largest_difference(direct.field(), iterated.field()) < 1e-8 * size);
  }
}

TEST_CASE("a stack's poles are exact, and so is an exponential step") {
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    CAPTURE(seed);
    Random random{100 + seed};
    const Block stack = random_stack(random, seed);
    const std::vector<double> rates = decay_rates(stack.model());
    double trace = 0;
    double largest = 0;
    for (const Block::Cell& cell : stack.balance(rates.data())) {
      trace += static_cast<double>(cell.conductance / cell.capacity);
      largest = std::max(largest, static_cast<double>(cell.conductance / cell.capacity));
    }
    CHECK(std::accumulate(rates.begin(), rates.end(), 0.0) == relative(trace, 1e-12));

    // Beyond a decay of 2.4 the growth of TrBdf2 has a peak, beside which a mode must be found.
    const TimeStep step{random.log_between(3, 10) / rates[0]};
    const StabilityReport report = stability(TrBdf2{}, stack.model(), step);
    double radius = 0;
    for (const auto& pole : poles(TrBdf2{}, stack.model(), step))
      radius = std::max(radius, std::abs(pole));
    CHECK(report.is_exact);
    CHECK(report.spectral_radius == relative(radius, 1e-9));
    CHECK(report.slowest_decay_rate == relative(rates.front(), 1e-12));
    CHECK(report.fastest_decay_rate == relative(rates.back(), 1e-12));
    CHECK(stability(Forward{}, stack.model(), step).max_step_without_new_extremes ==
          relative(1 / largest, 1e-12));
    const StabilityReport bounds = stability(TrBdf2{}, stack.flawed().model(), step);
    CHECK(bounds.slowest_decay_rate == relative(rates.front(), 1e-3));
    CHECK(bounds.fastest_decay_rate == relative(rates.back(), 0.015));

    const double end = 0.1 / rates[0];
    Stepper exact{Exponential{}, stack.model(), TimeStep{end}, 0.5};
    Stepper stepped{TrBdf2{}, stack.model(), TimeStep{end / 200}, 0.5};
    exact.step();
    stepped.advance(200);
    const double size = 1 + largest_difference(exact.field(), std::vector<double>(rates.size()));
    CHECK(largest_difference(exact.field(), stepped.field()) < 1e-5 * size);
  }
}

TEST_CASE("a film on the side of the layers, or a flaw in one, leaves no exact modes") {
  Random random{5};
  Block stack = random_stack(random, 2);
  check_error([&] { return decay_rates(stack.flawed().model()); }, {"decay_rates", "separable"});
  stack.sides[0] = film(3, 1);
  check_error([&] { return Stepper{Exponential{}, stack.model(), TimeStep{1}, 0}; },
              {"Exponential", "film"});
  CHECK(stack.imbalance(steady_state(stack.model()).field().data()) < 1e-10);
}
