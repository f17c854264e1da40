#include <calor/exact.hpp>
#include <calor/fit.hpp>
#include <calor/fit/inverse/input_smoother.hpp>
#include <calor/systems.hpp>

#include <Eigen/Dense>

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;
using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

/// With an unknown flux on one face, and unknown air on the other.
auto two_sided_wall() {
  return layered_bar({Layer{1.0, unit, 20}}, Ends{Flux{0.0}, Convection{3.0, 0.0}});
}

LadderSystem three_sensors() {
  return state_space(two_sided_wall(), TemperatureAt{0.1}, TemperatureAt{0.5}, TemperatureAt{0.9});
}

std::vector<double> times_up_to(double end, std::size_t count) {
  std::vector<double> times(count);
  for (std::size_t k = 0; k < count; ++k)
    times[k] = end * static_cast<double>(k) / static_cast<double>(count - 1);
  return times;
}

MatrixXd two_waves(const std::vector<double>& times) {
  const Eigen::ArrayXd t = Eigen::ArrayXd::Map(times.data(), std::ssize(times));
  MatrixXd values(t.size(), 2);
  values << 2 + (3 * t).sin(), t.cos();
  return values;
}

MatrixXd with_noise(MatrixXd readings, const std::vector<double>& noises, Random& random) {
  for (Eigen::Index j = 0; j < readings.cols(); ++j) {
    for (double& each : readings.col(j)) each += noises[detail::to_size(j)] * random.normal();
  }
  return readings;
}

double rms_of(const MatrixXd& errors) {
  return errors.norm() / std::sqrt(static_cast<double>(errors.size()));
}

}  // namespace

TEST_CASE("recover_inputs: the smoother's means, deviations and likelihood are the dense ones") {
  for (const bool is_even : {false, true}) {
    for (const double coupling : {0.0, 3.0}) {
      // Even times are enough for the gains to settle, before and after a gap.
      const std::vector<double> times =
          is_even ? times_up_to(14, 141) : std::vector{0.0, 0.1, 0.15, 0.4, 0.45, 0.7, 0.9, 1.0};
      const Eigen::Index count = std::ssize(times);
      const DenseSystem system =
          state_space(MatrixXd{{-4, coupling}, {-coupling, -9}}, MatrixXd{{3, 1}, {2, -9}},
                      MatrixXd{{1, -0.3}, {0.2, 1}}, MatrixXd{{0.05, 0}, {0, 0.5}});
      Random random{5};
      VectorXd measured(2 * count);
      for (double& each : measured) each = random.normal();
      // The unknowns are independent, of variance 1: two first values, a slope, and then the steps.
      MatrixXd inputs = MatrixXd::Zero(2 * count, 2 * count + 1);
      inputs(0, 0) = 10;
      inputs(1, 1) = 20;
      Eigen::RowVectorXd slope = 20 / times.back() * Eigen::RowVectorXd::Unit(inputs.cols(), 2);
      for (Eigen::Index k = 1; k < count; ++k) {
        const double step = times[detail::to_size(k)] - times[detail::to_size(k - 1)];
        slope[2 * k + 2] = 70 / times.back() * std::sqrt(step / times.back());
        inputs.middleRows(2 * k, 2) = inputs.middleRows(2 * k - 2, 2).eval();
        inputs(2 * k, 2 * k + 1) = 3 * std::sqrt(step / times.back());
        inputs.row(2 * k + 1) += step * slope;
      }
      MatrixXd effects(2 * count, inputs.cols());
      for (Eigen::Index j = 0; j < inputs.cols(); ++j) {
        const MatrixXd drive = inputs.col(j).reshaped(2, count).transpose();
        effects.col(j) = response(system, times, drive).transpose().reshaped() / 0.05;
      }
      detail::Readings record{times, {measured.begin(), measured.end()}, 0.05, false, {1, 1}};
      for (const Eigen::Index gap : {count - count % 2, count - count % 2 + 1, Eigen::Index{3}}) {
        record.values[detail::to_size(gap)] = not_a_number;
        effects.row(gap).setZero();
        measured[gap] = 0;
      }
      const MatrixXd precision =
          effects.transpose() * effects + MatrixXd::Identity(inputs.cols(), inputs.cols());
      const Eigen::PartialPivLU<MatrixXd> factors{precision};
      const VectorXd best = factors.solve(effects.transpose() * measured / 0.05);
      const VectorXd means = inputs * best;
      const MatrixXd errors = inputs * factors.solve(inputs.transpose());

      const detail::Matrices matrices = detail::matrices_of(detail::plain(system));
      detail::InputSmoother smoother{{matrices, detail::Matrix::Zero(2, 2), {1, 2}}, record};
      const detail::Priors priors{{false, 3}, {true, 70}};
      CHECK(smoother.surprise(priors) ==
            relative((measured / 0.05 - effects * best).squaredNorm() + best.squaredNorm() +
                         factors.matrixLU().diagonal().array().abs().log().sum(),
                     1e-8));
      const auto found = smoother.smoothed(priors).inputs;
      const auto deviations = smoother.deviations(priors);
      for (Eigen::Index i = 0; i < 2 * count; ++i) {
        const std::size_t place = detail::to_size(i);
        CHECK(found[place % 2][place / 2] == within(means[i], 1e-6));
        CHECK(deviations[place % 2][place / 2] == relative(std::sqrt(errors(i, i)), 1e-6));
      }
    }
  }
}

