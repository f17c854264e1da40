#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("the paper's fit and the minimax fit of its bars") {
  // Computed with SciPy. The paper prints 0.515 and 1.1488 for N = 5.
  struct Row {
    int segments;
    std::array<double, 3> paper;  // order, corner, error in dB
    std::array<double, 3> best;
  };
  for (const Row& row : {Row{2, {0.5, 0.145898, 2.006}, {0.5547, 0.2726, 0.106}},
                         Row{5, {0.515120, 1.148791, 7.307}, {0.3962, 0.1204, 0.955}},
                         Row{50, {0.503086, 1.889634, 9.557}, {0.3943, 0.1141, 1.090}}}) {
    CAPTURE(row.segments);
    const LadderSystem bar = paper_bar(row.segments);
    const auto paper = fit_fractional(bar, PoleZeroAverage{});
    CHECK(paper.gain == within(1, 1e-14));
    CHECK(paper.order == within(row.paper[0], 5e-7));
    CHECK(paper.corner == within(row.paper[1], 5e-7));
    CHECK(paper.max_error_db == within(row.paper[2], 5e-4));
    CHECK(static_cast<int>(paper.pair_orders.size()) == row.segments - 1);
    const auto best = fit_fractional(bar, Minimax{paper.band.low(), paper.band.high()});
    CHECK(best.order == within(row.best[0], 1e-4));
    CHECK(best.corner == within(row.best[1], 1e-4));
    CHECK(best.max_error_db == within(row.best[2], 5e-4));
    double phase = 0;
    for (const double omega : best.band.frequencies(1000)) {
      phase = std::max(phase, std::abs(std::arg(frequency_response(bar, omega)(0, 0)) +
                                       best.order * std::atan(omega / best.corner)));
    }
    CHECK(best.max_phase_error_degrees == relative(phase * 180 / std::numbers::pi, 1e-4));
  }
}

TEST_CASE_TEMPLATE("a fit to measurements of a form finds that form", Form, FractionalLag,
                   CaputoLag) {
  const Form truth{-2.5, 0.03, 0.62};
  FrequencyData data{Band{1e-3, 10}.frequencies(15), {}, truth.gain};
  for (const double omega : data.omega) data.gains.push_back(truth.at({0, omega}));
  const auto fit = fit_fractional<Form>(data, Minimax{1e-3, 10});
  CHECK(fit.order == relative(0.62, 1e-7));
  CHECK(fit.corner == relative(0.03, 1e-7));
  CHECK(fit.max_error_db < 1e-6);
  CHECK(fit.max_phase_error_degrees < 1e-5);
  CHECK(dc_gain(fit)(0, 0) == -2.5);
}

TEST_CASE("far above its corner, an exact wall's impedance is of order one half") {
  const Conduction wall{Grid{Axis{1.0, 1}}, unit, Ends{Flux{0}, Temperature{0}}};
  const auto fit = fit_fractional(exact_system(wall, TemperatureAt{0}), Minimax{1e4, 1e7});
  CHECK(fit.order == within(0.5, 1e-6));
  CHECK(fit.corner == within(1, 1e-4));
}

TEST_CASE("both forms have their exact step responses") {
  CHECK(step_response(FractionalLag{1, 1.1488, 0.515}, 0.01)(0, 0) ==
        within(0.112591167243, 1e-12));
  CHECK(step_response(FractionalLag{1, 1.1488, 0.515}, 1)(0, 0) == within(0.865397113661, 1e-12));
  CHECK(step_response(CaputoLag{1, 1, 0.5}, 0)(0, 0) == 0);
  for (const auto& [time, value] :
       {std::array{0.01, 0.103543}, {1.0, 0.572416}, {100.0, 0.943859}}) {
    const double found = step_response(CaputoLag{1, 1, 0.5}, time)(0, 0);
    CHECK(found == within(value, 5e-7));
    CHECK(found == relative(1 - std::exp(time) * std::erfc(std::sqrt(time)), 1e-10));
  }
  // Order, time, and the two responses from mpmath's incomplete gamma function, series and
  // quadrature.
  for (const auto& [order, time, lag, caputo] :
       {std::array{0.05, 1e-08, 0.408942399583406, 0.290481554890512},
        {0.3, 1e-12, 0.000279885063863052, 0.000279814465172794},
        {0.9, 3.0, 0.959327904003688, 0.898513394394529},
        {0.999, 10.0, 0.999954734806824, 0.99982269287496},
        {0.5, 1000000.0, 1.0, 0.999435810698547}}) {
    CHECK(step_response(FractionalLag{1, 1, order}, time)(0, 0) == relative(lag, 1e-10));
    CHECK(step_response(CaputoLag{1, 1, order}, time)(0, 0) == relative(caputo, 1e-10));
  }
}

