// Expected values were computed with SciPy and mpmath, or follow from the formula beside them.

#include <calor/exact/stream_steps.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <vector>

#include "support/plants.hpp"
#include "support/systems.hpp"

using namespace calor;
using namespace test;

namespace {

template <class Inlet>
auto two_zone_furnace(int cells, double rate, Inlet inlet) {
  return tunnel_furnace(Axis{10.0, cells}, Stream{rate, 30}, Inlets{inlet},
                        Zone{1, 4.5, Conductance{2}, 600}, Zone{4.5, 9, Conductance{5}, 900});
}

}  // namespace

TEST_CASE("a pipe's exact outlet has its true delay") {
  const auto exact = exact_solution(paper_pipe(5), 0);
  CHECK(exact.measure(Outlet{0}, 1.999999) == 0);
  CHECK(exact.measure(Outlet{0}, 2.000001) == within(0.1353352832, 1e-10));
  CHECK(step_response(exact_system(paper_pipe(5), Outlet{0}), 1.999999)(0, 0) == 0);
  CHECK(step_response(exact_system(paper_pipe(5), Outlet{0}), 1)(0, 1) ==
        relative(-std::expm1(-1.0), 1e-14));
  for (const double flow : {0.5, -0.5}) {
    CHECK(exact_steady_state(water_pipe(flow, 1)).measure(Outlet{0}) == within(78.3452, 5e-5));
    CHECK(exact_solution(water_pipe(flow, 1), 10).measure(Outlet{0}, 392.698) == within(10, 1e-12));
    CHECK(exact_solution(water_pipe(flow, 1), 10).measure(Outlet{0}, 392.7) ==
          within(78.3452, 5e-5));
  }
  CHECK(exact_solution(water_pipe(0, 1), 80).measure(Outlet{0}, 3600) == within(66.2149, 5e-5));
  CHECK(exact_steady_state(water_pipe(0, 1)).measure(Outlet{0}) == within(10, 1e-10));
}

TEST_CASE("the three terms of a pipe and of a furnace") {
  const std::complex<double> s{0.2, 1.5};
  const LaplaceTerms pipe = laplace_terms(paper_pipe(1), s, 0.75);
  const std::complex<double> delayed = std::exp(-1.5 * (s + 1.0));
  CHECK(pipe.inlet == relative(delayed, 1e-14));
  CHECK(pipe.initial == relative((1.0 - delayed) / (s + 1.0), 1e-14));
  CHECK(pipe.zones[0] == relative((1.0 - delayed) / (s + 1.0), 1e-14));
  for (const double rate : {4.0, -4.0}) {
    const auto furnace = two_zone_furnace(1, rate, 20);
    const LaplaceTerms terms = laplace_terms(furnace, s, 3);
    const Eigen::MatrixXcd gains = exact_system(furnace, TemperatureAlong{0, 3}).transfer(s);
    CHECK(terms.inlet == within(gains(0, 0), 1e-14));
    CHECK(terms.zones[1] == within(gains(0, 2), 1e-14));
    // A uniform temperature everywhere stays as it is.
    CHECK(terms.inlet + terms.zones[0] + terms.zones[1] + s * terms.initial == within(1, 1e-14));
  }
}

TEST_CASE("the exact solution takes any inlet, zone and initial profile") {
  // T = sin(t - 3 x) + x t solves the pipe's equation with this surrounding temperature.
  const auto truth = [](double t, double x) { return std::sin(t - 3 * x) + x * t; };
  const auto around = [&](double t, Point<1> p) {
    return truth(t, p[0]) - 0.5 * std::cos(t - 3 * p[0]) + p[0] + 0.5 * t;
  };
  const auto pipe = heated_pipe(Axis{1.0, 1}, Stream{0.5, 1}, Conductance{1}, around,
                                Inlets{[&](double t) { return truth(t, 0); }});
  const auto exact = exact_solution(pipe, [&](Point<1> p) { return truth(0, p[0]); });
  for (const double time : {0.0, 0.7, 5.0})
    CHECK(exact.measure(TemperatureAlong{0, 0.8}, time) == within(truth(time, 0.8), 1e-11));
}

TEST_CASE("the lumped model of stirred zones is the upwind model") {
  CHECK(lumped_solution(paper_pipe(5), 0).measure(Outlet{0}, 1) == within(0.0510492367, 1e-10));
  CHECK(lumped_solution(paper_pipe(5), 0).measure(Outlet{0}, 3) == within(0.1820124119, 1e-10));
  for (const double rate : {4.0, -4.0}) {
    const auto furnace = two_zone_furnace(7, rate, 20);
    for (const double time : {0.0, 2.0, 9.0, 1e3}) {
      const double upwind = step_response(state_space(furnace, Outlet{0}), time)
                                .row(0)
                                .dot(Eigen::RowVector3d{20, 600, 900});
      CHECK(lumped_solution(furnace, 0).measure(Outlet{0}, time) == within(upwind, 1e-10));
    }
  }
}

