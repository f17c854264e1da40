#include <calor/fit.hpp>
#include <calor/systems.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

using Numbers = std::vector<double>;

/// Of `curve(values, x)` at x = 0, 1, 2 and so on.
template <class Curve>
auto at_integers(std::size_t count, Curve curve) {
  return [=](const Numbers& values) {
    Numbers predicted(count);
    for (std::size_t i = 0; i < count; ++i) predicted[i] = curve(values, static_cast<double>(i));
    return predicted;
  };
}

auto straight_line(std::size_t count) {
  return at_integers(count, [](const Numbers& p, double x) { return p[0] + p[1] * x; });
}

auto cooling_curve(std::size_t count) {
  return at_integers(count, [](const Numbers& p, double x) { return p[0] * std::exp(-x / p[1]); });
}

std::string warnings_of(const Calibration& fit) {
  std::string text;
  for (const std::string& warning : fit.warnings) text += warning + "; ";
  return text;
}

}  // namespace

TEST_CASE("calibrate: a line has the textbook's errors, and prints") {
  const Calibration fit = calibrate({{"offset", 0}, {"slope", 0}}, straight_line(4), {1, 3, 2, 5});
  // The residuals are -0.1, 0.8, -1.3 and 0.6, and x has a mean of 1.5 and a sum of squares of 5.
  const double variance = 2.7 / 2;
  CHECK(fit.values[0] == within(1.1, 1e-7));
  CHECK(fit.values[1] == within(1.1, 1e-7));
  CHECK(fit.standard_errors[0] == relative(std::sqrt(variance * (0.25 + 2.25 / 5)), 1e-6));
  CHECK(fit.standard_errors[1] == relative(std::sqrt(variance / 5), 1e-6));
  CHECK(fit.correlations[0][1] == within(-1.5 / std::sqrt(3.5), 1e-6));
  CHECK(fit.residuals[2] == within(-1.3, 1e-7));
  CHECK(fit.rms_residual == relative(std::sqrt(2.7 / 4), 1e-9));
  CHECK(fit.warnings.empty());
  std::ostringstream text;
  text << fit << 0.123456789;
  check_message(text.str(),
                {"offset", "standard error", "0.972", "-0.802", "runs of the model", "\n0.123457"});
}

TEST_CASE("calibrate: gaps and weights") {
  const std::vector<Unknown> line{{"offset", 1}, {"slope", 2}};
  const Calibration gaps = calibrate(line, straight_line(6), {1, 3, 2, 5, not_a_number, 100},
                                     {.weights = {7, 7, 7, 7, not_a_number, 0}});
  CHECK(gaps.values[1] == within(1.1, 1e-7));
  CHECK(gaps.standard_errors[1] == relative(std::sqrt(0.27), 1e-6));
  CHECK(std::isnan(gaps.residuals[4]));
  CHECK(gaps.residuals[5] == within(100 - 6.6, 1e-6));

  const auto level = [](const Numbers& p) -> Eigen::Vector2d { return {p[0], p[0]}; };
  const Calibration mean = calibrate({{"level", 1}}, level, Eigen::Vector2d{0, 10}, {{1, 3}});
  CHECK(mean.values[0] == within(9, 1e-7));
}

TEST_CASE("calibrate: it keeps within the bounds, and says which one it sits on") {
  const auto line = [](const Numbers& p) {
    CHECK((p[1] >= 0 && p[1] <= 0.5));
    return straight_line(4)(p);
  };
  for (const double guess : {0.0, 0.2, 0.5}) {
    const Calibration fit =
        calibrate({{"offset", 9}, {"slope", guess, 0, 0.5}}, line, {1, 3, 2, 5});
    CHECK(fit.values[1] == 0.5);
    CHECK(fit.values[0] == within(2, 1e-7));
    check_message(warnings_of(fit), {"slope sits on its upper bound"});
  }
}

TEST_CASE("calibrate: unknowns of any size, from guesses that are ten times off") {
  const auto curve = at_integers(60, [](const Numbers& p, double x) {
    return 1e-9 * p[0] * std::exp(-x * 1e11 * p[1]) + p[2];
  });
  const Numbers truth{4e10, 1e-12, -3};
  for (unsigned corner = 0; corner < 8; ++corner) {
    CAPTURE(corner);
    std::vector<Unknown> unknowns(3);
    for (unsigned j = 0; j < 3; ++j)
      unknowns[j] = {std::to_string(j), truth[j] * ((corner >> j & 1U) != 0 ? 10 : 0.1)};
    const Calibration fit = calibrate(unknowns, curve, curve(truth));
    for (std::size_t j = 0; j < 3; ++j) CHECK(fit.values[j] == relative(truth[j], 1e-7));
    CHECK(fit.warnings.empty());
  }
}

TEST_CASE("calibrate: a refusal shortens the move") {
  for (const bool throws : {true, false}) {
    int refusals = 0;
    const auto logarithm = at_integers(5, [&](const Numbers& p, double x) {
      refusals += p[0] <= 0 ? 1 : 0;
      if (throws && p[0] <= 0) throw std::domain_error{"k must be positive"};
      return std::log(p[0]) + x;
    });
    CHECK(calibrate({{"k", 50}}, logarithm, logarithm({0.01})).values[0] == relative(0.01, 1e-8));
    CHECK(refusals > 0);
  }
}

