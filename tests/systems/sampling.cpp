#include <calor/solve.hpp>

#include <cmath>
#include <vector>

#include "support/allocations.hpp"
#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("each hold is exact for its own kind of input") {
  Random random{12};
  const LadderSystem system =
      state_space(random_wall(random, 5), TemperatureAt{0.3}, HeatFlowInto{Face::x_low});
  Eigen::MatrixXd inputs(4, 3);
  for (double& value : inputs.reshaped()) value = random.between(-1, 1);
  const auto check = [&](const auto& each) {
    const SampledSystem held = discretize(each, TimeStep{0.05});
    const Eigen::MatrixXd steps = response(held, Eigen::MatrixXd::Ones(4, 3));
    CHECK(distance<Eigen::MatrixXd>(steps.row(3).transpose(),
                                    step_response(system, 0.15).rowwise().sum()) < 1e-11);
    CHECK(distance(dc_gain(held), dc_gain(system)) < 1e-12);
    CHECK(poles(held)[0] == relative(std::exp(0.05 * poles(system)[0]), 1e-12));
    for (const StartState start : {StartState::zero, StartState::settled}) {
      CHECK(distance(response(discretize(each, TimeStep{0.05}, FirstOrderHold{}), inputs, start),
                     response(system, {0.0, 0.05, 0.1, 0.15}, inputs, start)) < 1e-11);
    }
  };
  check(system);
  check(dense_twin(system));
}

TEST_CASE_TEMPLATE("sampling by a scheme matches the stepper", Scheme, Forward, TrBdf2) {
  const std::vector times{0.0, 0.01, 0.02, 0.03};
  const Eigen::Vector4d values{1, -2, 5, 3};
  const Conduction bar{Grid{Axis{1.0, 5}}, unit,
                       Ends{Temperature{Samples{times, values}}, Insulated{}}};
  const LadderSystem system = state_space(bar, HeatFlowInto{Face::x_low});
  Stepper stepper{Scheme{}, bar, TimeStep{0.01}, 0};
  stepper.advance(3);
  const Near expected = relative(stepper.measure(HeatFlowInto{Face::x_low}), 1e-12);
  CHECK(response(discretize(system, TimeStep{0.01}, Scheme{}), values)(3, 0) == expected);
  CHECK(response(discretize(dense_twin(system), TimeStep{0.01}, Scheme{}), values)(3, 0) ==
        expected);
  check_error([&] { return discretize(system, TimeStep{0.03}, Forward{}); },
              {"0.03 s is unstable"});
}

TEST_CASE("sampling copes with a singular A, and with very thick and very thin layers") {
  const Conduction closed{Grid{Axis{0.01, 6}}, Material{1, 1000, 1000}, Ends{Flux{0}, Insulated{}}};
  const LadderSystem floating = state_space(closed, MeanTemperature{});
  for (const SampledSystem& sampled :
       {discretize(floating, TimeStep{10}), discretize(dense_twin(floating), TimeStep{10}),
        discretize(reduce(floating, 2), TimeStep{10})}) {
    CHECK(response(sampled, Eigen::VectorXd::Constant(8, 100))(7, 0) == relative(0.7, 1e-12));
  }
  const auto through = [](const auto& wall, double period) {
    const LadderSystem system = state_space(wall, HeatFlowInto{Face::x_high});
    CHECK(dc_gain(discretize(dense_twin(system), TimeStep{period}))(0, 0) ==
          relative(dc_gain(system)(0, 0), 1e-8));
    return -dc_gain(discretize(system, TimeStep{period}))(0, 0);
  };
  CHECK(through(held_wall({Layer{0.3048, {0.023, 1121.26, 1465.38}, 24}}), 600) ==
        within(0.075459, 5e-7));
  CHECK(20 * through(convective_wall({Layer{0.001, {45, 3900, 1000}, 16}}, 10, 10), 3600) ==
        within(99.989, 5e-4));
}