TEST_CASE("the exchanger's exact responses") {
  const auto check = [](auto arrangement, const std::array<std::array<double, 2>, 4>& rows,
                        std::complex<double> at_tenth) {
    const ExactStreams exact = exact_system(exchanger(arrangement, 1), Outlet{0}, Outlet{1});
    const std::array times{5.0, 15.0, 45.0};
    for (std::size_t i = 0; i < 3; ++i) {
      CHECK(largest_difference(Eigen::VectorXd{step_response(exact, times[i]).col(0)}, rows[i]) <
            1e-6);
    }
    CHECK(largest_difference(Eigen::VectorXd{dc_gain(exact).col(0)}, rows[3]) < 1e-11);
    CHECK(frequency_response(exact, 0.1)(0, 0) == within(at_tenth, 1e-12));
    CHECK(effectiveness(exchanger(arrangement, 1)) == within(1 - rows[3][0], 1e-11));
    CHECK(exact_solution(exchanger(arrangement, 1), 0).measure(Duty{1}, 15) ==
          within(3000 * rows[1][1], 3e-3));
    CHECK(step_response(exact, 9.9)(0, 0) == within(0, 1e-6));
  };
  check(ParallelFlow{},
        {{{0, 0}, {0.329626, 0.163820}, {0.421404, 0.385730}, {0.421404396008, 0.385730402661}}},
        {0.125107744803, -0.387038971191});
  check(CounterFlow{},
        {{{0, 0.172331},
          {0.182859, 0.348231},
          {0.256589, 0.486231},
          {0.260199689726, 0.49320020685}}},
        {0.0519085889986, -0.198825447829});
}

TEST_CASE("exact counterflow at equal rates and at an NTU of 1000") {
  for (const double ntu : {0.125, 1000.0}) {
    for (const double skew : {1.0, 1 - 1e-15}) {
      const auto balanced =
          heat_exchanger(CounterFlow{}, Axis{1.0, 1}, Stream{2e4, 1e3}, Stream{2e4 * skew, 1e3},
                         Conductance{2e4 * ntu}, Inlets{90, 0});
      CHECK(exact_steady_state(balanced).measure(Outlet{0}) == relative(90 / (1 + ntu), 1e-9));
      CHECK(exact_steady_state(balanced).measure(TemperatureAlong{1, 0.25}) ==
            relative(0.75 * 90 * ntu / (1 + ntu), 1e-9));
      CHECK(step_response(exact_system(balanced, Outlet{1}), 1e4)(0, 0) ==
            within(ntu / (1 + ntu), 1e-6));
    }
  }
  const double decay = std::exp(-1000 / 3.0);
  CHECK(dc_gain(exact_system(exchanger(CounterFlow{}, 1, 2e6), Outlet{0}))(0, 0) ==
        relative(decay / 3, 1e-10));
  CHECK(effectiveness(exchanger(ParallelFlow{}, 1, 2e6)) == relative(0.6, 1e-12));
}

TEST_CASE("a furnace with gas converges to its exact system, by the same call as a bar") {
  const auto furnace = counterflow_furnace(
      Axis{10.0, 200}, Stream{4, 30}, Stream{6, 5}, Conductance{7}, Inlets{20, 1200},
      Zone{0, 4, std::array{Conductance{2}, Conductance{1}}, 300},
      Zone{5, 10, Conductance{3}, 900});
  const auto error_of = [](const auto& plant) {
    return model_error(plant, Band{0.01, 0.3}, Outlet{0}, TemperatureAlong{1, 2.5});
  };
  const ModelError coarse = error_of(furnace.with_cells(40).with_space(VanLeer{}));
  const ModelError fine = error_of(furnace.with_cells(80).with_space(VanLeer{}));
  CHECK(fine.dynamic_error.maxCoeff() < 1e-3);
  CHECK(coarse.dynamic_error.maxCoeff() / fine.dynamic_error.maxCoeff() == within(4, 0.5));
  CHECK(steady_state(furnace.with_space(VanLeer{})).measure(Outlet{1}) ==
        within(exact_steady_state(furnace).measure(Outlet{1}), 0.02));
  CHECK(model_error(paper_pipe(5), Band{0.1, 1}, Outlet{0}).static_error(0, 0) ==
        within(0.1859344321 - 0.1353352832, 1e-10));
}

