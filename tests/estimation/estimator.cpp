#include <calor/io/cpp_header.hpp>
#include <calor/io/scripts.hpp>
#include <calor/systems.hpp>

#include <Eigen/Dense>

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;
using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

/// From the power and the air to a heater and its sensor, `slowness` times as heavy as the real
/// ones.
DenseSystem heater_and_sensor(double slowness = 1) {
  const double heater = 6.0274 * slowness;
  const double sensor = 0.1714 * slowness;
  return state_space(
      MatrixXd{{-(0.0417 + 0.0094) / heater, 0.0094 / heater}, {0.0094 / sensor, -0.0094 / sensor}},
      MatrixXd{{1 / heater, 0.0417 / heater}, {0, 0}}, MatrixXd::Identity(2, 2),
      MatrixXd::Zero(2, 2));
}

/// Random and stable, with feedthrough, three inputs and three outputs.
DenseSystem random_plant(Random& random, Eigen::Index states) {
  const auto filled = [&](Eigen::Index rows, Eigen::Index columns) {
    MatrixXd matrix(rows, columns);
    for (double& entry : matrix.reshaped()) entry = random.normal();
    return matrix;
  };
  const MatrixXd twist = filled(states, states);
  MatrixXd a = 0.1 * (twist - twist.transpose());
  for (Eigen::Index i = 0; i < states; ++i) a(i, i) = -random.log_between(0.02, 3);
  const MatrixXd b = filled(states, 3);
  const MatrixXd c = filled(3, states);
  return state_space(a, b, c, filled(3, 3));
}

/// The textbook's filter, run until its gain has settled. Inputs 0 and 2 are unknown, and outputs 2
/// and 0 are read.
struct TextbookFilter {
  TextbookFilter(const SampledSystem& plant, const VectorXd& noises, const VectorXd& drifts) {
    const Eigen::Index n = plant.states();
    a = MatrixXd::Identity(n + 2, n + 2);
    a.topRows(n) << plant.A(), plant.B().col(0), plant.B().col(2);
    b = VectorXd::Zero(n + 2);
    b.head(n) = plant.B().col(1);
    c = MatrixXd::Zero(5, n + 2);
    c.topRows(3) << plant.C(), plant.D().col(0), plant.D().col(2);
    c(3, n) = c(4, n + 1) = 1;
    d = VectorXd::Zero(5);
    d.head(3) = plant.D().col(1);
    MatrixXd h(2, n + 2);
    h << c.row(2), c.row(0);
    covariance = MatrixXd::Identity(n + 2, n + 2);
    for (double moved = 1; moved > 1e-13;) {
      MatrixXd next = a * covariance * a.transpose();
      next.diagonal().tail(2) += drifts.cwiseAbs2();
      const MatrixXd noise = noises.cwiseAbs2().asDiagonal();
      gain = next * h.transpose() * MatrixXd{h * next * h.transpose() + noise}.inverse();
      const MatrixXd kept = MatrixXd::Identity(n + 2, n + 2) - gain * h;
      next = kept * next * kept.transpose() + gain * noise * gain.transpose();
      moved = (next - covariance).norm() / next.norm();
      covariance = next;
    }
  }

  [[nodiscard]] MatrixXd run(const MatrixXd& inputs) const {
    MatrixXd outputs(inputs.rows(), 5);
    VectorXd state = VectorXd::Zero(a.rows());
    for (Eigen::Index k = 0; k < inputs.rows(); ++k) {
      const VectorXd expected = c * state + d * inputs(k, 0);
      state += gain * VectorXd{{inputs(k, 1) - expected[2], inputs(k, 2) - expected[0]}};
      outputs.row(k) = (c * state + d * inputs(k, 0)).transpose();
      state = a * state + b * inputs(k, 0);
    }
    return outputs;
  }

  MatrixXd a, c, covariance, gain;
  VectorXd b, d;
};

/// Two heaters at the ends of a plane bar, which the air cools, unless h is 0.
Body<2> bar_with_heaters(double h) {
  Assembly<2> parts;
  parts.add_solid("left", Box<2>{{0, 0}, {1, 1}}, unit);
  parts.add_solid("middle", Box<2>{{1, 0}, {2, 1}}, unit);
  parts.add_solid("right", Box<2>{{2, 0}, {3, 1}}, unit);
  if (h > 0) parts.add_space("air", Box<2>{{0, 1}, {3, 2}}, Convection{h, 20.0});
  parts.add_heater("left", 1.0);
  parts.add_heater("right", 1.0);
  return parts.mesh(Grading{.finest = 0.5, .widest = 0.5});
}

