// Flows that rise or jump with the temperature: which state a body ends in, and when it ignites.
// The right values are closed forms, unless a test says otherwise.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <sstream>
#include <tuple>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

const Samples boiling_curve{{30, 100, 250, 500, 900}, {800, 1500, 12000, 600, 450}};

auto wetted_bar(Curve h, double flux) {
  return Conduction{Grid{Axis{0.01, 20}}, steel,
                    Ends{Flux{flux}, Convection{OfTemperature{std::move(h)}, 30.0}}};
}

auto self_heated_bar(Curve source, int cells = 10) {
  return Conduction{Grid{Axis{0.01, cells}}, steel, Ends{Insulated{}, Convection{10.0, 20.0}}}
      .with_source(OfTemperature{std::move(source)});
}

/// The temperature from 100 to 250 at which the curve carries a flux: (70 T - 5500) (T - 30).
double nucleate_boiling(double flux) {
  return (7600 + std::sqrt(7600.0 * 7600 - 280 * (165000 - flux))) / 140;
}

const TemperatureAt wet_face{0.01};

}  // namespace

TEST_CASE("a heated wall boils on the branch that it reaches from cold") {
  for (const double flux : {2e5, 4e5, 1e6, 2.6e6, 2.639e6}) {
    CAPTURE(flux);
    const auto bar = wetted_bar(boiling_curve, flux);
    CHECK(steady_state(bar).measure(wet_face) == within(nucleate_boiling(flux), 1e-6));
    Stepper stepper{Backward{}, bar, TimeStep{1e5}, 30};
    stepper.step();
    CHECK(stepper.report().substeps < 200);
    stepper.advance(3);
    CHECK(stepper.measure(wet_face) == within(nucleate_boiling(flux), 1e-6));
  }
  // The flux is (12000 - 45.6 x) (220 + x) at x above 250. Beyond its peak there is only the film.
  CHECK(steady_state(wetted_bar(boiling_curve, 2.661e6)).measure(wet_face) ==
        within(250 + (1968 - std::sqrt(1968.0 * 1968 - 4 * 45.6 * 21000)) / 91.2, 1e-6));
  CHECK(steady_state(wetted_bar(boiling_curve, 2.662e6)).measure(wet_face) ==
        within(30 + 2.662e6 / 450, 1e-6));
}

TEST_CASE("no step overshoots the peak of a boiling curve from just below the critical flux") {
  for (const double flux : {2.65e6, 2.658e6, 2.661e6}) {
    // The flux is (12000 - 45.6 x) (220 + x) at x above 250.
    const double face = 250 + (1968 - std::sqrt(1968.0 * 1968 - 4 * 45.6 * (flux - 2.64e6))) / 91.2;
    for (double step = 0.7; step < 1e4; step *= sized(1.5, 4.0)) {
      INFO(flux, " in steps of ", step);
      Stepper stepper{TrBdf2{}, wetted_bar(boiling_curve, flux), TimeStep{step}, 30};
      stepper.advance_to(std::max(2000.0, 40 * step));
      CHECK(stepper.measure(wet_face) == within(face, 1e-3));
    }
  }
}

TEST_CASE("a narrow peak in h holds a wall that would otherwise get far hotter") {
  const Samples peak{{99, 100, 101}, {10, 1000, 10}};
  // (10 + 990 x) (69 + x) = 2e4, with x above 99.
  const double rise = (-68320 + std::sqrt(68320.0 * 68320 + 4 * 990 * 19310)) / 1980;
  CHECK(steady_state(wetted_bar(peak, 2e4)).measure(wet_face) == within(99 + rise, 1e-6));
}

TEST_CASE("a wall stays in nucleate boiling below a cliff, on any grid and at any step") {
  // The cliff is far steeper than these half cells conduct. Its top carries 1.2e6 W/m^2.
  for (const double film : {135.0, 150.0}) {
    for (const auto& [conductivity, cells] : {std::pair{400.0, 10}, {1.6, 5}, {1.6, 20}}) {
      for (const double flux : {2e5, 9.6e5, 1.1976e6}) {
        INFO(film, " ", conductivity, " ", cells, " ", flux);
        const Curve h = Samples{{100, 130, film}, {500, 40000, 200}};
        const Conduction wall{Grid{Axis{0.001, cells}}, Material{conductivity, 8000, 400},
                              Ends{Flux{flux}, Convection{OfTemperature{h}, 100.0}}};
        const double slope = 39500.0 / 30;
        const double face = 100 + (std::sqrt(250000 + 4 * slope * flux) - 500) / (2 * slope);
        CHECK(steady_state(wall).measure(TemperatureAt{0.001}) == within(face, 1e-6));
        for (const double step : {1.0, 100.0}) {
          Stepper stepper{TrBdf2{}, wall, TimeStep{step}, 100};
          stepper.advance(40);
          CHECK(stepper.measure(TemperatureAt{0.001}) == within(face, 1e-6));
        }
      }
    }
  }
}

