// No heat is lost between the times at which a step reads its inputs.

#include <calor/solve.hpp>

#include <cmath>
#include <functional>

#include "support/any_body.hpp"
#include "support/checks.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

namespace {

using Heating = std::function<double(double, Point<1>)>;

constexpr double bar_capacity = 0.1 * 7200 * 440.5;  // J/(m^2 K)

/// Of an insulated bar, after 1000 s.
template <class Scheme>
double mean_rise(Scheme scheme, Curve flux, Heating source, double tolerance) {
  const auto bar = Conduction{Grid{Axis{0.1, 10}}, steel, Ends{Flux{std::move(flux)}, Insulated{}}};
  Stepper stepper{scheme, bar.with_source(std::move(source)), Tolerance{tolerance}, 20};
  stepper.advance_to(1000);
  return stepper.measure(MeanTemperature{}) - 20;
}

/// Of one cell that holds 1e7 J/(m^2 K), after two long steps.
template <class Scheme, class Surface>
double lump_rise(Scheme scheme, const Surface& surface, double start) {
  const Conduction lump{Grid{Axis{1.0, 1}}, Material{1e9, 1e4, 1e3}, Ends{surface, Insulated{}}};
  Stepper stepper{scheme, lump, TimeStep{300}, start};
  stepper.advance_to(1500);
  return stepper.measure(MeanTemperature{}) - start;
}

}  // namespace

TEST_CASE_TEMPLATE("a pulse in a function is found wherever it lies by", Scheme, Backward,
                   CrankNicolson, TrBdf2) {
  const double tolerance = Scheme::order == 1 ? 0.2 : 0.01;
  const Heating none = [](double, Point<1>) { return 0.0; };
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    // The manual's limit is a 64th of the time that the call covers.
    const double width = random.between(16, 40);
    const double from = random.between(0, 950);
    const auto pulse = [=](double t) { return t > from && t < from + width ? 1e5 : 0; };
    const double rise = 1e5 * width / bar_capacity;
    CHECK(mean_rise(Scheme{}, pulse, none, tolerance) == within(rise, tolerance));

    const double place = 0.01 * static_cast<double>(random.count(0, 9));
    const auto in_one_cell = [=](double t, Point<1> p) {
      return p[0] > place && p[0] < place + 0.01 ? 100 * pulse(t) : 0;
    };
    CHECK(mean_rise(Scheme{}, always(0), in_one_cell, tolerance) == within(rise, tolerance));

    const auto on_a_ramp = [=](double t) { return 30 * t + pulse(t) / 20; };
    CHECK(mean_rise(Scheme{}, on_a_ramp, none, tolerance) ==
          within(1.5e7 / bar_capacity + rise / 20, tolerance));
  }
}

TEST_CASE("a pulse in a part of a plant's zone is found") {
  const auto wall = [](double t, Point<1> p) { return t > 300 && t < 320 && p[0] > 0.8 ? 1e3 : 0; };
  const auto tank =
      StreamPlant{Axis{1.0, 10}, std::array{Stream{0, 1e4}}, {}, Inlets{0.0}}.with_zones(
          Zone{0.0, 1.0, Conductance{1}, wall});
  Stepper stepper{TrBdf2{}, tank, Tolerance{0.01}, 0};
  stepper.advance_to(1000);
  CHECK(stepper.field()(0, 9) == within(-1e3 * std::expm1(-0.002) * std::exp(-0.068), 0.01));
}

TEST_CASE_TEMPLATE("Samples bring their true heat through radiation and products with", Scheme,
                   Forward, Heun, Backward, CrankNicolson, TrBdf2, Bdf2) {
  // The lump warms by less than 1 K, and so gives back less than a thousandth.

  const std::vector<double> times{700, 700, 730, 730};
  const double radiated = 30 * stefan_boltzmann * (std::pow(1500, 4) - std::pow(300, 4)) / 1e7;
  CHECK(lump_rise(Scheme{}, Radiation{1, Samples{times, {300, 1500, 1500, 300}}}, 300) ==
        relative(radiated, 1e-3));
  CHECK(lump_rise(Scheme{},
                  Radiation{1, Samples{times, {26.85, 1226.85, 1226.85, 26.85}}, Celsius{}},
                  26.85) == relative(radiated, 1e-3));
  const double by_ramps =
      30 * stefan_boltzmann * ((std::pow(1500, 5) - std::pow(300, 5)) / 6000 - 81e8) / 1e7;
  CHECK(lump_rise(Scheme{}, Radiation{1, Samples{{700, 710, 730}, {300, 1500, 300}}}, 300) ==
        relative(by_ramps, 1e-3));

  const Samples gas{times, {20, 520, 520, 20}};
  CHECK(lump_rise(Scheme{}, Convection{Samples{times, {5, 200, 200, 5}}, gas}, 20) ==
        relative(0.3, 2e-3));
  // The fan runs only when the gas is cold, and then for half of its pulse.
  CHECK(lump_rise(Scheme{}, Convection{Samples{times, {5, 0, 0, 5}}, gas}, 20) == within(0, 1e-9));
  CHECK(lump_rise(Scheme{}, Convection{Samples{{715, 745}, {0, 60}}, gas}, 20) ==
        relative(225 * 500 / 1e7, 1e-2));
}

TEST_CASE("a plant takes in the true heat of a flow and an inlet that pulse together") {
  const std::vector<double> times{100, 100, 130, 130};
  const auto tank =
      StreamPlant{
          Axis{1.0, 1}, std::array{Stream{5, 1e7}}, {}, Inlets{Samples{times, {20, 520, 520, 20}}}}
          .with_flow(0, Samples{times, {5, 200, 200, 5}});
  Stepper stepper{TrBdf2{}, tank, TimeStep{300}, 20};
  stepper.step();
  CHECK(stepper.measure(Outlet{0}) - 20 == relative(0.3, 1e-3));
}
