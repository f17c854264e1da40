// Boundaries and sources that follow the time, the place or the temperature.

#include <calor/solve.hpp>

#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "support/allocations.hpp"
#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

using AnyCurve = std::function<double(double)>;

/// So good a conductor that it has one temperature, with 1 J/K behind each m^2 of its face.
template <class Surface>
auto lump_with(const Surface& surface) {
  return Conduction{Grid{Axis{1, 3}}, Material{1e8, 1, 1}, Ends{Insulated{}, surface}};
}

auto reacting_slab(double strength) {
  return Conduction{Grid{Axis{1, 200}}, unit, Ends{Insulated{}, Temperature{0}}}.with_source(
      OfTemperature{
          AnyCurve{[=](double temperature) { return strength * std::exp(temperature); }}});
}

}  // namespace

TEST_CASE("a film that follows the time cools a lump by its integral, in every way to run") {
  const auto lump =
      lump_with(Convection{AnyCurve{[](double t) { return 1 + std::sin(3 * t); }}, 20});
  const double exact = 20 + 80 * std::exp(-2 - (1 - std::cos(6)) / 3);
  const auto error = [&](double step) {
    Stepper stepper{TrBdf2{}, lump, TimeStep{step}, 100, TrackEnergy{}};
    stepper.step();
    const std::size_t before = allocations().count;
    stepper.advance_to(2);
    CHECK(allocations().count == before);
    CHECK(stepper.energy_balance().residual() == within(0, 1e-6));
    CHECK(stepper.measure(HeatFlowInto{Face::x_high}) ==
          relative((1 + std::sin(6)) * (20 - exact), 1e-2));
    return stepper.measure(MeanTemperature{}) - exact;
  };
  CHECK(std::log2(error(0.02) / error(0.01)) == within(2, 0.05));
  Stepper chosen{TrBdf2{}, lump, Tolerance{1e-3}, 100};
  chosen.advance_to(2);
  CHECK(chosen.measure(MeanTemperature{}) == within(exact, 1e-3));
  check_error(
      [&] {
        Stepper{TrBdf2{}, lump_with(Convection{AnyCurve{[](double t) { return 1 - t; }}, 20}),
                TimeStep{2}, 100}
            .step();
      },
      {"must not be negative"});
  check_error([] { return lump_with(Convection{Samples{{0, 1}, {1, -1}}, 20}); }, {"not negative"});
}

TEST_CASE("a bar's direct solve under a varying film is Newton's") {
  const Samples wind{{0, 3600, 3600, 9000}, {4, 25, 0, 60}};
  const Samples air{{0, 9000}, {-5, 10}};
  const Material brick{0.8, 1800, 840};
  Stepper direct{
      TrBdf2{},
      layered_bar({Layer{0.1, brick, 12}}, Ends{Convection{wind, air}, Convection{8, 20}}),
      TimeStep{600}, 15};
  Stepper iterated{TrBdf2{},
                   layered_bar({Layer{0.1, VariableMaterial{0.8, 1800, 840}, 12}},
                               Ends{Convection{wind, air}, Convection{8, 20}}),
                   TimeStep{600}, 15};
  direct.advance(20);
  iterated.advance(20);
  CHECK(direct.report().iterations == 0);
  CHECK(iterated.report().iterations > 0);
  CHECK(largest_difference(direct.field(), iterated.field()) < 1e-7);
}

TEST_CASE("a film that differs along a face draws by its own h at each place") {
  Assembly<2> parts;
  parts.add_solid("strip", Box<2>{{0, 0}, {1, 0.1}}, AnisotropicMaterial{{1e-12, 2, 1}, 1, 1});
  parts.add_space("base", Box<2>{{0, -1}, {1, 0}}, Temperature{50});
  parts.add_space("jet", Box<2>{{0, 0.1}, {1, 1}},
                  Convection{[](double, Point<2> p) { return 100 * p[0]; }, 10});
  // The integral of 40 / (0.05 + 1 / (100 x)).
  CHECK(steady_state(parts.mesh(Grading{0.005, 0.005})).measure(HeatFlowFrom{"base"}) ==
        relative(800 * (1 - std::log(6) / 5), 2e-5));
}

TEST_CASE("a film and a flux follow the temperature of the surface") {
  // h = 2 T^(1/4) and T = (T0^(-1/4) + t / 2)^-4.
  Stepper natural{TrBdf2{},
                  lump_with(Convection{
                      OfTemperature{AnyCurve{[](double t) { return 2 * std::pow(t, 0.25); }}}, 0}),
                  Tolerance{1e-4}, 81};
  natural.advance_to(1);
  CHECK(natural.measure(MeanTemperature{}) == within(std::pow(1.0 / 3 + 0.5, -4), 1e-4));

  // The surface is at 5, where 25 W/m^2 leave it, behind 0.2 m^2 K/W from 10.
  const Flux losing{OfTemperature{AnyCurve{[](double t) { return -t * t; }}}};
  CHECK(steady_state(Conduction{Grid{Axis{0.2, 2}}, unit, Ends{Temperature{10}, losing}})
            .measure(TemperatureAt{0.2}) == within(5, 1e-9));
}