TEST_CASE("a bar built at compile time equals the sampled one, and steps without the heap") {
  constexpr auto bar =
      Conduction{Grid{Axis{0.1, 8}}, steel, Ends{Convection{500, 0}, Flux{0}}}.with_source(
          Within{Point<1>{0.02}, Point<1>{0.05}, 0});
  constexpr auto built =
      fixed_bar<double, 8>(bar, TimeStep{5}, TemperatureAt{0.1}, HeatFlowInto{Face::x_low});
  const SampledSystem sampled =
      discretize(state_space(bar, TemperatureAt{0.1}, HeatFlowInto{Face::x_low}), TimeStep{5});
  const auto copied = to_fixed<float, 8, 3, 2>(sampled);
  const Eigen::MatrixXd expected =
      response(sampled, Eigen::RowVector3d{20, 1e3, 1e5}.replicate(50, 1));

  CHECK_FALSE(built.is_incremental);

  const Allocations before = allocations();
  const auto at_run_time =
      fixed_bar<double, 8>(bar, TimeStep{5}, TemperatureAt{0.1}, HeatFlowInto{Face::x_low});
  std::array<double, 8> state{};
  std::array<float, 8> narrow_state{};
  for (int k = 0; k < 49; ++k) {
    built.step(state, {20, 1e3, 1e5});
    copied.step(narrow_state, {20, 1e3, 1e5});
  }
  CHECK(allocations().count == before.count);
  for (std::size_t output = 0; output < 2; ++output) {
    const double wanted = expected(49, static_cast<Eigen::Index>(output));
    CHECK(built.output(state, {20, 1e3, 1e5})[output] == relative(wanted, 1e-12));
    CHECK(at_run_time.output(state, {20, 1e3, 1e5})[output] == relative(wanted, 1e-12));
    CHECK(static_cast<double>(copied.output(narrow_state, {20, 1e3, 1e5})[output]) ==
          relative(wanted, 1e-5));
  }
  check_error([&] { return to_fixed<float, 7, 3, 2>(sampled); }, {"7, 3, 2", "8 states"});
  check_error([&] { return fixed_bar<float, 9>(bar, TimeStep{5}); }, {"9 as its size", "8 cells"});
}

TEST_CASE("a fixed model is incremental only where its type would lose a slow pole") {
  const auto lag = [](double samples) {
    const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
    return discretize(state_space(-one / samples, one / samples, one, 0 * one), TimeStep{1});
  };
  CHECK_FALSE(to_fixed<float, 1, 1, 1>(lag(250)).is_incremental);
  CHECK(to_fixed<float, 1, 1, 1>(lag(260)).is_incremental);
  CHECK_FALSE(to_fixed<double, 1, 1, 1>(lag(1.3e5)).is_incremental);
  CHECK(to_fixed<double, 1, 1, 1>(lag(1.4e5)).is_incremental);
  CHECK(to_fixed<double, 1, 1, 1>(lag(infinite)).is_incremental);

  // Rounding A to float would move this pole by 0.1 %, and the decay by as much.
  const auto slow = to_fixed<float, 1, 1, 1>(lag(1e5));
  std::array<float, 1> left{1};
  for (int k = 0; k < 100000; ++k) slow.step(left, {0});
  CHECK(static_cast<double>(left[0]) == relative(std::exp(-1.0), 5e-5));

  // An insulated bar keeps all its heat, also when it is stepped at compile time.
  static constexpr Conduction bar{Grid{Axis{1.0, 4}}, unit, Ends{Flux{0}, Insulated{}}};
  static constexpr auto closed = fixed_bar<double, 4>(bar, TimeStep{0.01}, MeanTemperature{});
  static_assert(closed.is_incremental);
  const auto mean_after_a_second = [] {
    std::array<double, 4> cells{};
    for (int k = 0; k < 100; ++k) closed.step(cells, {3});
    return closed.output(cells, {3})[0];
  };
  constexpr double at_compile_time = mean_after_a_second();
  CHECK(at_compile_time == relative(3, 1e-13));
  CHECK(mean_after_a_second() == relative(3, 1e-13));
}
