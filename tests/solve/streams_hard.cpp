// Plants on which solves stall and duties cancel.

#include <calor/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// Two streams and a wall, with rates and conductances over seven decades.
auto stiff_plant(Random& random, double offset) {
  const auto sometimes = [&](double share, double value) {
    return random.between(0, 1) < share ? value : 0;
  };
  const auto flowing = [&] {
    const double direction = random.between(-1, 1);
    return Stream{std::copysign(random.log_between(0.03, 30), direction),
                  random.log_between(0.01, 100), sometimes(0.2, random.log_between(1e-5, 1))};
  };
  const auto link = [&] { return Conductance{sometimes(0.7, random.log_between(1e-2, 1e5))}; };
  const auto level = [&] { return offset + random.between(-1, 1); };
  const StreamPlant bare{
      Axis{1.0, static_cast<int>(random.log_between(2, 120))},
      std::array{flowing(), flowing(), Stream{0, 1, sometimes(0.7, random.log_between(1e-6, 0.1))}},
      {{0, 1, link()}, {0, 2, Conductance{random.log_between(1e-2, 1e3)}}, {1, 2, link()}},
      Inlets{level(), level()}};
  const Zone first{random.between(0, 0.2), random.between(0.25, 0.5), std::array{link(), link()},
                   level()};
  const Zone second{random.between(0.5, 0.7), random.between(0.75, 1), link(), level()};
  return bare.with_zones(first, second).with_space(VanLeer{});
}

auto condenser(Stream steam, const Samples& inlet, double water = 0) {
  return heat_exchanger(CounterFlow{}, Axis{5.0, 50}, steam, Stream{2000, 20000}, Conductance{4000},
                        Inlets{inlet, water});
}

const Samples ninety{{0.0}, {90.0}};

/// Of 50 stirred zones against a wall at 90.
const double condenser_duty = -2000 * 90 * (1 - std::pow(1 + 2.0 / 50, -50));

}  // namespace

TEST_CASE("VanLeer's implicit solves satisfy the explicit scheme's own equations") {
  for (unsigned seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const double offset = seed % 2 == 0 ? 0 : 300;
    const auto plant = stiff_plant(random, offset);
    const std::size_t count = detail::cell_count(plant);
    const std::size_t cells = plant.axis().cells();
    detail::StreamEngine<std::remove_const_t<decltype(plant)>, double, true> engine{plant};
    std::vector<double> before(count);
    std::vector<double> after(count);
    const auto check_balance = [&](double shift, const detail::SolveLog& log) {
      std::vector<double> rates(count);
      detail::add_stream_rates<VanLeer>(plant, detail::state_at(plant, after.data(), 0), 0, 1,
                                        rates.data());
      double worst = 0;  // K
      for (std::size_t cell = 0; cell < count; ++cell) {
        const Stream& stream = plant.streams()[cell / cells];
        const double capacity = detail::cell_capacity(plant, cell / cells);
        const double conductance = std::abs(stream.capacity_rate) + shift * capacity +
                                   stream.axial_conduction * static_cast<double>(cells) +
                                   detail::conductance_of(plant, cell / cells);
        worst = std::max(worst, std::abs(rates[cell] + shift * (before[cell] - after[cell])) *
                                    capacity / conductance);
      }
      CHECK(worst < 1e-9);
      CHECK(std::ranges::min(after) > offset - 1 - 1e-7);
      CHECK(std::ranges::max(after) < offset + 1 + 1e-7);
      CHECK(log.residual < 1e-9);
      CHECK(log.iterations > 0);
    };
    check_balance(0, engine.settle(0.0, after.data()));
    double level = offset;
    for (double& cell : after)
      cell = level = random.between(0, 1) < 0.2 ? offset + random.between(-1, 1) : level;
    const double step = random.log_between(1e-3, 1e4);
    for (int n = 0; n < 3; ++n) {
      before = after;
      const std::array terms{detail::StageTerm<double>{before.data(), 0.0, 1, 0}};
      detail::StepNotes notes;
      REQUIRE(engine.run({terms, 0.0, step, after.data()}, notes));
      check_balance(1 / step, notes.log);
    }
  }
}

TEST_CASE("a steady duty survives any contrast of capacity rates") {
  for (const double rate : {1e14, 1e17, 1e20, 1e100}) {
    CAPTURE(rate);
    for (const double capacity : {2e4, 10 * rate}) {
      const auto settled = steady_state(condenser({rate, capacity}, ninety));
      CHECK(settled.measure(Duty{0}) == relative(condenser_duty, 1e-10));
      CHECK(settled.measure(Duty{1}) == relative(-condenser_duty, 1e-10));
    }
    const auto trickle = steady_state(condenser({1 / rate, 2e4}, ninety, 10));
    CHECK(trickle.measure(Duty{0}) == relative(-80 / rate, 1e-10));
    CHECK(trickle.measure(Duty{1}) == relative(80 / rate, 1e-10));
  }
  const auto fine = condenser({1e20, 2e4}, ninety).with_cells(400).with_space(VanLeer{});
  CHECK(steady_state(fine).measure(Duty{0}) == within(180000 * std::expm1(-2.0), 1));
}

TEST_CASE("in a run, a huge stream's duty is what it gives and stores, and energy balances") {
  for (const double rate : {1e12, 1e16, 1e20, 1e100}) {
    CAPTURE(rate);
    Stepper stepper{TrBdf2{}, condenser({rate, 2e4}, Samples{{200.0, 300.0}, {90.0, 100.0}}),
                    TimeStep{0.5}, 0, TrackEnergy{}};
    const auto given = [&] {
      double sum = 0;
      for (std::size_t i = 0; i < 50; ++i) sum += stepper.field()(0, i) - stepper.field()(1, i);
      return 4000 * sum / 50;
    };
    stepper.advance_to(3);
    CHECK(stepper.measure(Duty{0}) == relative(-given(), 1e-6));
    stepper.advance_to(200);
    CHECK(stepper.measure(Duty{0}) == relative(condenser_duty, 1e-7));
    const double in_water = 20000 * (90 + condenser_duty / 4000);
    CHECK(stepper.energy_balance().through_faces == relative(2e4 * 90 + in_water, 1e-7));
    stepper.advance_to(250);
    CHECK(stepper.measure(Duty{0}) == relative(-given() - 2e4 * 0.1, 1e-6));
    CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
  }
}

TEST_CASE("a duty that neither reading holds is an error") {
  Stepper stepper{TrBdf2{}, condenser({1e20, 1e21}, ninety), TimeStep{0.5}, std::array{90.0, 0.0}};
  CHECK(stepper.measure(Duty{0}) == 0);
  stepper.advance_to(3);
  check_error([&] { return stepper.measure(Duty{0}); }, {"lost in rounding", "10 s"});
  stepper.advance_to(200);
  CHECK(stepper.measure(Duty{0}) == relative(condenser_duty, 1e-9));
}
