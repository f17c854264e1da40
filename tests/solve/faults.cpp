// Faults that users of other tools have met.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <numbers>

#include "support/bodies.hpp"
#include "support/checks.hpp"
#include "support/random_body.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a slow blow-up is refused before the first step") {
  CHECK(max_stable_step(Forward{}, textbook_rod) / 0.0025 == within(0.503097, 1e-6));
  check_error([] { return Stepper{Forward{}, textbook_rod, TimeStep{0.0013}, 50}; },
              {"0.0013 s is unstable", "largest stable step is 0.00125774", "AllowUnstable"});
  CHECK_NOTHROW(
      Stepper{Forward{}, textbook_rod, TimeStep{max_stable_step(Forward{}, textbook_rod)}, 50});
}

TEST_CASE("Central is refused, and on request grows as its poles predict") {
  const TimeStep step{0.0005};
  check_error([&] { return Stepper{Central{}, textbook_rod, step, 50}; }, {"No step is stable"});
  Stepper stepper{Central{}, textbook_rod, step, 50, AllowUnstable{}};
  stepper.advance(600);
  const double before = stepper.field()(9);
  stepper.step();
  const double x = 0.2 * 4 * std::pow(std::sin(19 * std::numbers::pi / 40), 2);
  CHECK(stepper.field()(9) / before == relative(-x - std::sqrt(1 + x * x), 1e-9));
  CHECK(stepper.field()(9) / before ==
        relative(-stability(Central{}, textbook_rod, step).spectral_radius, 1e-9));
  stepper.advance(600);
  check_error([&] { return stepper.measure(MeanTemperature{}); }, {"overflowed"});
}

TEST_CASE("ringing is reported") {
  const TimeStep step{0.025};
  Stepper rings{CrankNicolson{}, textbook_rod, step, 50};
  Stepper calm{Backward{}, textbook_rod, step, 50};
  rings.step();
  calm.step();
  CHECK(rings.field()(0) == within(-14.187, 5e-4));
  CHECK(calm.field()(0) == within(13.449, 5e-4));
  CHECK(stability(CrankNicolson{}, textbook_rod, step).rings);
  CHECK_FALSE(stability(Backward{}, textbook_rod, step).rings);
}

TEST_CASE("convection has the right sign on each of the six faces") {
  const auto value_of = [](double value) { return [value](double) { return value; }; };
  struct End {
    AnyBoundary kind;
    decltype(value_of(0)) value;
    [[nodiscard]] Tie tie(EndCell cell) const { return kind.tie(cell); }
  };
  for (std::size_t face = 0; face < 6; ++face) {
    CAPTURE(face);
    const auto end = [&](std::size_t each) {
      using enum AnyBoundary::Kind;
      if (each == face) return End{{convection, 10, {}}, value_of(2)};
      return End{{each / 2 == face / 2 ? temperature : insulated, 0, {}}, value_of(3)};
    };
    const Axis side{1.0, 2};
    const auto settled =
        steady_state(Conduction{Grid{side, side, side}, Material{2, 1, 1}, Ends{end(0), end(1)},
                                Ends{end(2), end(3)}, Ends{end(4), end(5)}});
    Point<3> surface{0.3, 0.3, 0.3};
    surface[face / 2] = static_cast<double>(face % 2);
    CHECK(settled.measure(TemperatureAt{surface}) == within(13.0 / 6, 1e-14));
    CHECK(settled.measure(HeatFlowInto{static_cast<Face>(face)}) == within(-10.0 / 6, 1e-13));
  }
}

