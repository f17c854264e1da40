#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a ladder responds like its dense matrices") {
  Random random{11};
  for (int trial = 0; trial < 8; ++trial) {
    const LadderSystem system =
        state_space(random_wall(random, 4), TemperatureAt{0.3}, HeatFlowInto{Face::x_low});
    const DenseSystem twin = dense_twin(system);
    for (const double x : {0.0, 0.01, 1.0, 50.0}) {
      CHECK(distance(frequency_response(system, x), frequency_response(twin, x)) < 1e-12);
      CHECK(distance(step_response(system, x), step_response(twin, x)) < 1e-11);
      CHECK(distance(impulse_response(system, x), impulse_response(twin, x)) < 1e-9);
    }
    const std::vector times{0.0, 0.1, 0.2, 0.7, 5.0};
    Eigen::MatrixXd inputs(5, 3);
    for (double& value : inputs.reshaped()) value = random.between(-1, 1);
    for (const StartState start : {StartState::zero, StartState::settled}) {
      CHECK(distance(response(system, times, inputs, start), response(twin, times, inputs, start)) <
            1e-11);
    }
  }
}

TEST_CASE("a first-order lag has its textbook responses") {
  const DenseSystem lag = state_space(Foster{{3.0}, {2.0}});
  CHECK(step_response(lag, 1)(0, 0) == relative(3 * -std::expm1(-0.5), 1e-14));
  CHECK(impulse_response(lag, 1)(0, 0) == relative(1.5 * std::exp(-0.5), 1e-14));
  const Eigen::MatrixXd ramp = response(lag, {0.0, 1.0, 4.0}, Eigen::Vector3d{0, 1, 4});
  CHECK(ramp(2, 0) == relative(3 * (4 - 2 * -std::expm1(-2.0)), 1e-14));
  CHECK(response(lag, {0.0, 1.0}, Eigen::Vector2d{5, 5}, StartState::settled)(1, 0) ==
        relative(15, 1e-14));
  CHECK(bode(lag, {0.5}).magnitude_db[0] == relative(20 * std::log10(3 / std::sqrt(2.0)), 1e-14));
  CHECK(bode(lag, {0.5}).phase_degrees[0] == relative(-45, 1e-14));
  check_error([&] { return response(lag, {1.0, 0.0}, Eigen::Vector2d{1, 1}); },
              {"between two samples", "is -1"});
  check_error([&] { return response(lag, {0.0}, Eigen::RowVector2d{1, 1}); }, {"2 columns"});
  check_error([&] { return step_response(lag, -1); }, {"time", "-1"});
  check_error([&] { return bode(lag, {2.0, 1.0}); }, {"must rise"});
}

TEST_CASE("the response to held inputs is a sum of step responses") {
  Random random{12};
  const LadderSystem system =
      state_space(random_wall(random, 4), TemperatureAt{0.3}, HeatFlowInto{Face::x_low});
  const std::vector times{2.0, 2.1, 2.2, 2.2, 2.7, 7.0};
  Eigen::MatrixXd inputs(6, 3);
  for (double& value : inputs.reshaped()) value = random.between(-1, 1);
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(6, 2);
  for (Eigen::Index k = 0; k < 6; ++k) {
    for (Eigen::Index j = 0; j <= k; ++j) {
      Eigen::RowVectorXd rise = inputs.row(j);
      if (j > 0) rise -= inputs.row(j - 1);
      const double since = times[detail::to_size(k)] - times[detail::to_size(j)];
      sums.row(k) += rise * step_response(system, since).transpose();
    }
  }
  CHECK(distance(response(system, times, inputs, ZeroOrderHold{}), sums) < 1e-11);
  CHECK(distance(response(dense_twin(system), times, inputs, ZeroOrderHold{}), sums) < 1e-11);

  const DenseSystem lag = state_space(Foster{{3.0}, {2.0}});
  const Eigen::MatrixXd cooling = response(lag, {0.0, 1.0, 3.0}, Eigen::Vector3d{5, 0, 9},
                                           ZeroOrderHold{}, StartState::settled);
  CHECK(cooling(1, 0) == relative(15, 1e-14));
  CHECK(cooling(2, 0) == relative(15 * std::exp(-1.0), 1e-14));
}

