// The laws of a run, over the table of bodies, with every scheme, in fixed steps and by tolerance.

#include <calor/core/interval.hpp>
#include <cstdlib>

#include <algorithm>
#include <cmath>

#include "laws/table.hpp"

namespace test::laws {
namespace {

using calor::detail::Interval;

/// A body, a way to run it, and where it stands.
struct Trial {
  const Entry& body;
  const Way& way;
  Random random;
  Setup setup = {};

  /// Of the differences of temperature in a run, in K.
  [[nodiscard]] double span() const { return 100 * setup.scale; }
  [[nodiscard]] double tolerance() const { return span() / 50; }

  /// What the rounding of the temperatures themselves may add up to, in K.
  [[nodiscard]] double rounding() const { return 1e-11 * (std::abs(setup.offset) + span()); }

  /// How far from its steady state a body may rest. An explicit step chatters about a thermostat.
  [[nodiscard]] double slack(double step) const {
    if (way.has_tolerance) return tolerance();
    return (way.is_explicit && !body.is_passive ? 10 * step : 1e-8) * span() + rounding();
  }

  /// A step at which every mode decays. Crank and Nicolson's damps the fastest as it does the
  /// slowest. Other implicit ones are from far shorter than the lag to far longer.
  [[nodiscard]] double settling_step() {
    if (way.is_explicit) return body.stable_step * random.between(0.3, 0.45);
    if (way.name == "CrankNicolson") return std::sqrt(2 * body.lag * body.stable_step);
    return body.lag * random.log_between(body.is_large ? 1 : 0.1, 30);
  }

  /// One that follows a transient.
  [[nodiscard]] double short_step() {
    return way.is_explicit ? settling_step() : body.lag * random.log_between(0.05, 0.3);
  }

  [[nodiscard]] std::unique_ptr<Run> start(std::variant<double, Cells> field, double step,
                                           bool tracks_energy = false) const {
    return way.start(
        {setup, std::move(field), way.has_tolerance ? tolerance() : step, tracks_energy});
  }

