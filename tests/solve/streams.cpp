#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "support/allocations.hpp"
#include "support/plants.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

TEST_CASE("the laboratory paper's example on five cells") {
  Stepper stepper{TrBdf2{}, paper_pipe(5), TimeStep{1e-3}, 0};
  for (const auto& [time, last] :
       {std::array{1.0, 0.0510492367}, {2.0, 0.1537693357}, {3.0, 0.1820124119}}) {
    stepper.advance_to(time);
    CHECK(stepper.measure(Outlet{0}) == within(last, 1e-7));
  }
  CHECK(steady_state(paper_pipe(5)).measure(Outlet{0}) == within(0.1859344321, 1e-10));
  CHECK(steady_state(paper_pipe(5)).measure(TemperatureAlong{0, 0.4}) == within(25.0 / 49, 1e-15));
}

TEST_CASE("a pipe in either direction, and with no flow") {
  for (const double flow : {0.5, -0.5}) {
    const auto settled = steady_state(water_pipe(flow, 400));
    CHECK(settled.measure(Outlet{0}) == within(78.3452, 1e-4));
    CHECK(settled.measure(TemperatureAlong{0, flow > 0 ? 0.0 : 100.0}) == 80);
    CHECK(settled.measure(Duty{0}) == within(2090 * (78.3452 - 80), 0.3));
  }
  Stepper still{TrBdf2{}, water_pipe(0, 3), TimeStep{10}, 80};
  still.advance_to(3600);
  CHECK(still.measure(TemperatureAlong{0, 20}) == within(66.2149, 5e-5));
}

TEST_CASE("balanced counterflow has no special case") {
  for (const double skew : {1.0, 1 - 1e-15}) {
    const auto balanced = heat_exchanger(CounterFlow{}, Axis{1.0, 200}, Stream{2e4, 1e3},
                                         Stream{2e4 * skew, 1e3}, Conductance{2500}, Inlets{90, 0});
    const auto settled = steady_state(balanced.with_space(VanLeer{}));
    CHECK(settled.measure(Outlet{0}) == within(80, 1e-4));
    CHECK(settled.measure(Outlet{1}) == within(10, 1e-4));
  }
}

TEST_CASE_TEMPLATE("the exchanger's step response, in", Scheme, Heun, TrBdf2, Bdf2) {
  Stepper stepper{Scheme{}, exchanger(CounterFlow{}, 80).with_space(VanLeer{}), TimeStep{0.05}, 0,
                  TrackEnergy{}};
  const Allocations before = allocations();
  stepper.advance_to(15);
  CHECK(allocations().count == before.count);
  CHECK(stepper.measure(Outlet{0}) == within(0.182859, 1e-4));
  CHECK(stepper.measure(Outlet{1}) == within(0.348231, 1e-4));
  CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-11));
}

TEST_CASE("Upwind is first order in space and VanLeer second") {
  const auto order_of = [](auto space) {
    const auto outlet = [&](int refinement) {
      return steady_state(exchanger(CounterFlow{}, 40 * refinement).with_space(space))
          .measure(Outlet{0});
    };
    return convergence(outlet, {.levels = 3, .exact = 0.260199689726}).order;
  };
  CHECK(order_of(Upwind{}) == within(1, 0.05));
  CHECK(order_of(VanLeer{}) == within(2, 0.1));
}

TEST_CASE("VanLeer keeps a front sharp, without overshoot") {
  const auto run = [](auto scheme, auto space, double share) {
    const auto pipe =
        heated_pipe(Axis{1.0, 100}, Stream{1, 1}, Conductance{0}, 0, Inlets{1}).with_space(space);
    Stepper stepper{scheme, pipe, TimeStep{share * max_stable_step(Forward{}, pipe)}, 0};
    stepper.advance_to(0.7);
    const auto smeared = std::ranges::count_if(stepper.field().storage(),
                                               [](double t) { return t > 0.05 && t < 0.95; });
    stepper.advance_to(1.2, Every{0.05, [](const auto& now) {
                                    const auto [low, high] =
                                        std::ranges::minmax(now.field().storage());
                                    CHECK(low > -1e-10);
                                    CHECK(high < 1 + 1e-10);
                                  }});
    return smeared;
  };
  CHECK(run(Heun{}, VanLeer{}, 1) <= 10);
  CHECK(run(Heun{}, Upwind{}, 0.5) >= 25);
  CHECK(run(TrBdf2{}, VanLeer{}, 1) <= 10);
  CHECK(run(Backward{}, VanLeer{}, 30) >= 25);
}