TEST_CASE("a form becomes a stable system within its tolerance") {
  Random random{15};
  const auto check = [&](const auto& form) {
    const double low = random.log_between(1e-4, 1);
    const Band band{low, low * random.log_between(2, 1e4)};
    const double tolerance = random.log_between(1e-5, 1e-1);
    const DenseSystem system = state_space(form, band, Tolerance{tolerance});
    CHECK(system.A().diagonal().maxCoeff() < 0);
    CHECK(system.states() < 30);
    for (int i = 0; i < 10; ++i) {
      const double omega = random.log_between(band.low(), band.high());
      CHECK(frequency_response(system, omega)(0, 0) == relative(form.at({0, omega}), tolerance));
    }
    if constexpr (requires { form.gain; })
      CHECK(dc_gain(system)(0, 0) == relative(form.gain, 1e-12));
  };
  for (const double order : {0.05, 0.5, 0.97}) {
    CAPTURE(order);
    check(FractionalPower{order});
    check(FractionalPower{-order});
    check(FractionalLag{-3, 0.1, order});
    check(CaputoLag{2, 0.1, order});
  }
  check(CaputoLag{2, 0.1, 1});
}

TEST_CASE("slow poles survive in float") {
  const DenseSystem half_integral =
      state_space(FractionalPower{-0.5}, Band{1e-5, 1e3}, Tolerance{1e-4});
  const auto fixed = to_fixed<float, 27, 1, 1>(discretize(half_integral, TimeStep{1e-3}));
  std::array<float, 27> state{};
  for (int k = 0; k < 1000; ++k) fixed.step(state, {1});
  CHECK(static_cast<double>(fixed.output(state, {1})[0]) == relative(1.128379, 1e-4));
}

TEST_CASE("streamed derivatives and integrals match the direct sums") {
  Random random{16};
  for (const double order : {0.01, 0.5, 0.99}) {
    CaputoDerivative derivative{order, TimeStep{0.1}};
    FractionalIntegral integral{order, TimeStep{0.1}};
    std::vector<double> samples{random.between(-1, 1)};
    CHECK(derivative.push(samples[0]) == 0);
    CHECK(integral.push(samples[0]) == 0);
    while (samples.size() < 60) {
      samples.push_back(random.between(-1, 1));
      // The signal is a step and a sum of ramps, each of which has a closed form.
      const auto direct = [&](double power) {
        double sum = 0;
        for (std::size_t k = 1; k < samples.size(); ++k) {
          const double age = 0.1 * static_cast<double>(samples.size() - k);
          sum += (samples[k] - samples[k - 1]) / 0.1 *
                 (std::pow(age, power) - std::pow(std::max(age - 0.1, 0.0), power));
        }
        return sum / std::tgamma(power + 1);
      };
      const double of_step = samples[0] *
                             std::pow(0.1 * static_cast<double>(samples.size() - 1), order) /
                             std::tgamma(order + 1);
      CHECK(derivative.push(samples.back()) == within(direct(1 - order), 1e-10));
      CHECK(integral.push(samples.back()) == within(direct(1 + order) + of_step, 1e-10));
    }
  }
  CaputoDerivative half{0.5, TimeStep{1}};
  for (int k = 0; k < 40000; ++k) half.push(k);
  CHECK(half.push(40000) == relative(2 * std::sqrt(40000 / std::numbers::pi), 1e-10));
}

TEST_CASE("bad fractional input is refused") {
  check_error([] { return FractionalLag{1, 1, 1.5}; }, {"order", "1.5"});
  check_error([] { return CaputoLag{1, -1, 0.5}; }, {"corner", "-1"});
  check_error([] { return FractionalPower{0}; }, {"order", "is 0"});
  check_error([] { return CaputoDerivative{1, TimeStep{1}}; }, {"between 0 and 1"});
  check_error([] { return CaputoDerivative{0.5, TimeStep{1}}.push(not_a_number); },
              {"sample", "nan"});
  check_error([] { return Minimax{3, 3}; }, {"from 3 to 3"});
  check_error(
      [] { return fit_fractional(FrequencyData{{1, 2, 3}, {1, infinite, 1}, 1}, Minimax{1, 3}); },
      {"at 2 rad/s", "inf"});
  check_error([] { return fit_fractional(FrequencyData{{1, 2, 3}, {1, 1, 1}, 1}, Minimax{4, 5}); },
              {"at least 3"});
  check_error([] { return fit_fractional(FrequencyData{{1, 2, 3}, {1, 1, 1}}, Minimax{1, 3}); },
              {"static gain"});
  const LadderSystem far = state_space(held_wall({Layer{1.0, unit, 6}}), TemperatureAt{0.6});
  check_error([&] { return fit_fractional(far, PoleZeroAverage{}); },
              {"interlace", "6 poles and 2 zeros"});
}