TEST_CASE("a quench passes through a boiling curve's peak in long steps") {
  const Samples boiling{{30, 100, 250, 500, 900}, {500, 1500, 15000, 400, 300}};
  const Conduction plate{Grid{Axis{0.01, 20}}, steel,
                         Ends{Insulated{}, Convection{OfTemperature{boiling}, 30}}};
  Stepper fine{Heun{}, plate, TimeStep{0.005}, 850};
  Stepper chosen{TrBdf2{}, plate, Tolerance{1}, 850};
  Stepper long_steps{Backward{}, plate, TimeStep{10}, 850, TrackEnergy{}};
  const Below cooled{TemperatureAt{0.0}, 300};
  if (sized(true, false))
    CHECK(chosen.advance_until(cooled, 600).value() ==
          relative(fine.advance_until(cooled, 600).value(), 3e-3));
  long_steps.advance_to(900);
  CHECK(long_steps.measure(MeanTemperature{}) == within(30, 0.01));
  CHECK(long_steps.energy_balance().residual() == within(0, 1e-8 * 2.6e7));
}

TEST_CASE("a reacting slab settles below Frank-Kamenetskii's limit, and runs away above it") {
  CHECK(steady_state(reacting_slab(0.8)).measure(TemperatureAt{0.0}) == within(0.746459, 3e-5));
  CHECK(steady_state(reacting_slab(0.878)).measure(TemperatureAt{0.0}) < 1.186842);
  check_error([] { return steady_state(reacting_slab(0.879)); }, {"runaway"});
  check_error([] { return steady_state(reacting_slab(5)); }, {"runaway"});
  for (const double step : {0.05, 10.0}) {
    Stepper stepper{TrBdf2{}, reacting_slab(1.5), TimeStep{step}, 0};
    check_error([&] { stepper.advance_to(50); }, {"runaway"});
    CHECK(stepper.time() < 2);
    CHECK(stepper.measure(TemperatureAt{0.0}) < 10);
  }
  check_error([] { Stepper{TrBdf2{}, reacting_slab(1.5), Tolerance{0.01}, 0}.advance_to(50); },
              {"runaway"});
}

TEST_CASE("an exchange keeps a body linear: perfused muscle, and a fin") {
  const auto limb =
      layered_bar({Layer{0.03, conducting(0.5), 300}, Layer{0.003, conducting(0.3), 5}},
                  Ends{Temperature{37}, Convection{7.9, 24}})
          .with_source(InLayer{0, 700}, InLayer{0, Exchange{1800, 37}});
  static_assert(limb.is_linear);
  const auto settled = steady_state(limb);
  CHECK(settled.measure(TemperatureAt{0.03}) == within(34.774, 1e-3));
  CHECK(settled.measure(HeatFlowInto{Face::x_high}) == within(-78.88, 1e-2));

  const auto fin =
      Conduction{Grid{Axis{1, 40}}, unit, Ends{Temperature{1}, Insulated{}}}.with_source(
          Exchange{4, 0});
  Stepper forward{Forward{}, fin, TimeStep{max_stable_step(Forward{}, fin)}, 0, TrackEnergy{}};
  forward.advance_to(sized(2.0, 1.5));
  CHECK(forward.measure(TemperatureAt{0.9}) == relative(std::cosh(0.2) / std::cosh(2), 1e-3));
  CHECK(forward.energy_balance().residual() == within(0, 1e-12));
}

TEST_CASE("radiation in Celsius is radiation in kelvin") {
  Stepper kelvin{TrBdf2{}, lump_with(Radiation{0.9, 233.15}), TimeStep{0.01}, 573.15};
  Stepper celsius{TrBdf2{}, lump_with(Radiation{0.9, -40, Celsius{}}), TimeStep{0.01}, 300};
  kelvin.advance(100);
  celsius.advance(100);
  CHECK(celsius.measure(MeanTemperature{}) < 0);
  CHECK(celsius.measure(MeanTemperature{}) ==
        within(kelvin.measure(MeanTemperature{}) - 273.15, 1e-6));
  check_error([] { return lump_with(Radiation{0.9, -5}); }, {"kelvin", "Celsius{}"});
  check_error([] { return lump_with(Radiation{0.9, -300, Celsius{}}); }, {"-273.15"});
}

TEST_CASE("a range of sources is the same sources one by one") {
  const Conduction bar{Grid{Axis{1, 7}}, unit, Ends{Temperature{0}, Insulated{}}};
  const std::vector heaters{Within{Point<1>{0.1}, Point<1>{0.3}, 5},
                            Within{Point<1>{0.25}, Point<1>{0.9}, -2}};
  CHECK(largest_difference(steady_state(bar.with_source(heaters, 1)).field(),
                           steady_state(bar.with_source(heaters[0], heaters[1], 1)).field()) <
        1e-15);
  CHECK(steady_state(bar.with_source(decltype(heaters){}, 1)).measure(HeatFlowInto{Face::x_low}) ==
        relative(-1, 1e-14));
}