TEST_CASE_TEMPLATE("in every stable scheme", Scheme, Forward, Backward, CrankNicolson, TrBdf2,
                   Bdf2) {
  SUBCASE("boundaries are read at the right time and place") {
    const auto exact = [](double t, Point<1> p) { return t + p[0] * p[0] / 2; };
    const Conduction rod{Grid{Axis{1.0, 9}}, unit, Ends{HeldNode{exact}, HeldNode{exact}}};
    Stepper stepper{Scheme{}, rod, TimeStep{0.005}, [&](Point<1> p) { return exact(2, p); },
                    StartTime{2}};
    for (const double end : {2.0123, 2.5}) {
      stepper.advance_to(end);
      for (std::size_t i = 0; i < 9; ++i) {
        CHECK(stepper.field()(i) == within(exact(end, rod.grid().centre({i})), 1e-13));
      }
    }
  }
  SUBCASE("no source is lost, on one and two cells too") {
    for (const int cells : {1, 2, 7}) {
      Stepper stepper{Scheme{}, closed_rod(cells, {1, 1000, 1000}, 1e4), TimeStep{7}, 20};
      stepper.advance_to(100);
      CHECK(stepper.measure(MeanTemperature{}) == within(21, 1e-13));
    }
  }
  SUBCASE("the end time is met") {
    for (const auto& [end, step, count] :
         {std::array{0.3, 0.1, 3.0}, {1.0, 0.1, 10.0}, {1.0, 0.6, 2.0}}) {
      Stepper stepper{Scheme{}, closed_rod(1, unit, 1), TimeStep{step}, 0};
      stepper.advance_to(end);
      CHECK(stepper.time() == end);
      CHECK(static_cast<double>(stepper.steps()) == count);
      CHECK(stepper.field()(0) == within(end, 1e-15));
    }
  }
  SUBCASE("a small wave on a warm body decays like a large one on a cold body") {
    const auto decay = [](double offset, double amplitude) {
      const auto wave = [=](Point<1> p) {
        return offset + amplitude * std::cos(std::numbers::pi * p[0]);
      };
      Stepper stepper{Scheme{}, closed_rod(20, unit, 0), TimeStep{1e-3}, wave};
      stepper.advance(100);
      return (stepper.field()(0) - offset) / amplitude;
    };
    CHECK(decay(300, 1e-4) == relative(decay(0, 1), 1e-7));
    CHECK(decay(0, 1) == relative(std::exp(-0.1 * std::pow(std::numbers::pi, 2)), 1e-2));
  }
}

TEST_CASE("a run in float does not drift") {
  for (const double step : {1e-7, 3.3e-5, 1.1e-3}) {
    Stepper stepper{Forward{}, closed_rod(20, unit, 0), TimeStep{step}, 300.1, Precision<float>{}};
    stepper.advance(20000);
    CHECK(stepper.measure(MeanTemperature{}) == within(300.1, 1e-3));
  }
}

TEST_CASE("an enormous implicit step keeps an insulated body's energy") {
  const auto half_hot = [](Point<1> p) { return p[0] < 0.3 ? 100 : 0; };
  Stepper wide{Backward{}, closed_rod(200, steel, 0), TimeStep{1e18}, half_hot};
  Stepper narrow{Backward{}, closed_rod(200, steel, 0), TimeStep{1e18}, half_hot,
                 Precision<float>{}};
  wide.step();
  narrow.step();
  CHECK(wide.measure(TemperatureAt{1.0}) == within(30, 1e-11));
  CHECK(narrow.measure(TemperatureAt{1.0}) == within(30, 1e-3));
}

TEST_CASE("implicit solves in float stay accurate along a long axis") {
  const Conduction wall{Grid{Axis{0.1, 100000}}, steel,
                        Ends{Temperature{300}, Convection{10, 290}}};
  const double surface = 290 + 10 / (1 + 10 * 0.1 / 35);
  CHECK(steady_state<float>(wall).measure(TemperatureAt{0.1}) == within(surface, 1e-4));
}

TEST_CASE("a multistep scheme is only as stable as its starter") {
  struct Hasty : Bdf2 {
    using Starter [[maybe_unused]] = Forward;
  };
  CHECK(max_stable_step(Hasty{}, textbook_rod) / 0.0025 == within(0.503097, 1e-6));
}