TEST_CASE("a step response is right on both sides of a front, and on it") {
  // The hot front takes 10 s, and arrives with exp(-NTU) of the step.
  const ExactStreams counterflow_unit = exact_system(exchanger(CounterFlow{}, 1), Outlet{0});
  CHECK(step_response(counterflow_unit, 9.999999)(0, 0) == within(0, 1e-5));
  CHECK(step_response(counterflow_unit, 10)(0, 0) == within(std::exp(-2.0) / 2, 1e-5));
  CHECK(step_response(counterflow_unit, 10.000001)(0, 0) == within(std::exp(-2.0), 1e-5));

  // Streams that travel together arrive already settled.
  const auto abreast = [](double lag) {
    return exact_system(
        heat_exchanger(ParallelFlow{}, Axis{5.0, 1}, Stream{2000, 2e4},
                       Stream{3000, 3e4 * (1 + lag)}, Conductance{4000}, Inlets{1, 0}),
        Outlet{1});
  };
  CHECK(step_response(abreast(0), 9.999999)(0, 0) == 0);
  CHECK(step_response(abreast(0), 10.000001)(0, 0) == within(0.385730402661, 1e-11));
  CHECK(step_response(abreast(1e-9), 10.1)(0, 0) == within(0.385730402661, 1e-5));
}

TEST_CASE("a jump that a Fourier series cannot resolve is an error, not its middle") {
  const auto jump_at_one = [](std::complex<double> s) {
    return std::vector<std::complex<double>>{std::exp(-s) / s};
  };
  CHECK(detail::fourier_inverse(1.01, jump_at_one)[0] == within(1, 1e-5));
  check_error([&] { return detail::fourier_inverse(1 - 1e-9, jump_at_one); }, {"near a front"});
}

TEST_CASE("exact and linear duties survive any contrast of capacity rates") {
  const auto check = [](auto arrangement, double rate) {
    CAPTURE(rate);
    const auto plant = [&](Stream first) {
      return heat_exchanger(arrangement, Axis{5.0, 50}, first, Stream{2000, 2e4}, Conductance{4000},
                            Inlets{90, 10});
    };
    const double gain = 2000 * std::expm1(-2.0);
    const auto steam = plant({rate, 2e4});
    CHECK(exact_steady_state(steam).measure(Duty{0}) == relative(80 * gain, 1e-9));
    CHECK(effectiveness(steam) == relative(-gain / 2000, 1e-9));
    const ExactStreams exact = exact_system(steam, Duty{0}, TemperatureAlong{1, 2});
    CHECK(dc_gain(exact)(0, 0) == relative(gain, 1e-9));
    CHECK(dc_gain(exact)(0, 1) == relative(-gain, 1e-9));

    // Against a wall at 1, the water's mean is r (1 - mean of exp(-(s + 0.2) age)), r = 0.2 / (s +
    // 0.2).
    const std::complex<double> s{0, 0.3};
    const std::complex<double> z = 10.0 * (s + 0.2);
    const std::complex<double> mean = 2.0 / z * (1.0 - (1.0 - std::exp(-z)) / z);
    CHECK(exact.transfer(s)(0, 0) == relative(-4000.0 * (1.0 - mean) - 2e4 * s, 1e-9));
    // After 4 s, 0.4 of the water is new, and the rest has been warming since the start.
    const double given = 2000 * -std::expm1(-0.8) + 0.6 * 4000 * std::exp(-0.8);
    CHECK(exact_solution(steam, 10).measure(Duty{0}, 4) == relative(-80 * given, 3e-5));

    const StreamSystem system = state_space(steam, Duty{0});
    CHECK(dc_gain(system)(0, 0) == relative(-2000 * (1 - std::pow(1.04, -50)), 1e-9));
    CHECK(system.transfer(s)(0, 0) == relative(exact.transfer(s)(0, 0), 0.01));
    if (rate > 1e16) check_error([&] { return step_response(system, 1); }, {"lose the duty"});

    const auto trickle = plant({1 / rate, 2e4});
    CHECK(exact_steady_state(trickle).measure(Duty{1}) == relative(80 / rate, 1e-9));
    CHECK(dc_gain(exact_system(trickle, Duty{1}))(0, 1) == relative(-1 / rate, 1e-9));
    CHECK(dc_gain(state_space(trickle, Duty{1}))(0, 1) == relative(-1 / rate, 1e-9));
    CHECK(effectiveness(trickle) == relative(1, 1e-9));
  };
  for (const double rate : {1e14, 1e20, 1e60}) {
    check(CounterFlow{}, rate);
    check(ParallelFlow{}, rate);
    const auto pipe = heated_pipe(Axis{1.0, 7}, Stream{rate, 2e4}, Conductance{50}, 10, Inlets{80});
    CHECK(exact_steady_state(pipe).measure(Duty{0}) == relative(-3500, 1e-9));
    CHECK(exact_solution(pipe, 20).measure(Duty{0}, 1) == relative(-3500, 1e-9));
    CHECK(lumped_solution(pipe, 20).measure(Duty{0}, 1) == relative(-3500, 1e-9));
    CHECK(step_response(exact_system(pipe, Duty{0}), 1)(0, 0) == relative(-50, 1e-9));
    CHECK(dc_gain(exact_system(pipe, Duty{0}))(0, 1) == relative(50, 1e-9));
    CHECK(dc_gain(state_space(pipe, Duty{0}))(0, 0) == relative(-50, 1e-9));
  }
}