TEST_CASE("calibrate: it says what the data do not determine") {
  Random random{3};
  Numbers measured = straight_line(30)({2, 6});
  for (double& each : measured) each += random.normal();
  const auto product =
      at_integers(30, [](const Numbers& p, double x) { return p[0] + p[1] * p[2] * x; });
  const Calibration fit =
      calibrate({{"offset", 1}, {"density", 1}, {"heat", 2}, {"idle", 5}}, product, measured);
  const Calibration plain = calibrate({{"offset", 1}, {"slope", 1}}, straight_line(30), measured);
  CHECK(fit.values[1] * fit.values[2] == relative(plain.values[1], 1e-6));
  CHECK(fit.standard_errors[0] == relative(plain.standard_errors[0], 1e-4));
  for (const std::size_t j : {1U, 2U, 3U}) CHECK(fit.standard_errors[j] == infinite);
  CHECK(fit.correlations[1][2] == -1);
  check_message(warnings_of(fit), {"density is not determined", "heat is not determined",
                                   "idle is not determined: the predictions do not depend"});
}

TEST_CASE("calibrate: it says when the residuals are correlated") {
  const Calibration fit =
      calibrate({{"offset", 1}, {"slope", 1}}, straight_line(50), cooling_curve(50)({80, 40}));
  check_message(warnings_of(fit), {"residuals are correlated", "too hopeful"});
}

TEST_CASE("calibrate: a model with rounding of its own") {
  Random random{5};
  Numbers measured = cooling_curve(80)({80, 20});
  for (double& each : measured) each += 0.3 * random.normal();
  const std::vector<Unknown> unknowns{{"rise", 10}, {"time", 100}};
  const Calibration smooth = calibrate(unknowns, cooling_curve(80), measured);
  for (const double grain : {1e-9, 1e-6, 1e-4}) {
    CAPTURE(grain);
    const auto rounded = [&](const Numbers& p) {
      Numbers predicted = cooling_curve(80)(p);
      for (double& each : predicted) each = grain * std::round(each / grain);
      return predicted;
    };
    const Calibration fit = calibrate(unknowns, rounded, measured);
    for (std::size_t j = 0; j < 2; ++j) {
      CHECK(fit.values[j] == within(smooth.values[j], 0.1 * smooth.standard_errors[j]));
      CHECK(fit.standard_errors[j] == relative(smooth.standard_errors[j], 0.02));
    }
  }
}

TEST_CASE("calibrate: the 95 % intervals of a bar's k and h hold the truth that often") {
  Numbers times(30);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = 60.0 * static_cast<double>(i);
  const Eigen::MatrixXd drive = Eigen::RowVector2d{2000, 0}.replicate(30, 1);
  const auto heated_face = [&](const Numbers& p) -> Eigen::VectorXd {
    const auto bar = layered_bar({Layer{0.02, Material{p[0], 2000, 800}, sized(8, 3)}},
                                 Ends{Flux{0.0}, Convection{p[1], 0.0}});
    return response(state_space(bar, TemperatureAt{0.0}), times, drive);
  };
  const Numbers truth{1.5, 40};
  const Eigen::VectorXd clean = heated_face(truth);
  const unsigned trials = sized(200U, 10U);
  std::vector<unsigned> hits(2);
  unsigned warned = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    Random random{seed};
    Eigen::VectorXd measured = clean;
    for (double& each : measured) each += 0.2 * random.normal();
    const Calibration fit = calibrate({{"k", 15}, {"h", 4}}, heated_face, measured);
    for (std::size_t j = 0; j < 2; ++j)
      hits[j] += std::abs(fit.values[j] - truth[j]) < 1.96 * fit.standard_errors[j] ? 1U : 0U;
    warned += fit.warnings.empty() ? 0U : 1U;
  }
  for (const unsigned count : hits) {
    CHECK(count >= sized(180U, 7U));
    CHECK(count <= 198);
  }
  CHECK(warned <= 4);
}

TEST_CASE("calibrate: what cannot be fitted is an error") {
  const Numbers data{1, 3, 2, 5};
  const auto line = straight_line(4);
  const std::vector<Unknown> two{{"a", 1}, {"b", 1}};
  check_error([&] { return calibrate({}, line, data); }, {"at least one unknown"});
  check_error([&] { return calibrate({{"a", 1}, {"a", 2}}, line, data); }, {"two unknowns", "a"});
  check_error([&] { return calibrate({{"a", 1}, {"b", 5, 0, 2}}, line, data); },
              {"\"b\"", "bounds"});
  check_error([&] { return calibrate(two, straight_line(3), data); }, {"3 values for 4"});
  check_error([&] { return calibrate(two, straight_line(1), Numbers{1}); }, {"at least as many"});
  check_error([&] { return calibrate(two, line, {1, 2, infinite, 4}); }, {"measurement 2", "inf"});
  check_error([&] { return calibrate(two, line, data, {{1, 1}}); }, {"2 weights"});
  check_error([&] { return calibrate(two, line, data, {{1, 1, -1, 1}}); }, {"weight 2"});
  check_error([&] { return calibrate(two, cooling_curve(4), data, {.most_runs = 5}); },
              {"did not converge in 5 runs", "a = ", "most_runs"});
  const auto flat = at_integers(4, [](const Numbers&, double x) { return x; });
  check_error([&] { return calibrate(two, flat, data); }, {"depend on no unknown"});
  const auto walled = [&](const Numbers& p) {
    if (p[1] > 1.05) throw std::domain_error{"too steep"};
    return line(p);
  };
  check_error([&] { return calibrate({{"a", 1}, {"b", 2}}, walled, data); },
              {"guesses", "too steep"});
  check_error([&] { return calibrate(two, walled, data); }, {"did not converge", "too steep"});
}
