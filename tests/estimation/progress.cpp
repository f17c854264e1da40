#include <calor/fit/calibrate.hpp>

#include <cmath>
#include <cstddef>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("calibrate: it reports the best values after every run, and a report can end it") {
  std::size_t runs = 0;
  const auto predict = [&](const std::vector<double>& values) {
    ++runs;
    return std::vector{std::exp(values[0]), std::exp(values[0]), values[1]};
  };
  const std::vector<Unknown> unknowns{{"rate", 0.0}, {"level", 1.0}};
  const std::vector measured{4.0, 6.0, 3.0};
  std::vector<CalibrationProgress> reports;
  const Calibration fit = calibrate(unknowns, predict, measured,
                                    {.progress = [&](const auto& now) { reports.push_back(now); }});
  REQUIRE(reports.size() == runs);
  CHECK(reports.back().runs == fit.runs);
  for (std::size_t i = 1; i < runs; ++i)
    CHECK(reports[i].rms_residual <= reports[i - 1].rms_residual);
  CHECK(reports.back().values[0] == within(std::log(5), 1e-5));
  CHECK(reports.back().rms_residual == within(std::sqrt(2.0 / 3), 1e-9));
  std::ostringstream line;
  line << reports[0];
  CHECK(line.str() == "run 1: RMS residual 3.55903 at rate = 0, level = 1");

  const auto cancel = [](const CalibrationProgress& now) {
    if (now.runs == 3) throw std::logic_error{"enough"};
  };
  CHECK_THROWS_AS(static_cast<void>(calibrate(unknowns, predict, measured, {.progress = cancel})),
                  std::logic_error);
}

TEST_CASE("calibrate: its errors list every unknown") {
  std::vector<Unknown> unknowns;
  unknowns.reserve(40);
  for (int i = 0; i < 40; ++i)
    unknowns.push_back({"contact resistance " + std::to_string(i), 0.125});
  const std::vector measured(40, 1.0);
  using Model = std::vector<double> (*)(const std::vector<double>&);
  const auto fitting = [&](Model model, std::size_t most_runs) {
    return [=] { return calibrate(unknowns, model, measured, {.most_runs = most_runs}); };
  };
  const char* const last = "contact resistance 39 = 0.125";
  check_error(fitting([](const auto& values) { return values; }, 5), {last, "most_runs"});
  check_error(fitting([](const auto&) { return std::vector(40, 2.0); }, 0), {last, "no unknown"});
  check_error(fitting([](const auto&) { return std::vector(40, not_a_number); }, 0),
              {last, "refuses the guesses"});
}