TEST_CASE("a thermostat holds although a reaction would start a little above it") {
  const auto bar = self_heated_bar([](double t) { return t < 70 ? 2e5 * (t < 60 ? 1 : 0) : 2e6; });
  CHECK(steady_state(bar).measure(TemperatureAt{0.0}) == within(60, 1e-4));
  Stepper stepper{TrBdf2{}, bar, TimeStep{5000}, 20};
  stepper.advance(5);
  CHECK(stepper.measure(TemperatureAt{0.0}) == within(60, 1e-4));
}

TEST_CASE("a fine bar settles on a thermostat without a retake") {
  const auto bar =
      Conduction{Grid{Axis{0.01, sized(2000, 100)}}, steel,
                 Ends{Insulated{}, Convection{500.0, 20.0}}}
          .with_source(OfTemperature{Curve{[](double t) { return t < 60 ? 1e7 : 0; }}});
  Stepper stepper{TrBdf2{}, bar, TimeStep{5}, 20};
  for (int step = 0; step < 10; ++step) {
    stepper.step();
    CHECK(stepper.report().substeps == 0);
  }
  CHECK(stepper.measure(TemperatureAt{0.0}) == within(60, 1e-4));
}

TEST_CASE("a quench by tolerance runs through a peak that magnifies its errors for a moment") {
  const Curve h = Samples{{100, 105, 130, 220, 800}, {500, 1500, 40000, 170, 300}};
  const Conduction plate{Grid{Axis{0.005, 20}}, Material{30, 7800, 600},
                         Ends{Insulated{}, Convection{OfTemperature{h}, 100.0}}};
  Stepper stepper{TrBdf2{}, plate, Tolerance{1}, 800};
  std::ostringstream progress;
  stepper.advance_to(1000, ProgressBar{progress});
  CHECK(stepper.measure(MeanTemperature{}) == within(100, 1));
}

TEST_CASE("a tolerance that an ignition has outgrown is refused where the field is shown") {
  // T' = exp(T) from 0 is -log(1 - t).
  const auto lump =
      Conduction{Grid{Axis{1.0, 1}}, unit, Ends{Insulated{}, Insulated{}}}.with_source(
          OfTemperature{Curve{[](double t) { return std::exp(t); }}});
  Stepper stepper{TrBdf2{}, lump, Tolerance{0.01}, 0};
  stepper.advance_to(0.9);
  CHECK(stepper.measure(MeanTemperature{}) == within(std::log(10), 0.01));
  check_error([&] { stepper.advance_to(0.999); }, {"magnifies", "advance_until"});
  CHECK(stepper.advance_until(Above{MeanTemperature{}, 45}, 2).value() == within(1, 1e-3));
}

TEST_CASE("a plate of thousands of cells boils on the same branch as a bar") {
  const Ends sides{Insulated{}, Insulated{}};
  const Conduction plate{Grid{Axis{0.01, sized(65, 8)}, Axis{0.01, sized(64, 4)}},
                         VariableMaterial{Samples{{0, 1000}, {40, 25}}, 7200.0, 440.5},
                         wetted_bar(boiling_curve, 4e5).ends<0>(), sides};
  CHECK(steady_state(plate).measure(TemperatureAt{0.01, 0.005}) ==
        within(nucleate_boiling(4e5), 1e-6));
}

TEST_CASE("a source that rises and then burns out settles where time takes it") {
  const Samples flaring{{120, 130, 200, 210}, {1.5e5, 1e6, 1e6, 0}};
  // The mean source, 1e5 (210 - mean), is 1000 (face - 20); the mean is 0.179 K above the face.
  CHECK(steady_state(self_heated_bar(flaring, 100)).measure(MeanTemperature{}) ==
        within(208.12, 0.005));
  const Samples smouldering{{120, 130, 200, 210}, {0.9e5, 1e6, 1e6, 0}};
  CHECK(steady_state(self_heated_bar(smouldering)).measure(wet_face) == within(110, 1e-7));
}