  /// Half of the time the surroundings are at 0.
  void place_anywhere() {
    setup.start = random.count(0, 1) == 0 ? 0 : random.between(-1e3, 1e3);
    if (body.radiates) return;
    setup.scale = body.is_linear ? random.log_between(1e-6, 1e6) : random.log_between(0.1, 10);
    setup.offset = random.count(0, 1) == 0 ? 0 : setup.scale * random.between(-500, 500);
  }
};

/// Whether an explicit run to a time would take the work of more than a few million cells' steps.
bool is_too_long(const Trial& trial, double duration) {
  const double work = duration / trial.body.stable_step * (trial.way.has_tolerance ? 10 : 1) *
                      (trial.body.is_linear ? 1 : 10);
  return trial.way.is_explicit && trial.body.is_large && work > sized(2e4, 100.0);
}

/// Small bodies meet every way for each seed. Large ones meet a third of them, in turn.
/// CALOR_BODY leaves out the trials whose names do not hold it.
template <class Law>
void hold_all_to(unsigned salt, const Law& law) {
  const unsigned turns = sized(3U, 22U);
  const char* const only = std::getenv("CALOR_BODY");
  for (unsigned seed = 0; seed < seeds(1); ++seed) {
    unsigned number = 0;
    for (const Entry& body : table()) {
      for (const Way& way : body.ways) {
        const unsigned turn = seed + salt + number++;
        if (turn % (body.is_large ? turns : sized(1U, 4U)) != 0) continue;
        if (only != nullptr && (body.name + " with " + way.name).find(only) == std::string::npos)
          continue;
        if (body.is_slow_to_factor && way.has_tolerance && !way.is_explicit) continue;
        INFO(body.name, " with ", way.name, ", seed ", seed);
        Trial trial{body, way, Random{(seed * 8 + salt) * 1000 + number}};
        CHECK_NOTHROW(law(trial));
      }
    }
  }
}

Interval range_of(const Cells& cells) {
  Interval range;
  for (const double cell : cells) {
    if (calor::detail::is_finite(cell)) range.include(cell);
  }
  return range;
}

}  // namespace

TEST_CASE("a body at rest stays there, and a step at rest costs less than one that moves") {
  hold_all_to(0, [](Trial& trial) {
    trial.place_anywhere();
    const double step = trial.settling_step();
    for (const double heating : {0.0, 600.0}) {
      CAPTURE(heating);
      trial.setup.heating = heating;
      trial.setup.has_wind = false;
      const Cells steady = trial.body.steady(trial.setup);
      if (heating == 0 && trial.body.is_passive) {
        CHECK(range_of(steady).low == within(trial.setup.offset, trial.rounding()));
        CHECK(range_of(steady).high == within(trial.setup.offset, trial.rounding()));
      }
      const auto resting = trial.start(steady, step);
      const auto moving = trial.start(trial.setup.temperature(100), step);
      for (int count = 0; count < 12; ++count) {
        resting->step();
        CHECK(resting->report().substeps == 0);
      }
      CHECK(largest_solid_difference(resting->cells(), steady) <= trial.slack(step));
      if (trial.way.has_tolerance) continue;
      moving->step();
      CHECK(resting->report().iterations <= moving->report().iterations);
    }
  });
}

TEST_CASE("a body that is not at rest ends at its steady state, and runs on") {
  hold_all_to(1, [](Trial& trial) {
    trial.place_anywhere();
    trial.setup.heating = trial.random.count(0, 1) == 0 ? 0 : 600;
    const double step = trial.settling_step();
    // An implicit step of any length more than halves every mode that outlasts it. Explicit ones
    // follow the decay itself, which leaves 1e-11 after 25 lags.

    const double duration =
        0.2 + (trial.way.is_explicit ? 25 * trial.body.lag : 60 * std::max(trial.body.lag, step));
    if (is_too_long(trial, duration)) return;
    const auto run = trial.start(trial.setup.temperature(100), step);
    run->advance_to(trial.setup.start + duration);
    CHECK(largest_solid_difference(run->cells(), trial.body.steady(trial.setup)) <=
          trial.slack(step));
  });
}

TEST_CASE("shifting or scaling the temperatures, or shifting the time, changes nothing else") {
  hold_all_to(2, [](Trial& trial) {
    const double step = trial.short_step();
    const double duration = is_too_long(trial, 0.1) ? 30 * step : 0.1;
    trial.setup.heating = 100;
    trial.setup.pulse = 1000;
    const auto degrees_at_end = [&] {
      const auto run = trial.start(trial.setup.temperature(60), step);
      run->advance_to(trial.setup.start + duration);
      Cells cells = run->cells();
      for (double& cell : cells) cell = (cell - trial.setup.offset) / trial.setup.scale;
      return cells;
    };
    const Cells plain = degrees_at_end();
    trial.place_anywhere();
    // Each of two runs by tolerance has its own error, and a jump's ramp is as wide as 1e-9 of its
    // temperature.
    double allowed = trial.body.is_linear ? 1e-9 : 1e-6;
    if (!trial.body.is_passive) allowed = trial.way.is_explicit ? 10 * step : 1e-5;
    if (trial.way.has_tolerance) allowed = 2 * trial.tolerance() / trial.span();
    CHECK(largest_solid_difference(degrees_at_end(), plain) <= 100 * allowed);
  });
}

TEST_CASE("the heat that was put in is the heat that is stored") {
  hold_all_to(3, [](Trial& trial) {
    trial.place_anywhere();
    const double step = trial.random.count(0, 1) == 0 ? trial.short_step() : trial.settling_step();
    const double duration = is_too_long(trial, 0.1) ? 30 * step : std::max(0.1, 2 * step);
    trial.setup.pulse = 1000;
    trial.setup.pulse_times = {duration * trial.random.between(0, 0.4),
                               duration * trial.random.between(0.5, 0.6)};
    const auto run = trial.start(trial.setup.temperature(30), step, true);
    run->advance_to(trial.setup.start + duration);
    const auto [from, to] = trial.setup.pulse_times;
    const double heat = trial.setup.scale * trial.setup.pulse * (to - from);
    const calor::EnergyBalance energy = run->energy();
    CHECK(energy.residual() == within(0, 1e-8 * (heat + trial.span())));
    if (trial.body.has_only_its_source) CHECK(energy.from_source == relative(heat, 1e-8));
  });
}

TEST_CASE("a passive body stays between its start and its surroundings") {
  hold_all_to(4, [](Trial& trial) {
    // A long step of second order may overshoot in a linear body, as the manual says.
    const bool may_overshoot = trial.body.is_linear_in_time && !trial.way.is_explicit &&
                               !trial.way.has_tolerance && trial.way.name != "Backward" &&
                               trial.way.name != "Exponential";
    if (!trial.body.is_passive || may_overshoot) return;
    trial.place_anywhere();
    const auto run = trial.start(trial.setup.temperature(100), trial.settling_step());
    const double slack = trial.way.has_tolerance ? trial.tolerance() : 1e-6 * trial.span();
    for (int count = 0; count < (trial.way.has_tolerance || trial.way.is_explicit ? 40 : 6);
         ++count) {
      run->step();
      const Interval range = range_of(run->cells());
      CHECK(range.low >= trial.setup.offset - slack);
      CHECK(range.high <= trial.setup.temperature(100) + slack);
    }
  });
}

}  // namespace test::laws