SampledSystem sampled_bar(double h) {
  return discretize(state_space(bar_with_heaters(h), MeanTemperatureOf{"left"},
                                MeanTemperatureOf{"middle"}, MeanTemperatureOf{"right"}),
                    TimeStep{0.1});
}

}  // namespace

TEST_CASE("estimator_of: a heater and its sensor have SciPy's gains and deviations") {
  const SampledSystem sampled = discretize(heater_and_sensor(), TimeStep{1.0});
  const auto filter = estimator_of(sampled, {Sensor{1, Noise{0.1}}}, {UnknownInput{0, 0.01}});
  REQUIRE(filter.states() == 3);
  REQUIRE(filter.inputs() == 2);
  CHECK(filter.sample_time() == 1);
  const VectorXd gains = filter.D().col(1);
  CHECK(largest_difference(gains, VectorXd{{0.301245, 0.131721, 0.093181}}) < 1e-6);
  CHECK(largest_difference(filter.deviations(), VectorXd{{0.092111, 0.036293, 0.046066}}) < 1e-6);
  // With air at 20 and a reading of 50, all is at 50, and the power is what the air takes.
  const MatrixXd steady = MatrixXd{{20.0, 50.0}}.replicate(5, 1);
  const VectorXd last = response(filter, steady, StartState::settled).row(4);
  CHECK(largest_difference(last, VectorXd{{50, 50, 30 * 0.0417}}) < 1e-10);
  CHECK(dc_gain(channels_of(filter, {2}, {1}))(0, 0) == relative(0.0417, 1e-10));
  CHECK(std::abs(poles(filter)[0]) < 1);
}

TEST_CASE("estimator_of: it is the textbook's filter, for any system and hold") {
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const DenseSystem system = random_plant(random, 1 + seed % 6);
    const SampledSystem plant = seed % 2 == 0 ? discretize(system, TimeStep{1.0})
                                              : discretize(system, TimeStep{1.0}, FirstOrderHold{});
    const VectorXd noises{{random.log_between(1e-3, 1), random.log_between(1e-3, 1)}};
    const VectorXd drifts{{random.log_between(0.03, 10), random.log_between(0.03, 10)}};
    const Estimator filter = estimator_of(plant, {{2, Noise{noises[0]}}, {0, Noise{noises[1]}}},
                                          {{0, drifts[0]}, {2, drifts[1]}});
    const TextbookFilter textbook{plant, noises, drifts};
    MatrixXd inputs(30, 3);
    for (double& entry : inputs.reshaped()) entry = random.normal();
    const MatrixXd expected = textbook.run(inputs);
    CHECK(largest_difference(response(filter, inputs), expected) < 1e-6 * expected.norm());
    const MatrixXd errors = textbook.c * textbook.covariance * textbook.c.transpose();
    for (Eigen::Index i = 0; i < 5; ++i)
      CHECK(filter.deviations()[detail::to_size(i)] == relative(std::sqrt(errors(i, i)), 1e-6));
  }
}

TEST_CASE("estimator_of: the deviations are those of a long noisy run, also of an insulated body") {
  for (const double h : {2.0, 0.0}) {
    const SampledSystem plant = sampled_bar(h);
    const Eigen::Index known = plant.inputs() - 2;
    const Estimator filter = estimator_of(plant, {{0, Noise{0.02}}, {1, Noise{0.005}}},
                                          {{known, 0.05}, {known + 1, 0.2}});
    const Eigen::Index count = sized(40000, 10000);
    Random random{3};
    MatrixXd drive = MatrixXd::Zero(count, plant.inputs());
    for (Eigen::Index k = 1; k < count; ++k) {
      if (known > 0) drive(k, 0) = 20 * std::sin(0.01 * static_cast<double>(k));
      drive(k, known) = drive(k - 1, known) + 0.05 * random.normal();
      drive(k, known + 1) = drive(k - 1, known + 1) + 0.2 * random.normal();
    }
    MatrixXd truth(count, 5);
    truth << response(plant, drive), drive.rightCols(2);
    MatrixXd seen(count, known + 2);
    seen << drive.leftCols(known), truth.leftCols(2);
    for (Eigen::Index k = 0; k < count; ++k)
      seen.row(k).tail(2) += Eigen::RowVector2d{0.02 * random.normal(), 0.005 * random.normal()};
    const MatrixXd errors = response(filter, seen) - truth;
    for (Eigen::Index i = 0; i < 5; ++i) {
      CHECK(errors.col(i).norm() / std::sqrt(static_cast<double>(count)) ==
            relative(filter.deviations()[detail::to_size(i)], sized(0.04, 0.08)));
    }
  }
}

