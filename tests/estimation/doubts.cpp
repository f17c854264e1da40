// What a log or a curve leaves open must show in the result, or be an error.

#include <calor/fit.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;
using Eigen::MatrixXd;

namespace {

/// From the flux on one face, and the air on the other. Its time constant is about 2000 s.
auto cooled_plate() {
  return layered_bar({Layer{0.05, Material{20.0, 7800.0, 500.0}, 30}},
                     Ends{Flux{0.0}, Convection{100.0, 0.0}});
}

std::vector<double> rows_every(double step, std::size_t count = 200) {
  std::vector<double> times(count);
  for (std::size_t k = 0; k < count; ++k) times[k] = step * static_cast<double>(k);
  return times;
}

/// The errors of `recover_inputs` in its own deviations, from a settled start and a noise of 0.1.
Eigen::ArrayXXd settled_scores(const LadderSystem& system, const std::vector<double>& times,
                               const MatrixXd& truth, Random& random,
                               const std::vector<KnownInput>& known = {}) {
  MatrixXd readings = response(system, times, truth, StartState::settled);
  for (double& each : readings.reshaped()) each += 0.1 * random.normal();
  const auto found =
      recover_inputs(system, times, readings, Noise{0.1}, known, StartState::settled);
  return (found.values - truth).array().abs() / found.deviations.array();
}

double whole_resistance(const std::vector<double>& resistances) {
  return std::accumulate(resistances.begin(), resistances.end(), 0.0);
}

double rise_at(const Foster& network, double time) {
  double sum = 0;
  for (std::size_t i = 0; i < network.resistances.size(); ++i)
    sum -= network.resistances[i] * std::expm1(-time / network.time_constants[i]);
  return sum;
}

}  // namespace

TEST_CASE("recover_inputs: a level that a settled start hides is an error") {
  const std::vector<double> times = rows_every(20, 50);
  const Noise noise{0.01};
  // A heat-flow meter cannot see the level of the air.
  const auto meter = state_space(cooled_plate(), HeatFlowInto{Face::x_high});
  const MatrixXd none = MatrixXd::Zero(50, 1);
  check_error(
      [&] { return recover_inputs(meter, times, none, noise, {{0, 0.0}}, StartState::settled); },
      {"no sensor feels input 1 in a steady state"});
  CHECK(recover_inputs(meter, times, none, noise, {{0, 0.0}}).values.isZero(0));
  // `recover_input` gives the departures.
  CHECK(recover_input(channels_of(meter, {0}, {1}), times, std::vector<double>(50), noise,
                      StartState::settled) == std::vector<double>(50));

  const DenseSystem alike =
      state_space(MatrixXd{{-0.01, 0}, {0, -0.1}}, MatrixXd{{0.01, 0.01}, {0.1, 0}},
                  MatrixXd{{1, 0}, {1, 1}}, MatrixXd{{0, 0}, {-1, 0}});
  const MatrixXd level = MatrixXd::Constant(50, 2, 1000);
  check_error([&] { return recover_inputs(alike, times, level, noise, StartState::settled); },
              {"cannot tell apart input 0 and input 1 in a steady state"});
}

TEST_CASE("recover_inputs: a level that a settled start nearly hides has a large deviation") {
  // The static gain is 10^-4, so 50 readings fix the level to 0.01 / 10^-4 / sqrt(50) at best.
  const DenseSystem faint =
      state_space(MatrixXd{{-0.01}}, MatrixXd{{0.01}}, MatrixXd{{-0.9999}}, MatrixXd{{1.0}});
  const auto found = recover_inputs(faint, rows_every(20, 50), MatrixXd::Constant(50, 1, 0.1),
                                    Noise{0.01}, StartState::settled);
  CHECK(found.values(25, 0) == relative(1000, 1e-6));
  CHECK(found.deviations.minCoeff() > 0.95 * 100 / std::sqrt(50.0));
}

TEST_CASE("recover_inputs: the deviations allow for priors that a short log cannot rule out") {
  const LadderSystem system = state_space(cooled_plate(), TemperatureAt{0.05});
  const unsigned runs = seeds(40);
  double inside = 0;
  for (unsigned seed = 0; seed < runs; ++seed) {
    Random random{seed};
    MatrixXd truth = MatrixXd{{1e4, 0}}.replicate(200, 1);
    for (Eigen::Index k = 1; k < 200; ++k) truth(k, 0) = truth(k - 1, 0) + 200 * random.normal();
    const Eigen::ArrayXd scores =
        settled_scores(system, rows_every(1), truth, random, {{1, 0.0}}).col(0);
    inside += (scores < 2).cast<double>().mean() / runs;
    CHECK(scores[1] < 8);
  }
  CHECK(inside > 0.9);
}

TEST_CASE("recover_inputs: the deviations allow for a wave that close sensors hardly show") {
  const LadderSystem system =
      state_space(cooled_plate(), TemperatureAt{0.049}, TemperatureAt{0.05});
  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(200, 0, 3980);
  MatrixXd truth(200, 2);
  truth << 1e4 + 5e3 * (t / 400).sin(), 20 + 5 * (t / 700).sin();
  const unsigned runs = seeds(8);
  double inside = 0;
  for (unsigned seed = 0; seed < runs; ++seed) {
    Random random{seed};
    inside += (settled_scores(system, rows_every(20), truth, random) < 2).cast<double>().mean();
  }
  CHECK(inside / runs > 0.9);
}

TEST_CASE("fit_foster and structure_function: a curve that still rises is extrapolated little") {
  const Foster package = to_foster(Cauer{{0.2, 0.3, 0.5, 1}, {1e-3, 2e-2, 0.5, 20}});
  const unsigned runs = seeds(20);
  unsigned above = 0;  // the true 2 K/W, which two deviations leave to one curve in 40
  for (unsigned seed = 0; seed < runs; ++seed) {
    Random random{seed};
    std::vector<double> times;
    std::vector<double> values;
    for (int k = 0; k < 150; ++k) {
      times.push_back(1e-6 * std::pow(4e6, k / 149.0));
      values.push_back(rise_at(package, times.back()) + 0.002 * random.normal());
    }
    const Foster found = fit_foster(times, values, Noise{0.002});
    CHECK(rise_at(found, 4) == within(rise_at(package, 4), 0.008));
    above += whole_resistance(found.resistances) > 2 ? 1U : 0U;
    if (seed < 3)
      CHECK(whole_resistance(structure_function(times, values, Noise{0.002}).resistances) < 2);
  }
  CHECK(above <= 1 + runs / 20);
}

TEST_CASE("fit_foster and structure_function: a curve that ends as a ramp gives its capacity") {
  const std::vector<double> times = rows_every(0.1, 101);
  // A slow term, and an insulated body, of 10 J/K.
  for (const double slowest : {1e6, 1e30}) {
    std::vector<double> values = times;
    for (double& each : values) each = rise_at({{1, slowest / 10}, {0.1, slowest}}, each);
    const Foster found = fit_foster(times, values, Noise{1e-6});
    REQUIRE(found.resistances.size() == 2);
    CHECK(found.time_constants[1] / found.resistances[1] == relative(10, 1e-4));
    CHECK(found.resistances[1] <= slowest / 10);
    const Cauer ladder = structure_function(times, values, Noise{1e-6});
    CHECK(rise_at(to_foster(ladder), 10) == within(values.back(), 1e-5));
  }
}
