// Expected values were computed with SciPy and mpmath, or follow from the formula beside them.

#include <calor/analysis.hpp>

#include <numbers>
#include <sstream>

#include "support/checks.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr Conduction mixed_block{
    Grid{Axis{0.1, 10}, Axis{0.16, 8}, Axis{0.2, 5}}, steel, Ends{Temperature{0}, Insulated{}},
    Ends{Convection{750, 0}, Convection{750, 0}}, Ends{HeldNode{0}, Insulated{}}};
constexpr Conduction held_rod{Grid{Axis{0.1, 10}}, steel, Ends{Temperature{0}, Temperature{0}}};

}  // namespace

static_assert(stability(Forward{}, mixed_block, TimeStep{3.5}).stable);
static_assert(!stability(Forward{}, mixed_block, TimeStep{3.51}).stable);
static_assert(detail::magnitude(max_stable_step(Forward{}, mixed_block) - 3.50588463554) < 1e-11);
static_assert(stability(TrBdf2{}, mixed_block, TimeStep{1000}).rings);
static_assert(stability(Bdf2{}, mixed_block, TimeStep{1000}).stable);
static_assert(max_stable_step(Central{}, mixed_block) == 0);

TEST_CASE("the local poles of the three schemes and of the steady state") {
  const TimeStep step{2};
  const auto forward = local_poles(Forward{}, mixed_block, step);
  CHECK(forward.in_time[0] == within(0.4206394249, 1e-10));
  CHECK(forward.along_axis[0][0] == within({-0.9529285714, 0.3031948841}, 1e-10));
  CHECK(forward.along_axis[0][1] == within({-0.9529285714, -0.3031948841}, 1e-10));
  CHECK(forward.along_axis[2][0] == within(-30.460885299, 1e-9));
  CHECK(forward.along_axis[2][1] == within(-0.0328289868, 1e-10));

  const auto backward = local_poles(Backward{}, mixed_block, step);
  CHECK(backward.in_time[0] == within(0.6331676349, 1e-10));
  CHECK(backward.along_axis[0][0] == within(7.0132703102, 1e-10));
  CHECK(backward.along_axis[0][1] == within(0.1425868326, 1e-10));
  CHECK(backward.along_axis[2][0] == within(114.48497952, 1e-8));
  CHECK(backward.along_axis[2][1] == within(0.0087347703, 1e-10));

  const auto central = local_poles(Central{}, mixed_block, step);
  CHECK(central.in_time[0] == within(-1.7350675778, 1e-10));
  CHECK(central.in_time[1] == within(0.5763464276, 1e-10));

  for (const auto& along : {local_poles(mixed_block).along_axis, central.along_axis}) {
    CHECK(along[0][0] == within(2.1625919068, 1e-10));
    CHECK(along[0][1] == within(0.4624080932, 1e-10));
    CHECK(along[2][0] == within(41.976176963, 1e-9));
    CHECK(along[2][1] == within(0.0238230366, 1e-10));
  }
  static_assert(!SingleLevelScheme<CrankNicolson> && !SingleLevelScheme<TrBdf2>);
}

TEST_CASE("conditions 6, 9, 11 and 12 say where the local poles lie") {
  CHECK(local_conditions(mixed_block, TimeStep{2}).max_step == within(3.4520816327, 1e-10));
  // As printed: dt (1 / dy^2 + 1 / dz^2) < r c d / 2.
  CHECK(local_conditions(mixed_block, TimeStep{2}).along_axis[0].max_step ==
        relative(7200 * 440.5 / 35 / 2 / (2500 + 625), 1e-14));
  for (int i = 1; i < 200; ++i) {
    const TimeStep step{0.1 * i};
    const auto conditions = local_conditions(mixed_block, step);
    const auto local = local_poles(Forward{}, mixed_block, step);
    CHECK(conditions.holds == (local.in_time[0].real() >= 0));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto pole = local.along_axis[axis][0];
      CHECK(conditions.along_axis[axis].holds == (pole.imag() != 0));
      CHECK(conditions.along_axis[axis].holds_as_printed == (pole.imag() != 0 || pole.real() < 0));
    }
  }
}

TEST_CASE("exact spectra in steel") {
  const auto check = [](const auto& model, double slowest, double longest) {
    CHECK(decay_rates(model).front() == relative(slowest, 1e-11));
    CHECK(stability(Forward{}, model, TimeStep{1}).slowest_decay_rate == relative(slowest, 1e-11));
    CHECK(max_stable_step(Forward{}, model) == relative(longest, 1e-11));
  };
  const auto rod = [](auto low, auto high) {
    return Conduction{held_rod.grid(), steel, Ends{low, high}};
  };
  check(rod(HeldNode{0}, HeldNode{0}), 0.00894025680094, 4.62451991803);
  check(held_rod, 0.0108022570921, 4.53085714286);
  check(rod(Insulated{}, Insulated{}), 0, 4.64451655297);
  check(rod(Convection{750, 0}, Insulated{}), 0.00132710747241, 4.64327871323);
  check(mixed_block, 0.00508869355279, 3.50588463554);
}

TEST_CASE("each scheme's limits are the textbook ones") {
  // This rod's fastest rate is 4 and its largest diagonal entry 3, times diffusivity / dx^2.
  const double cell_time = 1e-4 / steel.diffusivity();
  const auto check = [&](auto scheme, double stable, double ringing, double extremes) {
    const StabilityReport report = stability(scheme, held_rod, TimeStep{1});
    CAPTURE(report);
    const auto matches = [&](double step, double expected) {
      return expected == infinite ? step == infinite : step == relative(expected * cell_time, 1e-9);
    };
    CHECK(matches(report.max_stable_step, stable / 4));
    CHECK(matches(report.max_step_without_ringing, ringing / 4));
    CHECK(matches(report.max_step_without_new_extremes, extremes / 3));
  };
  check(Forward{}, 2, 1, 1);
  check(Backward{}, infinite, infinite, infinite);
  check(Central{}, 0, 0, 0);
  check(CrankNicolson{}, infinite, 2, 2);
  check(TrBdf2{}, infinite, 1 + std::numbers::sqrt2, 1 + std::numbers::sqrt2);
  check(Bdf2{}, infinite, 0.5, 0);
  check(AdamsBashforth3{}, 6.0 / 11, 0, 0);
  check(RungeKutta4{}, 2.7852935634, infinite, 0);
}

TEST_CASE("a report prints as a few lines, with limits rounded down") {
  std::ostringstream text;
  text << stability(Forward{}, held_rod, TimeStep{5});
  CHECK(text.str() ==
        "Forward at 5 s: UNSTABLE, rings\n"
        "  spectral radius  1.207087905\n"
        "  stable           up to 4.53085 s\n"
        "  no ringing       up to 2.26542 s\n"
        "  no new extremes  up to 3.02057 s\n"
        "  decay rates      0.0108023 to 0.441418 1/s\n");
}

TEST_CASE("a billion cells are analysed but not listed") {
  constexpr Axis side{1.0, 1000};
  constexpr Ends held{Temperature{0}, Temperature{0}};
  constexpr Conduction cube{Grid{side, side, side}, unit, held, held, held};
  static_assert(stability(Forward{}, cube, TimeStep{1.6e-7}).stable);
  CHECK(max_stable_step(Forward{}, cube) == relative(1e-6 / 6, 1e-14));
  check_error([&] { return poles(Forward{}, cube, TimeStep{1e-7}); },
              {"1000000000", "stability()"});
}