TEST_CASE("estimator_of: a random walk that is read directly, over 18 decades of drift") {
  const SampledSystem direct =
      discretize(state_space(MatrixXd{{-1.0}}, MatrixXd{{1.0}}, MatrixXd{{0.0}}, MatrixXd{{1.0}}),
                 TimeStep{1.0});
  for (const double drift : {1e-9, 1e-5, 1.0, 1e5, 1e9}) {
    const double predicted = drift * (drift + std::sqrt(drift * drift + 4)) / 2;
    const double gain = predicted / (predicted + 1);
    const Estimator filter = estimator_of(direct, {{0, Noise{1}}}, {{0, drift}});
    CHECK(filter.D()(1, 0) == relative(gain, 1e-7));
    CHECK(filter.deviations()[1] == relative(std::sqrt(gain), 1e-6));
  }
  // Two sensors on one output are one with half the variance.
  const Estimator twice = estimator_of(direct, {{0, Noise{2}}, {0, Noise{2}}}, {{0, 1.0}});
  CHECK(twice.deviations()[1] == relative(std::sqrt(1.0), 1e-9));
  CHECK(names_of(twice).inputs == std::vector<std::string>{"y1", "y1 2"});
}

TEST_CASE("estimator_of: in float, with time constants of 10^5 samples") {
  // The largest error of the first output and of the unknown input, as shares of their sizes.
  const auto float_error = []<std::size_t States>(const SampledSystem& plant, double first,
                                                  double then, double air, double drift) {
    const Eigen::Index count = sized(200000, 20000);
    MatrixXd drive = MatrixXd{{first, air}}.replicate(count, 1);
    drive.col(0).tail(count - 1000).setConstant(then);
    MatrixXd seen(count, 2);
    seen << drive.col(1), response(plant, drive, StartState::settled).col(1);
    const Estimator filter = estimator_of(plant, {{1, Noise{0.1}}}, {{0, drift}});
    const MatrixXd expected = response(filter, seen, StartState::settled);
    const auto fixed = to_fixed<float, States, 2, 3>(filter);
    const auto input_at = [&](Eigen::Index k) {
      return std::array{static_cast<float>(seen(k, 0)), static_cast<float>(seen(k, 1))};
    };
    auto state = fixed.settled_state(input_at(0));
    double worst = 0;
    for (Eigen::Index k = 0; k < count; ++k) {
      const auto found = fixed.step(state, input_at(k));
      worst = std::max({worst, std::abs(static_cast<double>(found[0]) / expected(k, 0) - 1),
                        std::abs(static_cast<double>(found[2]) / expected(k, 2) - 1)});
    }
    return worst;
  };
  const SampledSystem heater = discretize(heater_and_sensor(700), TimeStep{1.0});
  const auto lining = layered_bar({Layer{0.2, Material{2.0, 2900.0, 1100.0}, 5}},
                                  Ends{Convection{150.0, 0.0}, Convection{20.0, 0.0}});
  const SampledSystem wall =
      discretize(state_space(lining, TemperatureAt{0.0}, TemperatureAt{0.2}), TimeStep{0.15});
  // From filters that are far faster than the body to ones as slow. A plain state is off by per
  // cents.
  for (const double drift : {1e-2, 1e-4, 1e-7}) {
    CHECK(float_error.operator()<3>(heater, 12, 15, 300, drift) < 1e-3);
    CHECK(float_error.operator()<6>(wall, 1000, 1200, 30, drift) < 1e-3);
  }
}

TEST_CASE("FixedEstimator: it settles at compile time, and also steps a plain state") {
  constexpr FixedEstimator<double, 2, 1, 1> swing{
      {.a = {{{1, 0.5}, {-0.25, 0}}}, .b = {{{1, 2}}}, .c = {{{1}, {1}}}}};
  static_assert(swing.settled_state({1})[0] == 4 && swing.settled_state({1})[1] == 4);
  std::array state{4.0, 4.0};
  CHECK(swing.step(state, {1})[0] == 8);
  CHECK(state == std::array{4.0, 4.0});
}