TEST_CASE("recover_inputs: the truth lies within two deviations about 95 % of the time") {
  const LadderSystem system = three_sensors();
  const std::vector<double> times = times_up_to(6, 150);
  const std::vector<double> noises{0.01, 0.003, 0.02};
  for (int kind = 0; kind < 5; ++kind) {
    CAPTURE(kind);
    double inside = 0;
    double squares = 0;
    const unsigned runs = seeds(12);
    for (unsigned seed = 0; seed < runs; ++seed) {
      Random random{seed};
      std::array<double, 2> walks{};
      const auto flux = [&](double t) {
        for (double& walk : walks) walk += 0.05 * random.normal();
        return std::array{walks[0], std::sin(3 * t), t > 2 && t < 4 ? 1.0 : 0.0, std::abs(t - 3),
                          0.01 * std::sin(t)}[static_cast<std::size_t>(kind)];
      };
      MatrixXd truth(150, 2);
      for (Eigen::Index k = 0; k < truth.rows(); ++k) {
        const double time = times[detail::to_size(k)];
        truth(k, 0) = flux(time);
        truth(k, 1) = kind == 0 ? walks[1] : std::cos(time);
      }
      MatrixXd readings = with_noise(response(system, times, truth), noises, random);
      readings.block(60, seed % 3, 10, 1).setConstant(not_a_number);
      const auto found = recover_inputs(system, times, readings,
                                        {Noise{noises[0]}, Noise{noises[1]}, Noise{noises[2]}});
      const MatrixXd scores = (found.values - truth).cwiseQuotient(found.deviations);
      inside += (scores.array().abs() < 2).cast<double>().mean() / runs;
      squares += scores.cwiseAbs2().mean() / runs;
      CHECK(rms_of(found.values - truth) < 0.06);
    }
    // Random walks are what the smoother assumes. For smoother inputs it errs on the safe side.
    if (kind == 0) CHECK(std::sqrt(squares) == within(1, 0.1));
    CHECK(inside > 0.92);
    CHECK(std::sqrt(squares) > 0.5);
  }
}

TEST_CASE("recover_inputs: a jump that a deep sensor cannot place has large deviations beside it") {
  const auto system = channels_of(three_sensors(), {1}, {0});
  const std::vector<double> times = times_up_to(6, 200);
  MatrixXd truth = MatrixXd::Zero(200, 1);
  truth.middleRows(67, 66).setOnes();
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    Random random{seed};
    const MatrixXd readings = with_noise(response(system, times, truth), {0.01}, random);
    const auto found = recover_inputs(system, times, readings, Noise{0.01});
    CHECK((found.values - truth).cwiseQuotient(found.deviations).cwiseAbs().maxCoeff() < 8);
  }
}

TEST_CASE("recover_inputs: one channel gives the values of recover_input") {
  const auto system = channels_of(three_sensors(), {1}, {0});
  const std::vector<double> times = times_up_to(3, 80);
  Random random{1};
  const VectorXd readings =
      with_noise(response(system, times, two_waves(times).col(0)), {0.01}, random);
  CHECK(largest_difference(recover_inputs(system, times, readings, Noise{0.01}).values,
                           recover_input(system, times, readings, Noise{0.01})) == 0);
}

