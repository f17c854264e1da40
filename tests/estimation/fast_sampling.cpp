// Filters whose samples are far shorter than the body's time constant.

#include <calor/io/cpp_header.hpp>
#include <calor/systems.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;
using Eigen::MatrixXd;

namespace {

/// From the flux and the air to the hot and the cold face. Its time constant is about 2000 s. With
/// the air at 300 and a flux of 10^4, the cold face is at 400 and the hot one at 425.
SampledSystem sampled_plate(double step) {
  const auto plate = layered_bar({Layer{0.05, Material{20.0, 7800.0, 500.0}, 30}},
                                 Ends{Flux{0.0}, Convection{100.0, 0.0}});
  return discretize(reduce(state_space(plate, TemperatureAt{0.0}, TemperatureAt{0.05}), 5),
                    TimeStep{step});
}

/// The largest error of the flux in `float`, while it is 10^4 and after it has risen by a fifth.
template <std::size_t States, std::size_t Inputs, std::size_t Outputs>
double float_flux_error(const SampledSystem& plant, const Estimator& filter) {
  const Eigen::Index count = sized(100000, 10000);
  MatrixXd drive = MatrixXd{{1e4, 300}}.replicate(count, 1);
  drive.col(0).tail(count / 2).setConstant(1.2e4);
  MatrixXd all(count, 3);
  all << drive.col(1), response(plant, drive, StartState::settled).rowwise().reverse();
  // Both filters get the same rounded readings: the air unless it is unknown, and then the faces.
  const Eigen::MatrixXf seen = all.middleCols(Outputs == 4 ? 1 : 0, Inputs).cast<float>();
  const MatrixXd expected = response(filter, MatrixXd{seen.cast<double>()}, StartState::settled);
  CHECK(expected(0, 2) == relative(1e4, 1e-5));
  const auto fixed = to_fixed<float, States, Inputs, Outputs>(filter);
  const auto input_at = [&](Eigen::Index k) {
    std::array<float, Inputs> input{};
    std::ranges::copy(Eigen::VectorXf{seen.row(k)}, input.begin());
    return input;
  };
  auto state = fixed.settled_state(input_at(0));
  double worst = 0;
  for (Eigen::Index k = 0; k < count; ++k) {
    const double flux = static_cast<double>(fixed.step(state, input_at(k))[2]);
    worst = std::max(worst, std::abs(flux / expected(k, 2) - 1));
  }
  return worst;
}

}  // namespace

TEST_CASE("FixedEstimator: float has no lasting bias with time constants of 2 * 10^6 samples") {
  for (const double step : {1e-2, 1e-3}) {
    CAPTURE(step);
    const SampledSystem plant = sampled_plate(step);
    const Sensor cold{1, Noise{0.01}};
    const Sensor hot{0, Noise{0.01}};
    CHECK(float_flux_error<6, 2, 3>(plant, estimator_of(plant, {cold}, {{0, 10.0}})) < 2e-3);
    CHECK(float_flux_error<6, 3, 3>(plant, estimator_of(plant, {cold, hot}, {{0, 1.0}})) < 2e-3);
    CHECK(float_flux_error<7, 2, 4>(
              plant, estimator_of(plant, {cold, hot}, {{0, 1.0}, {1, 1e-4}})) < 2e-3);
  }
}

TEST_CASE("FixedEstimator: a filter that float cannot hold is an error") {
  const DenseSystem lump =
      state_space(MatrixXd{{-5e-4}}, MatrixXd{{5e-6, 5e-4}}, MatrixXd{{1.0}}, MatrixXd::Zero(1, 2));
  // A reading of 400 is rounded by 10^-5, and that moves the estimated flux by about 100.
  const Estimator filter =
      estimator_of(discretize(lump, TimeStep{1e-3}), {{0, Noise{1e-5}}}, {{0, 100.0}});
  const ScratchFolder folder;
  check_error([&] { return to_fixed<float, 2, 2, 2>(filter); }, {"more digits than float"});
  check_error([&] { save_cpp<float>(folder.path / "filter.hpp", filter); }, {"use double"});
  const auto fixed = to_fixed<double, 2, 2, 2>(filter);
  CHECK(fixed.output(fixed.settled_state({300, 400}), {300, 400})[1] == relative(1e4, 1e-6));
}

TEST_CASE("estimator_of: at the extremes it gives a filter, or names the right cause") {
  const Sensor cold{1, Noise{0.1}};
  const Estimator quick = estimator_of(sampled_plate(1e-9), {cold}, {{0, 1.6e-3}});
  CHECK(response(quick, MatrixXd{{300, 400}}, StartState::settled)(0, 2) == relative(1e4, 1e-6));
  check_error([&] { return estimator_of(sampled_plate(1e-14), {cold}, {{0, 5e-6}}); },
              {"sample time is too short"});
  check_error([&] { return estimator_of(sampled_plate(1), {{1, Noise{1e-15}}}, {{0, 1e9}}); },
              {"noise is too fine for the drift of input 0"});
  check_error([&] { return estimator_of(sampled_plate(1), {cold}, {{0, 1e-18}}); },
              {"drift is too small", "input 0"});
}
