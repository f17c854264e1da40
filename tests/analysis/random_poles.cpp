#include <calor/analysis.hpp>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/checks.hpp"
#include "support/random_body.hpp"

using namespace calor;
using namespace test;

namespace {

/// The amplification factor of TR-BDF2, from its two textbook formulas.
double tr_bdf2_factor(double x) {
  const double g = 2 - std::numbers::sqrt2;
  const double middle = (1 - g * x / 2) / (1 + g * x / 2);
  return (middle - (1 - g) * (1 - g)) / (g * (2 - g)) / (1 + (1 - g) / (2 - g) * x);
}

template <class Scheme, class Model, class Factor>
void check_poles(const Model& model, const Eigen::VectorXd& rates, double step, Factor factor) {
  const auto all = poles(Scheme{}, model, TimeStep{step});
  REQUIRE(all.size() == Scheme::history * static_cast<std::size_t>(rates.size()));
  double radius = 0;
  double error = 0;
  bool rings = false;
  for (Eigen::Index mode = 0; mode < rates.size(); ++mode) {
    const double pole = factor(std::max(rates[mode], 0.0) * step);
    const auto found = all[Scheme::history * static_cast<std::size_t>(mode)];
    error += rates[mode] < 1e-9 ? std::abs(std::abs(found) - 1) : std::abs(found - pole);
    radius = std::max(radius, std::abs(pole));
    rings = rings || pole < 0;
  }
  const StabilityReport report = stability(Scheme{}, model, TimeStep{step});
  CHECK(error < 1e-8 * radius);
  CHECK(report.spectral_radius == relative(radius, 1e-9));
  CHECK(report.rings == rings);
  if (std::abs(radius - 1) > 1e-9) CHECK(report.stable == (radius < 1));
}

}  // namespace

TEST_CASE_TEMPLATE("the calculator matches dense eigenvalues on random bodies", Body,
                   RandomBody<false>, RandomBody<true, false>, RandomBody<false, false, false>) {
  Random random{6};
  for (int trial = 0; trial < 40; ++trial) {
    CAPTURE(trial);
    const Body body{random, Body::dimension == 3 ? 4U : 7U, 0};
    const auto model = body.model();
    const Eigen::MatrixXd matrix = body.dense().matrix;
    const Eigen::VectorXd rates =
        Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>{matrix, Eigen::EigenvaluesOnly}
            .eigenvalues();
    CHECK(largest_difference(decay_rates(model), rates) <= 1e-13 * rates.maxCoeff());

    const double step = random.log_between(1e-3, 10);
    check_poles<Forward>(model, rates, step, [](double x) { return 1 - x; });
    check_poles<Backward>(model, rates, step, [](double x) { return 1 / (1 + x); });
    check_poles<CrankNicolson>(model, rates, step, [](double x) { return (2 - x) / (2 + x); });
    check_poles<Central>(model, rates, step, [](double x) { return -x - std::sqrt(1 + x * x); });
    // Steps at which the peak of TR-BDF2's growth, near 8, lies inside the spectrum.
    for (const double slowest : {1.0, 2.0, 2.5, 4.0, 7.0}) {
      check_poles<TrBdf2>(model, rates, slowest / std::max(rates[0], 0.01), tr_bdf2_factor);
    }
    CHECK(1 / stability(Forward{}, model, TimeStep{step}).max_step_without_new_extremes ==
          within(matrix.diagonal().maxCoeff(), 1e-13 * rates.maxCoeff()));
  }
}