TEST_CASE("a pipe follows Samples exactly, with jumps and a year into a run") {
  const auto pipe = [](Stream liquid, double loss, const Samples& around, const Samples& inlet) {
    return exact_solution(
        heated_pipe(Axis{1.0, 1}, liquid, Conductance{loss}, around, Inlets{inlet}), 0);
  };
  const Samples zero{{0.0}, {0.0}};
  for (const double start : {60.0, 3.15e7}) {
    CAPTURE(start);
    const Samples jump{{start, start}, {0.0, 100.0}};
    CHECK(pipe({0.5, 1}, 1, jump, zero).measure(Outlet{0}, start) == 0);
    CHECK(pipe({0.5, 1}, 1, jump, zero).measure(Outlet{0}, start + 1) ==
          relative(-100 * std::expm1(-1.0), 1e-14));
    CHECK(pipe({0.5, 1}, 1, zero, jump).measure(Outlet{0}, std::nextafter(start + 2, 0)) == 0);
    CHECK(pipe({0.5, 1}, 1, zero, jump).measure(Outlet{0}, start + 2) ==
          relative(100 * std::exp(-2.0), 1e-14));

    const double width = 0x1p-7;
    const Samples ramp{{start, start + width}, {0.0, 100.0}};
    const double warmed = 100 * (1 - std::exp(-1.0) * std::expm1(width) / width);
    CHECK(pipe({0.5, 1}, 1, ramp, zero).measure(Outlet{0}, start + 1) == relative(warmed, 1e-13));
    const auto as_function = heated_pipe(
        Axis{1.0, 1}, Stream{0.5, 1}, Conductance{1}, [&](double t) { return ramp(t); }, Inlets{0});
    CHECK(exact_solution(as_function, 0).measure(Outlet{0}, start + 1) == relative(warmed, 1e-7));
    CHECK(pipe({1, 0.001}, 0, zero, ramp).measure(Outlet{0}, start + width) ==
          relative(100 * (1 - 0.001 / width), 1e-14));
    // A huge stream stores its heat capacity times its inlet's slope.
    CHECK(pipe({1e20, 3}, 0, zero, ramp).measure(Duty{0}, start + width) ==
          relative(-300 / width, 1e-12));
  }
}

TEST_CASE("on random plants with zones, each part of a gain agrees with the whole") {
  using Without = detail::StreamTransfer::Without;
  for (unsigned seed = 0; seed < seeds(30); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const auto stream = [&] {
      const double direction = random.between(-1, 1);
      return Stream{std::copysign(random.log_between(0.1, 1e3), direction),
                    random.log_between(0.1, 10)};
    };
    const auto link = [&] { return Conductance{random.log_between(1e-2, 1e2)}; };
    const auto plant =
        StreamPlant{Axis{1.0, 1}, std::array{stream(), stream()}, {{0, 1, link()}}, Inlets{0, 0}}
            .with_zones(Zone{0.2, 0.7, std::array{link(), link()}, 0});
    const detail::PlantDescription description = detail::describe_plant(plant);
    const std::complex<double> s{random.log_between(1e-3, 1), random.log_between(1e-3, 1e3)};
    for (std::size_t i = 0; i < 2; ++i) {
      const detail::Reading outlet = detail::reading_of(plant, Outlet{i});
      const detail::StreamTransfer transfer{description, {outlet}};
      const detail::Front front{description, outlet};
      const std::complex<double> whole = transfer.gains(s)[i];
      CHECK(transfer.gains(s, Without::inlet)[i] == within(whole - 1.0, 1e-10));
      CHECK(transfer.gains(s, Without::front)[i] ==
            within(whole - std::exp(-front.exponent - s * front.delay), 1e-10));
      const auto settled = transfer.gains(0);
      CHECK(settled[0] + settled[1] + settled[2] == within(1, 1e-11));
    }
  }
}