TEST_CASE("estimator_of: names, units and the operating point reach the exports") {
  const Estimator filter = estimator_of(sampled_bar(2), {{1, Noise{0.1}}}, {{2, 0.1}});
  const Names names = names_of(filter);
  using List = std::vector<std::string>;
  CHECK(names.inputs == List{"air", "left", "T(middle)"});
  CHECK(names.outputs == List{"T(left)", "T(middle)", "T(right)", "right"});
  CHECK(names.input_units == List{"K", "W/m", "K"});

  // 500 W/m^2 leave by h = 10 to air at 20, so the faces are at 70 and, with k = 2, 95.
  const Conduction wall{Grid{Axis{0.1, 4}}, Material{2.0, 1.0, 1.0},
                        Ends{Flux{500.0}, Convection{10.0, 20.0}}};
  const std::vector<double> cells{91.875, 85.625, 79.375, 73.125};
  const auto about = state_space(wall, About{cells}, TemperatureAt{0.1});
  const Estimator linearised =
      estimator_of(discretize(about, TimeStep{0.01}), {{0, Noise{0.1}}}, {{0, 1.0}});
  const ScratchFolder folder;
  save_python(folder.path / "filter.py", linearised);
  check_message(contents_of(folder.path / "filter.py"),
                {"inputs = ['u2', 'y1']", "outputs = ['y1', 'u1']", "input_offsets = [20, 70",
                 ", 500]", "dt = float(0.01)"});
  save_cpp<float>(folder.path / "filter.hpp", linearised);
  check_message(contents_of(folder.path / "filter.hpp"), {"output 1 departs from 500"});
}

TEST_CASE("estimator_of: unknown inputs that the sensors cannot tell apart are named") {
  const Noise noise{0.1};
  const SampledSystem cooled = sampled_bar(2);
  const SampledSystem insulated = sampled_bar(0);
  check_error([&] { return estimator_of(cooled, {{0, noise}}, {{1, 1.0}, {2, 1.0}}); },
              {"cannot tell apart input 1 (\"left\") and input 2 (\"right\")"});
  check_error([&] { return estimator_of(insulated, {{1, noise}, {1, noise}}, {{0, 1}, {1, 1}}); },
              {"cannot tell apart input 0 (\"left\") and input 1 (\"right\")"});
  CHECK(estimator_of(cooled, {{0, noise}, {1, noise}, {2, noise}}, {{0, 1}, {1, 1}, {2, 1}})
            .outputs() == 6);

  // Inputs 0 and 2 act alike, input 1 does not, and input 3 has no lasting effect.
  const SampledSystem lags = discretize(
      state_space(-MatrixXd::Identity(3, 3), MatrixXd{{1, 0, 3, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}},
                  MatrixXd::Identity(3, 3), MatrixXd{{0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, -1}}),
      TimeStep{0.3});
  const std::vector<Sensor> all{{0, noise}, {1, noise}, {2, noise}};
  check_error([&] { return estimator_of(lags, all, {{0, 1}, {1, 1}, {2, 1}}); },
              {"apart input 0 and input 2 in"});
  check_error([&] { return estimator_of(lags, all, {{0, 1}, {3, 1}}); },
              {"no sensor feels input 3"});
  const SampledSystem loose =
      discretize(state_space(MatrixXd{{-1, 0}, {0, 0}}, MatrixXd::Identity(2, 2), MatrixXd{{1, 0}},
                             MatrixXd::Zero(1, 2)),
                 TimeStep{0.3});
  check_error([&] { return estimator_of(loose, {{0, noise}}, {{0, 1}}); }, {"does not decay"});
}

TEST_CASE("estimator_of: bad input") {
  const SampledSystem plant = discretize(heater_and_sensor(), TimeStep{1.0});
  const Sensor sensor{1, Noise{0.1}};
  check_error([&] { return estimator_of(plant, {}, {{0, 1}}); }, {"one sensor"});
  check_error([&] { return estimator_of(plant, {sensor}, {}); }, {"one unknown input"});
  check_error([&] { return estimator_of(plant, {{2, Noise{1}}}, {{0, 1}}); }, {"no output 2"});
  check_error([&] { return estimator_of(plant, {sensor}, {{-1, 1}}); }, {"no input -1"});
  check_error([&] { return estimator_of(plant, {sensor}, {{0, 1}, {0, 2}}); }, {"twice"});
  for (const double drift : {0.0, -1.0, not_a_number})
    check_error([&] { return estimator_of(plant, {sensor}, {{0, drift}}); }, {"drift of input 0"});
  check_error([&] { return estimator_of(plant, {sensor}, {{0, 1e-18}}); }, {"drift is too small"});
}