TEST_CASE_TEMPLATE("a flow that stops and reverses stays within its temperatures", Space, Upwind,
                   VanLeer) {
  const auto flow = [](double t) {
    return t < 600 ? 2090.0 : 2090 * -static_cast<double>(t > 4200);
  };
  const auto pipe = water_pipe(0.5, 20).with_flow(0, flow).with_space(Space{});
  const auto run = [&](auto scheme, double step) {
    Stepper stepper{scheme, pipe, TimeStep{step}, 10, TrackEnergy{}};
    stepper.advance_to(6000, Every{100, [](const auto& now) {
                                     const auto [low, high] =
                                         std::ranges::minmax(now.field().storage());
                                     CHECK((low > 10 - 1e-9 && high < 80 + 1e-9));
                                   }});
    CHECK(stepper.measure(Outlet{0}) == stepper.field()(0, 0));
    CHECK(stepper.measure(Outlet{0}) == within(78.3452, 0.01));
    CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
  };
  run(Forward{}, 5);
  run(Backward{}, 50);
}

TEST_CASE("the limit of a stream is the one that really holds") {
  // The shortest wave decays at 2 v / dx + a, where the eigenvalues are all v / dx + a.
  const auto pipe = paper_pipe(200);
  const double limit = max_stable_step(Forward{}, pipe);
  CHECK(limit == relative(2 / 201.0, 1e-14));
  CHECK(max_stable_step(Central{}, pipe) == 0);
  CHECK(max_stable_step(CrankNicolson{}, pipe) == infinite);
  CHECK(max_stable_step(Bdf2{}, pipe) == infinite);
  CHECK(max_stable_step(RungeKutta4{}, pipe) == relative(1.3926 * limit, 1e-4));
  const StabilityReport report = stability(Forward{}, pipe, TimeStep{1.5 * limit});
  CHECK_FALSE(report.stable);
  CHECK(report.spectral_radius == relative(2, 1e-13));
  CHECK(report.slowest_decay_rate == relative(101, 1e-13));
  check_error([&] { return Stepper{Forward{}, pipe, TimeStep{1.01 * limit}, 0}; },
              {"unstable", "0.00995"});

  const auto surge = pipe.with_flow(0, Samples{{0.0, 1.0}, {0.5, 1.5}});
  Stepper stepper{Forward{}, surge, TimeStep{limit / 2}, 0};
  check_error([&] { stepper.advance_to(1); },
              {"unstable", "at t = 0.50", "largest stable step is 0.0049"});
  CHECK(stepper.time() == within(0.505, 0.005));
}

TEST_CASE("on random plants, no field grows below the limit and the shortest wave does above it") {
  Random random{17};
  for (int trial = 0; trial < 8; ++trial) {
    CAPTURE(trial);
    const auto plant = random_plant(random, 120, 0);
    const double limit = max_stable_step(Forward{}, plant);
    const auto peak = [&](double step) {
      xt::xtensor<double, 2> start = xt::zeros<double>({3, 120});
      for (double& value : start) value = random.between(-1, 1);
      Stepper stepper{Forward{}, plant, TimeStep{step}, start, AllowUnstable{}};
      const auto energy = [&] {
        double sum = 0;
        for (std::size_t i = 0; i < 360; ++i)
          sum += plant.streams()[i / 120].heat_capacity * std::pow(stepper.field().data()[i], 2);
        return sum;
      };
      const double first = energy();
      double most = 0;
      for (int n = 0; n < 100; ++n) {
        stepper.step();
        most = std::max(most, energy() / first);
      }
      return most;
    };
    CHECK(peak(limit) <= 1);
    CHECK(peak(1.08 * limit) > 10);
  }
}