TEST_CASE("a thermostat holds its temperature, however it is written and stepped") {
  const Curve sharp = [](double t) { return t < 60 ? 1e5 : 0; };
  const Curve sampled = Samples{{60, 60}, {1e5, 0}};
  const Curve steep = [](double t) { return 5e4 * (1 - std::tanh((t - 60) / 1e-4)); };
  for (const Curve& source : {sharp, sampled, steep}) {
    for (const int cells : {1, 10, sized(200, 20)}) {
      CAPTURE(cells);
      const auto bar = self_heated_bar(source, cells);
      const auto check_held = [](const auto& state, double slack) {
        CHECK(state.measure(TemperatureAt{0.0}) == within(60, slack));
        CHECK(state.measure(HeatFlowInto{Face::x_high}) == within(-400, 0.6 + 10 * slack));
      };
      check_held(steady_state(bar), 1e-3);
      Stepper fixed{TrBdf2{}, bar, TimeStep{10}, 59, TrackEnergy{}};
      fixed.advance_to(500);
      check_held(fixed, 1e-3);
      CHECK(fixed.energy_balance().residual() == within(0, 1e-6 * 500 * 400));
      Stepper chosen{TrBdf2{}, bar, Tolerance{0.01}, 59};
      chosen.advance_to(500);
      check_held(chosen, 0.01);
    }
    Stepper chosen{Heun{}, self_heated_bar(source), Tolerance{0.01}, 59.9};
    chosen.advance_to(50);
    CHECK(chosen.measure(TemperatureAt{0.0}) == within(60, 0.01));
    CHECK(chosen.steps() < 20000);
    Stepper forward{Forward{}, self_heated_bar(sharp), TimeStep{0.04}, 59.9};
    forward.advance_to(50);
    CHECK(forward.measure(TemperatureAt{0.0}) == within(60, 0.04 * 1e5 / (7200 * 440.5)));
  }
}

TEST_CASE("an h that jumps with the temperature steps and settles") {
  const Curve up = [](double t) { return t < 100 ? 100 : 1e4; };
  const Curve down = [](double t) { return t < 100 ? 1e4 : 100; };
  for (const auto& [h, flux, face] :
       {std::tuple{up, 1e5, 100.0}, {up, 8e5, 110.0}, {down, 1e5, 40.0}, {down, 8e5, 8030.0}}) {
    const auto bar = wetted_bar(h, flux);
    CHECK(steady_state(bar).measure(wet_face) == within(face, 1e-4));
    Stepper stepper{TrBdf2{}, bar, TimeStep{20}, 30};
    stepper.advance_to(1e4);
    CHECK(stepper.measure(wet_face) == within(face, 1e-4));
  }
}

TEST_CASE("a source that starts only above the temperature of a body at rest stays off") {
  const auto bar = self_heated_bar([](double t) { return t > 20 ? 1e5 : 0; });
  CHECK(steady_state(bar).measure(MeanTemperature{}) == within(20, 1e-12));
  Stepper stepper{TrBdf2{}, bar, TimeStep{10}, 20};
  stepper.advance(10);
  CHECK(stepper.measure(MeanTemperature{}) == within(20, 1e-12));
}

TEST_CASE("a ball of cut cells cools through the boiling curve as a ball of shells does") {
  const Convection water{OfTemperature{boiling_curve}, 30.0};
  Assembly<2> parts;
  parts.add_space("water", Box<2>{{0, -1}, {1, 1}}, water);
  parts.add_solid("ball", Ball<2>{{0, 0}, 0.02}, steel);
  const double width = sized(0.002, 0.005);
  Stepper cut{TrBdf2{}, parts.mesh(Cylindrical{}, Grading{width, width}),
              Tolerance{sized(0.03, 3.0)}, 850};
  Stepper shells{TrBdf2{},
                 Conduction{Grid{Spherical{}, Axis{0.02, 40}}, steel, Ends{Insulated{}, water}},
                 TimeStep{0.05}, 850};
  const Below cooled{MeanTemperature{}, 200};
  CHECK(cut.advance_until(cooled, 600).value() ==
        relative(shells.advance_until(cooled, 600).value(), sized(0.01, 0.1)));
  cut.advance_to(600);
  CHECK(cut.measure(MeanTemperature{}) == within(30, sized(0.03, 3.0)));
}

TEST_CASE("the time to ignition is found, though the body blows up within the step") {
  const auto heap =
      Conduction{Grid{Spherical{}, Axis{0.05, sized(150, 50)}}, Material{0.05, 200, 1000},
                 Ends{Insulated{}, Convection{10.0, 430.0}}}
          .with_source(
              OfTemperature{Curve{[](double t) { return 1.1e18 * std::exp(-15000 / t); }}});
  const Above ignited{TemperatureAt{0.0}, 573};
  const auto check_ignition = [&](auto stepper) {
    // SciPy's Radau method gives 15 994 s.
    CHECK(stepper.advance_until(ignited, 1e5).value() == within(15994, sized(4, 30)));
    CHECK(stepper.measure(ignited.probe) == within(573, 1e-3));
    check_error([&] { stepper.advance_to(1e5); }, {"runaway"});
  };
  check_ignition(Stepper{TrBdf2{}, heap, TimeStep{sized(10.0, 50.0)}, 293});
  check_ignition(Stepper{TrBdf2{}, heap, Tolerance{sized(0.1, 1.0)}, 293});
  check_error([&] { return steady_state(heap); }, {"runaway"});
}