TEST_CASE("phase is unwrapped however coarse the frequencies are") {
  const Conduction bar{Grid{Axis{1.0, 20}}, unit, Ends{HeldNode{0}, HeldNode{0}}};
  CHECK(bode(state_space(bar, TemperatureAt{0.975}), {1e9}).phase_degrees[0] ==
        within(-1800, 0.01));
  // Deep in a thick bar the phase is -x sqrt(omega / 2).
  const Bode plot =
      bode(exact_system(held_wall({Layer{1.0, unit, 1}}), TemperatureAt{0.5}), {2e3, 2e5, 1e8});
  CHECK(plot.phase_degrees[1] == relative(-0.5 * std::sqrt(1e5) * 180 / std::numbers::pi, 1e-10));
  CHECK(std::isnan(plot.phase_degrees[2]));
}

TEST_CASE("ISO 13786, example D.1") {
  const auto wall = convective_wall({Layer{0.2, {1.8, 2400, 1000}, 64}}, 1 / 0.13, 1 / 0.04);
  const double omega = 2 * std::numbers::pi / 86400;
  const auto check = [&](const auto& system) {
    const Eigen::MatrixXcd gains = frequency_response(system, omega);
    CHECK(dc_gain(system)(0, 0) == within(3.56, 0.005));
    CHECK(std::abs(gains(0, 0)) == within(5.70, 0.005));
    CHECK(std::abs(gains(1, 1)) == within(11.59, 0.005));
    CHECK(std::abs(gains(0, 1)) == within(1.83, 0.005));
    CHECK(-std::arg(-gains(0, 1)) / omega / 3600 == within(5.7, 0.05));
  };
  check(state_space(wall, HeatFlowInto{Face::x_low}, HeatFlowInto{Face::x_high}));
  check(exact_system(wall, HeatFlowInto{Face::x_low}, HeatFlowInto{Face::x_high}));
}

TEST_CASE("a plate that varies only along x is the bar, as a sparse system") {
  const Ends ends{Convection{3, 0}, Flux{0}};
  const LadderSystem bar =
      state_space(Conduction{Grid{Axis{1.0, 6}}, unit, ends}.with_source(0), TemperatureAt{1});
  const NetworkSystem plate = state_space(
      Conduction{Grid{Axis{1.0, 6}, Axis{0.5, 3}}, unit, ends, Periodic{}}.with_source(0),
      TemperatureAt{1, 0.1});
  CHECK(plate.sparse_A().nonZeros() == 18 * 5 - 6);
  CHECK(distance(frequency_response(plate, 2), frequency_response(bar, 2)) < 1e-13);
  CHECK(distance(frequency_response(dense_twin(plate), 2), frequency_response(bar, 2)) < 1e-13);
  CHECK(poles(plate)[0] == relative(poles(bar)[0], 1e-12));
}

TEST_CASE("a floating body has no static gain") {
  const auto floating = convective_wall({Layer{1.0, steel, 5, 3.0}}, 0, 0).with_source(0);
  const LadderSystem system = state_space(floating, MeanTemperature{});
  CHECK(poles(system)[0] == 0.0);
  check_error([&] { return dc_gain(system); }, {"pole at 0"});
  check_error([&] { return dc_gain(dense_twin(system)); }, {"pole at 0"});
}

TEST_CASE("a gain of 0 at one frequency leaves the phases at the others") {
  // (s^2 + 1) / (s^2 + s + 1)
  const auto notch = state_space(Eigen::MatrixXd{{0, 1}, {-1, -1}}, Eigen::MatrixXd{{0}, {1}},
                                 Eigen::MatrixXd{{0, -1}}, Eigen::MatrixXd{{1}});
  const Bode plot = bode(notch, std::vector{0.5, 1.0, 2.0, 4.0});
  const double degrees = 180 / std::numbers::pi;
  CHECK(plot.phase_degrees[0] == relative(-degrees * std::atan(0.5 / 0.75), 1e-12));
  CHECK(plot.phase_degrees[2] == relative(degrees * std::atan(2.0 / 3), 1e-12));
  CHECK(plot.phase_degrees[3] == relative(degrees * std::atan(4.0 / 15), 1e-12));
}