TEST_CASE("recover_inputs: known inputs, settled levels, units, and an exact bar") {
  const LadderSystem system = three_sensors();
  const std::vector<double> times = times_up_to(4, 100);
  const MatrixXd waves = two_waves(times);
  const MatrixXd truth = waves.rowwise() + Eigen::RowVector2d{100, 1000};
  Random random{2};
  const MatrixXd noise = with_noise(MatrixXd::Zero(100, 3), {1e-3, 1e-3, 1e-3}, random);
  const MatrixXd readings = response(system, times, truth, StartState::settled) + noise;
  const auto both = recover_inputs(system, times, readings, Noise{1e-3}, StartState::settled);
  CHECK(rms_of(both.values - truth) < 0.005);
  const auto one = recover_inputs(system, times, readings, Noise{1e-3},
                                  {KnownInput{1, truth.col(1)}}, StartState::settled);
  CHECK(rms_of(one.values.col(0) - truth.col(0)) < 0.005);
  CHECK(one.values.col(1) == truth.col(1));
  CHECK(one.deviations.col(1).isZero(0));

  // The flux in millionths, and the last sensor in thousands.
  const MatrixXd per_input = VectorXd{{1e-6, 1}}.asDiagonal();
  const MatrixXd per_output = VectorXd{{1, 1, 1e-3}}.asDiagonal();
  const DenseSystem scaled =
      state_space(system.A(), system.B() * per_input, per_output * system.C(),
                  per_output * system.D() * per_input);
  const auto other = recover_inputs(scaled, times, readings * per_output,
                                    {Noise{1e-3}, Noise{1e-3}, Noise{1e-6}}, StartState::settled);
  CHECK(largest_difference(MatrixXd{other.values * per_input}, both.values) < 1e-3);

  const auto exact = exact_system(two_sided_wall(), TemperatureAt{0.1}, TemperatureAt{0.9});
  MatrixXd steps = MatrixXd::Zero(100, 2);
  for (Eigen::Index k = 1; k < 100; ++k)
    steps.row(k) =
        (step_response(exact, times[detail::to_size(k)]) * VectorXd{{2, -1}}).transpose();
  const MatrixXd constants = Eigen::RowVector2d{2, -1}.replicate(100, 1);
  CHECK(rms_of(recover_inputs(exact, times, steps, Noise{1e-3}).values - constants) < 1e-3);
  CHECK(rms_of(recover_inputs(exact, times, steps, Noise{1e-3}, {{0, 2.0}}).values - constants) <
        1e-3);
}

TEST_CASE("recover_inputs: rest, a long record, and sensors that take turns") {
  const LadderSystem system = three_sensors();
  const auto rest = recover_inputs(system, times_up_to(1, 20), MatrixXd::Zero(20, 3), Noise{0.1});
  CHECK(rest.values.isZero(0));
  CHECK(rest.deviations.minCoeff() > 0);

  const std::vector<double> times = times_up_to(10, sized(9000U, 300U));
  const MatrixXd truth = two_waves(times);
  Random random{7};
  MatrixXd readings = with_noise(response(system, times, truth), {0.01, 0.01, 0.01}, random);
  const auto whole = recover_inputs(system, times, readings, Noise{0.01});
  CHECK(rms_of((whole.values - truth).cwiseQuotient(whole.deviations)) == within(0.8, 0.4));
  readings.col(1).setConstant(not_a_number);
  for (Eigen::Index k = 0; k < readings.rows(); ++k) readings(k, k % 2 * 2) = not_a_number;
  const auto sparse = recover_inputs(system, times, readings, Noise{0.01});
  CHECK(rms_of((sparse.values - truth).cwiseQuotient(sparse.deviations)) == within(0.8, 0.4));
  CHECK(sparse.deviations.mean() > whole.deviations.mean());
}

TEST_CASE("recover_inputs: strays, and bad input") {
  const LadderSystem system = three_sensors();
  const std::vector<double> times = times_up_to(2, 100);
  Random random{3};
  const MatrixXd clean =
      with_noise(response(system, times, two_waves(times)), {0.01, 0.01, 0.01}, random);
  const Noise noise{0.01};
  const auto recovering = [&](const MatrixXd& readings, const std::vector<KnownInput>& known = {}) {
    return [=, &system, &times] { return recover_inputs(system, times, readings, noise, known); };
  };
  MatrixXd readings = clean;
  readings(40, 2) += 0.3;
  check_error(recovering(readings), {"reading 40 of output 2", "is off by 0.3"});
  readings.row(40).setZero();
  check_error(recovering(readings), {"reading 40 of output"});
  readings(40, 1) = infinite;
  check_error(recovering(readings), {"reading 40 of output 1 is infinite"});
  readings = clean;
  readings.col(1).array() += 0.5;
  check_error(recovering(readings), {"no input explains"});
  readings.rightCols(2).setConstant(not_a_number);
  check_error(recovering(readings), {"cannot tell apart input 0 and input 1"});
  check_error(recovering(clean.leftCols(2)), {"3 outputs", "have 100 and 2"});
  check_error(recovering(clean.topRows(9)), {"100 times", "have 9"});
  check_error(recovering(clean, {{2, 1.0}}), {"no input 2"});
  check_error(recovering(clean, {{0, 1.0}, {0, 1.0}}), {"twice"});
  check_error(recovering(clean, {{0, 1.0}, {1, 1.0}}), {"not known"});
  check_error(recovering(clean, {{0, {1.0, 2.0}}}), {"2 values of input 0"});
  check_error(recovering(clean, {{0, not_a_number}}), {"no gaps"});
  check_error([&] { return recover_inputs(system, times, clean, {noise, noise}); },
              {"3 outputs", "2 noises"});
}
