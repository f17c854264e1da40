// Random bodies whose rates span up to 25 decades, against a plain solve in long double.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/systems.hpp"
#include "systems/stiff_body.hpp"

using namespace calor;
using namespace test;

namespace {

/// A transfer gain is judged beside the gains at its two ends, which bound it.
void check_channels(const Eigen::MatrixXd& errors, const StiffBody& body, double omega,
                    double tolerance) {
  const Eigen::MatrixXd sizes = body.gains_at(omega).cwiseAbs();
  StiffBody swapped = body;
  swapped.heated = body.probed;
  const std::array outputs{sizes(0, 1), std::abs(swapped.gains_at(omega)(0, 1)), sizes(2, 0)};
  for (Eigen::Index output = 0; output < 3; ++output) {
    const double own = outputs[static_cast<std::size_t>(output)];
    CAPTURE(output);
    // Without symmetry, the heat that enters is a difference from D.
    const double rounding = body.is_skewed && output == 2 ? 1e-13 * body.ports().d(2, 0) : 0;
    CHECK(std::abs(errors(output, 0)) <=
          rounding + tolerance * (sizes(output, 0) + std::sqrt(own * sizes(2, 0))));
    CHECK(std::abs(errors(output, 1)) <=
          tolerance * (sizes(output, 1) + std::sqrt(own * sizes(0, 1))));
  }
}

void check_bound(const ReducedSystem& reduced, const StiffBody& body, const Band& band,
                 Random& random) {
  CAPTURE(reduced.states());
  for (int i = 0; i < 12; ++i) {
    const double omega = i == 0 ? 0 : random.log_between(band.low() / 10, band.high() * 10);
    CAPTURE(omega);
    CHECK(distance(frequency_response(reduced, omega), body.gains_at(omega)) <=
          reduced.error_bound());
  }
  for (const auto& pole : poles(reduced)) CHECK(pole.real() < 0);
}

template <class System>
void check_stiff(const System& system, const StiffBody& body, Random& random, bool has_real_poles) {
  const Roots all = poles(system);
  const Band band{std::abs(all.front()), std::abs(all.back())};
  CAPTURE(band.decades());
  for (int i = 0; has_real_poles && i < 6; ++i) {
    const std::size_t mode = i == 0 ? 0 : random.count(0, all.size() - 1);
    CHECK(body.rates_below(-all[mode].real() * (1 - 1e-9)) <= mode);
    CHECK(body.rates_below(-all[mode].real() * (1 + 1e-9)) > mode);
  }
  for (const double omega : {0.0, random.log_between(band.low(), band.high())})
    check_channels((frequency_response(system, omega) - body.gains_at(omega)).cwiseAbs(), body,
                   omega, 1e-10);

  const double time = 1 / random.log_between(band.low(), band.high());
  CAPTURE(time);
  const Eigen::MatrixXd step = body.response_at(time, 1);
  check_channels(step_response(system, time) - step, body, 1 / time, 1e-8);
  Eigen::MatrixXd stepped(3, 2);
  Eigen::MatrixXd ramped(3, 2);
  Eigen::MatrixXd sampled(3, 2);
  const SampledSystem held = discretize(system, TimeStep{time / 4});
  for (Eigen::Index input = 0; input < 2; ++input) {
    Eigen::MatrixXd inputs = Eigen::MatrixXd::Zero(5, 2);
    inputs.col(input).setOnes();
    sampled.col(input) = response(held, inputs).row(4);
    inputs(0, input) = 0;
    stepped.col(input) = response(system, {0, 0, 0.1 * time, 0.5 * time, time}, inputs).row(4);
    for (Eigen::Index k = 0; k < 5; ++k) inputs(k, input) = static_cast<double>(k) / 4;
    ramped.col(input) = response(system, {0, time / 4, time / 2, 0.75 * time, time}, inputs).row(4);
  }
  check_channels(stepped - step, body, 1 / time, 1e-8);
  check_channels(ramped - body.response_at(time, 2) / time, body, 1 / time, 1e-8);
  // A sampled system has to subtract from D.
  const double rounding = 1e-12 * system.D()(2, 0);
  sampled(2, 0) -= std::clamp(sampled(2, 0) - step(2, 0), -rounding, rounding);
  check_channels(sampled - step, body, 1 / time, 1e-8);
  CHECK(dc_gain(held)(0, 1) == relative(body.gains_at(0)(0, 1), 1e-8));

  const ReducedSystem coarse = reduce(system, random.count(1, all.size()));
  check_bound(coarse, body, band, random);
  const double tolerance = coarse.hankel_values()[0] * random.log_between(1e-9, 1e-2) + rounding;
  const ReducedSystem fine = reduce(system, Tolerance{tolerance});
  CHECK(fine.error_bound() <= tolerance);
  check_bound(fine, body, band, random);
}

}  // namespace

TEST_CASE("stiff ladders keep their slow and their fast modes") {
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const StiffBody body{random, {random.count(2, 60), 1, 1}};
    check_stiff(body.as_ladder(), body, random, true);
  }
}

TEST_CASE("stiff plates and blocks keep their slow and their fast modes") {
  for (unsigned seed = 0; seed < seeds(8); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    // Every fourth is large enough to be projected.
    const std::size_t length = seed % 4 == 0 ? random.count(34, 40) : random.count(2, 10);
    const StiffBody body{random, {length, seed % 8 < 4 ? 6U : 3U, seed % 8 < 4 ? 1U : 2U}};
    check_stiff(body.as_network(), body, random, true);
  }
}

TEST_CASE("stiff linearised bodies keep their slow and their fast modes") {
  for (unsigned seed = 0; seed < seeds(6); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const bool is_bar = seed % 2 == 0;
    const StiffBody body{random, {random.count(2, 12), is_bar ? 1U : 3U, 1}, 0.1};
    check_stiff(body.as_linearised(), body, random, is_bar);
  }
}