TEST_CASE("axial conduction gives Danckwerts' outlet, and a wall stores heat") {
  const double q = std::sqrt(1 + 4 * 2 / 5.0);  // a Peclet number of 5 and an NTU of 2
  const double danckwerts =
      4 * q * std::exp(2.5) /
      (std::pow(1 + q, 2) * std::exp(2.5 * q) - std::pow(1 - q, 2) * std::exp(-2.5 * q));
  const auto pipe = heated_pipe(Axis{1.0, 200}, Stream{1, 1, 0.2}, Conductance{2}, 0, Inlets{1})
                        .with_space(VanLeer{});
  CHECK(steady_state(pipe).measure(Outlet{0}) == within(danckwerts, 1e-4));

  const StreamPlant lined{
      Axis{1.0, 10}, std::array{Stream{1, 2}, Stream{0, 5}}, {{0, 1, Conductance{3}}}, Inlets{1}};
  Stepper stepper{Backward{},           lined,         TimeStep{1},
                  std::array{0.0, 0.5}, TrackEnergy{}, Precision<float>{}};
  stepper.advance(200);
  CHECK(stepper.energy_balance().through_faces == within(2 + 2.5, 1e-4));
  check_error([&] { return stepper.measure(Outlet{1}); }, {"is a wall"});
  check_error([&] { return stepper.measure(Duty{2}); }, {"no stream 2"});
}

TEST_CASE("bad plants are refused") {
  const Axis axis{10.0, 5};
  const Stream load{1, 1};
  const auto zone = [](double from, double to) { return Zone{from, to, Conductance{1}, 900}; };
  check_error([] { return Conductance{-4}; }, {"conductance", "-4"});
  check_error([&] { return tunnel_furnace(axis, Stream{1, -2}, Inlets{0}); },
              {"heat capacity", "-2"});
  check_error(
      [&] {
        return heat_exchanger(CounterFlow{}, axis, load, Stream{-3, 1}, Conductance{1},
                              Inlets{0, 0});
      },
      {"capacity rate", "-3"});
  check_error([&] { return tunnel_furnace(axis, load, Inlets{0}, zone(0, 6), zone(5, 9)); },
              {"overlap from 5 to 6"});
  check_error([&] { return tunnel_furnace(axis, load, Inlets{0}, zone(0, 6), zone(6, 11)); },
              {"zone 1", "6 to 11"});
  check_error([&] { return StreamPlant{axis, std::array{load, load}, {}, Inlets{0}}; },
              {"stream 1", "no inlet"});
  check_error(
      [&] { return StreamPlant{axis, std::array{load}, {{0, 1, Conductance{1}}}, Inlets{0}}; },
      {"joins 0 and 1"});
  check_error(
      [&] { return steady_state(tunnel_furnace(axis, Stream{0, 1}, Inlets{0}, zone(0, 6))); },
      {"no unique steady state", "x = 7"});
}

TEST_CASE("VanLeer's implicit solves converge at a high NTU, within the inlets' range") {
  const auto furnace = [](int cells, double load, double gas, double conductance, double to_wall) {
    return counterflow_furnace(Axis{5.0, cells}, Stream{load, 1e5}, Stream{gas, 1e5},
                               Conductance{conductance}, Inlets{20, 900},
                               Zone{1, 2, Conductance{to_wall}, 600})
        .with_space(VanLeer{});
  };
  Stepper stepper{Backward{}, furnace(60, 2000, 1500, 1e5, 8e3), TimeStep{20}, 20, TrackEnergy{}};
  stepper.advance(30);
  CHECK(stepper.energy_balance().stored == relative(stepper.energy_balance().supplied(), 1e-10));
  CHECK(std::ranges::min(stepper.field().storage()) > 20 - 1e-8);
  const auto settled = steady_state(furnace(10, 3000, 1000, 3e5, 1e3));
  const double from_wall = 500 * (1200 - settled.field()(0, 2) - settled.field()(0, 3));
  CHECK(settled.measure(Duty{0}) + settled.measure(Duty{1}) == relative(from_wall, 1e-9));
}

TEST_CASE("a varying flow is positive in the stream's own direction") {
  const auto same = exchanger(CounterFlow{}, 10).with_flow(1, [](double) { return 3000.0; });
  CHECK(largest_difference(steady_state(same).field(),
                           steady_state(exchanger(CounterFlow{}, 10)).field()) == 0);
}
