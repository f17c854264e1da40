#include <calor/exact.hpp>
#include <calor/fit.hpp>
#include <calor/fit/inverse/input_smoother.hpp>
#include <calor/systems.hpp>

#include <Eigen/Dense>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

double triangle_flux(double t) { return std::max(0.0, std::min(t, 1.2 - t)); }

/// Beck's sensor on the insulated face, from the series for a flux that rises as t.
double triangle_reading(double time) {
  const auto ramp = [](double t) {
    if (t < 0.005) return 0.0;
    double sum = t * t / 2 - t / 6 + 7.0 / 360;
    for (int n = 1; n < 30; ++n) {
      const double rate = std::pow(n * std::numbers::pi, 2);
      sum += (n % 2 == 0 ? 2 : -2) * std::exp(-rate * t) / (rate * rate);
    }
    return sum;
  };
  return ramp(time) - 2 * ramp(time - 0.6) + ramp(time - 1.2);
}

auto becks_bar(int cells) {
  return layered_bar({Layer{1.0, unit, cells}}, Ends{Flux{0.0}, Insulated{}});
}

std::vector<double> even_times(std::size_t steps, double end) {
  std::vector<double> times(steps + 1);
  for (std::size_t k = 0; k <= steps; ++k)
    times[k] = end * static_cast<double>(k) / static_cast<double>(steps);
  return times;
}

/// The RMS error of the flux that is recovered, but for the last 0.1, which the sensor cannot know.
template <class System>
double triangle_error(const System& system, const std::vector<double>& times, double noise,
                      unsigned seed = 1) {
  Random random{seed};
  std::vector<double> readings = times;
  for (double& each : readings) each = triangle_reading(each) + noise * random.normal();
  const std::vector<double> flux = recover_input(system, times, readings, Noise{noise});
  double sum = 0;
  std::size_t count = 0;
  for (; times[count] < times.back() - 0.1; ++count)
    sum += std::pow(flux[count] - triangle_flux(times[count]), 2);
  return std::sqrt(sum / static_cast<double>(count));
}

}  // namespace

TEST_CASE("recover_input: Beck's triangle, clean and noisy") {
  CHECK(triangle_reading(0.12) == within(0.000374, 1e-6));
  CHECK(triangle_reading(1.2) == within(0.340665, 1e-6));
  const auto exact = exact_system(becks_bar(1), TemperatureAt{1.0});
  const auto system = state_space(becks_bar(sized(200, 50)), TemperatureAt{1.0});
  const std::vector<double> times = even_times(26, 1.56);
  CHECK(triangle_error(exact, times, 1e-8) < 1e-3);
  CHECK(triangle_error(system, times, 1e-6) < 2e-3);
  // Tikhonov's method, with the order and the weight that are best in hindsight, is 0.0181 off.
  double mean = 0;
  for (unsigned seed = 0; seed < 10; ++seed)
    mean += triangle_error(system, times, 0.0017, seed) / 10;
  CHECK(mean < 1.25 * 0.0181);
}

TEST_CASE("recover_input: uneven times, and more readings do better") {
  const auto system = state_space(becks_bar(30), TemperatureAt{1.0});
  Random random{2};
  std::vector<double> times{0};
  while (times.back() < 1.6) times.push_back(times.back() + random.log_between(1e-4, 0.1));
  CHECK(triangle_error(system, times, 0.0017) < 0.025);
  CHECK(triangle_error(system, even_times(sized(20000U, 1000U), 1.6), 0.0017) <
        sized(0.007, 0.012));
}

TEST_CASE("recover_input: the smoother is Tikhonov's dense solution") {
  const std::vector<double> times{0, 0.1, 0.15, 0.4, 0.45, 0.7, 0.9, 1.0};
  const std::vector<double> readings{0.01, 0.2, 0.1, not_a_number, 0.5, 0.3, 0.6, 0.4};
  const Eigen::Vector2d b{1, 2};
  for (const double coupling : {0.0, 3.0}) {
    const DenseSystem system =
        state_space(Eigen::MatrixXd{{-2, coupling}, {-coupling, -9}}, Eigen::MatrixXd{b},
                    Eigen::MatrixXd{{1, -0.3}}, Eigen::MatrixXd{{0.05}});
    Eigen::MatrixXd effects(8, 8);
    for (Eigen::Index k = 0; k < 8; ++k)
      effects.col(k) = response(system, times, Eigen::VectorXd::Unit(8, k));
    effects.row(3).setZero();
    Eigen::VectorXd measured = Eigen::Map<const Eigen::VectorXd>(readings.data(), 8);
    measured[3] = 0;
    // A random walk of spread 2 from a start of spread 10, and a noise of 0.05.
    Eigen::MatrixXd prior(8, 8);
    for (std::size_t i = 0; i < 64; ++i) prior.data()[i] = 100 + 4 * times[std::min(i / 8, i % 8)];
    const Eigen::MatrixXd scatter =
        effects * prior * effects.transpose() + 0.0025 * Eigen::MatrixXd::Identity(8, 8);
    const Eigen::VectorXd expected = prior * effects.transpose() * scatter.llt().solve(measured);

    const detail::Matrices matrices = detail::matrices_of(detail::plain(system));
    const detail::Readings record{times, readings, 0.05};
    detail::InputSmoother smoother{{matrices, detail::Matrix::Zero(2, 1), {1}}, record};
    CHECK(largest_difference(smoother.smoothed({{false, 2}}).inputs[0], expected) < 1e-9);
  }
}

TEST_CASE("recover_input: a surface temperature behind a buried sensor, from a settled start") {
  const auto wall = layered_bar({Layer{0.002, steel, 10}, Layer{0.05, Material{1, 2000, 900}, 40}},
                                Ends{Temperature{0.0}, Insulated{}});
  const auto system = state_space(wall, TemperatureAt{0.006});
  const std::vector<double> times = even_times(300, 1500);
  Eigen::VectorXd surface(301);
  for (Eigen::Index k = 0; k < 301; ++k)
    surface[k] = 300 + 50 * std::exp(-std::pow(static_cast<double>(k - 120) / 25, 2));
  Eigen::VectorXd readings = response(system, times, surface, StartState::settled);
  Random random{4};
  for (double& each : readings) each += 0.05 * random.normal();
  readings.segment(40, 5).setConstant(not_a_number);
  const auto found = recover_input(system, times, readings, Noise{0.05}, StartState::settled);
  CHECK(largest_difference(found, surface) < 0.4);
  check_error([&] { return recover_input(system, times, readings, Noise{0.05}); },
              {"no input explains", "StartState::settled"});
}

TEST_CASE("recover_input: a jump in a long record, just under the surface") {
  const auto bar = layered_bar({Layer{1.0, unit, 12}}, Ends{Temperature{0.0}, Insulated{}});
  const auto system = state_space(bar, TemperatureAt{0.02});
  const std::vector<double> times = even_times(sized(10000U, 1000U), 10);
  const auto count = static_cast<Eigen::Index>(times.size());
  Eigen::VectorXd surface = Eigen::VectorXd::Zero(count);
  surface.tail(count / 2).setConstant(10);
  Eigen::VectorXd readings = response(system, times, surface);
  Random random{6};
  for (double& each : readings) each += 0.1 * random.normal();
  const std::vector<double> found = recover_input(system, times, readings, Noise{0.1});
  // With no smoothing, each value would be off by at least its reading's noise over its own effect.
  const double effect = response(system, {0, times[1]}, Eigen::Vector2d{0, 1})(1, 0);
  const Eigen::VectorXd errors = Eigen::Map<const Eigen::VectorXd>(found.data(), count) - surface;
  CHECK(errors.norm() / std::sqrt(static_cast<double>(count)) < 0.1 / effect);
}

TEST_CASE("recover_input: a noise that is finer than the reduced model is an error") {
  const auto system = state_space(becks_bar(60), TemperatureAt{0.5});
  const std::vector<double> times = even_times(19, 1.9);
  std::vector<double> readings(times.size());
  for (std::size_t k = 1; k < times.size(); ++k)
    readings[k] = step_response(system, times[k])(0, 0);
  CHECK(std::abs(recover_input(system, times, readings, Noise{1e-9})[10] - 1) < 1e-6);
  check_error([&] { return recover_input(system, times, readings, Noise{5e-13}); },
              {"a noise of 5e-13", "finer than the model"});
}

TEST_CASE("recover_input: bad input") {
  const auto system = state_space(becks_bar(10), TemperatureAt{1.0});
  const Noise noise{0.1};
  check_error([] { return Noise{0}; }, {"noise"});
  check_error([&] { return recover_input(system, {0, 1, 2}, {0, 1}, noise); },
              {"3 times", "2 readings"});
  check_error([&] { return recover_input(system, {0, 2, 1}, {0, 1, 2}, noise); }, {"time 2"});
  check_error([&] { return recover_input(system, {0, 1}, {0, not_a_number}, noise); },
              {"two times"});
  check_error([&] { return recover_input(system, {0, 1, 2}, {0, 1, infinite}, noise); },
              {"reading 2"});
  check_error([&] { return recover_input(system, {0, 1}, {0, 1}, noise, StartState::settled); },
              {"cannot start settled"});
  const auto both = state_space(becks_bar(10), TemperatureAt{1.0}, TemperatureAt{0.5});
  check_error([&] { return recover_input(both, {0, 1}, {0, 1}, noise); }, {"channels_of"});
}
