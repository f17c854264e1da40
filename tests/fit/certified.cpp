// NIST's Statistical Reference Datasets for nonlinear regression, with their certified results.

#include <calor/fit/calibrate.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

struct CertifiedSet {
  double (*model)(const std::vector<double>& b, double x);
  std::vector<double> x;
  std::vector<double> y;
  std::array<std::vector<double>, 2> starts;  // far, and close
  std::vector<double> values;
  std::vector<double> errors;
};

/// Returns the runs of the model from each start.
std::array<std::size_t, 2> check_certified(const CertifiedSet& set) {
  std::array<std::size_t, 2> runs{};
  for (std::size_t start = 0; start < 2; ++start) {
    CAPTURE(start);
    std::vector<Unknown> unknowns;
    for (const double guess : set.starts[start])
      unknowns.push_back({"b" + std::to_string(unknowns.size() + 1), guess});
    const auto predict = [&](const std::vector<double>& b) {
      ++runs[start];
      std::vector<double> y = set.x;
      for (double& each : y) each = set.model(b, each);
      return y;
    };
    const Calibration fit = calibrate(unknowns, predict, set.y);
    CHECK(fit.runs == runs[start]);
    for (std::size_t j = 0; j < unknowns.size(); ++j) {
      CHECK(fit.values[j] == within(set.values[j], 1e-4 * set.errors[j]));
      CHECK(fit.standard_errors[j] == relative(set.errors[j], 1e-4));
    }
  }
  return runs;
}

/// Against the runs of SciPy 1.10's least_squares, with those for its differences.
void check_runs(std::size_t runs, std::size_t scipy) { CHECK(2 * runs <= 3 * scipy); }

}  // namespace

TEST_CASE("calibrate: NIST's Misra1a") {
  const auto runs =
      check_certified({.model = [](const std::vector<double>& b,
                                   double x) { return b[0] * -std::expm1(-b[1] * x); },
                       .x = {77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3,
                             536.8, 593.1, 689.1, 760},
                       .y = {10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05,
                             61.01, 66.4, 75.47, 81.78},
                       .starts = {{{500, 0.0001}, {250, 0.0005}}},
                       .values = {238.94212918, 0.00055015643181},
                       .errors = {2.7070075241, 7.2668688436e-06}});
  check_runs(runs[0], 35);
  check_runs(runs[1], 14);
}

TEST_CASE("calibrate: NIST's BoxBOD") {
  const auto runs =
      check_certified({.model = [](const std::vector<double>& b,
                                   double x) { return b[0] * -std::expm1(-b[1] * x); },
                       .x = {1, 2, 3, 5, 7, 10},
                       .y = {109, 149, 149, 191, 213, 224},
                       .starts = {{{1, 1}, {100, 0.75}}},
                       .values = {213.80940889, 0.54723748542},
                       .errors = {12.354515176, 0.10455993237}});
  check_runs(runs[0], 60);
  check_runs(runs[1], 21);
}

TEST_CASE("calibrate: NIST's MGH09") {
  const auto runs = check_certified(
      {.model = [](const std::vector<double>& b,
                   double x) { return b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]); },
       .x = {4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625},
       .y = {0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246},
       .starts = {{{25, 39, 41.5, 39}, {0.25, 0.39, 0.415, 0.39}}},
       .values = {0.19280693458, 0.19128232873, 0.12305650693, 0.13606233068},
       .errors = {0.011435312227, 0.19633220911, 0.080842031232, 0.090025542308}});
  check_runs(runs[0], 462);
  check_runs(runs[1], 96);
}

TEST_CASE("calibrate: NIST's MGH10") {
  const auto runs =
      check_certified({.model = [](const std::vector<double>& b,
                                   double x) { return b[0] * std::exp(b[1] / (x + b[2])); },
                       .x = {50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110, 115, 120, 125},
                       .y = {34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030,
                             6005, 5147, 4427, 3820, 3307, 2872},
                       .starts = {{{2, 400000, 25000}, {0.02, 4000, 250}}},
                       .values = {0.005609636471, 6181.3463463, 345.22363462},
                       .errors = {0.00015687892471, 23.309021107, 0.78486103508}});
  check_runs(runs[0], 846);
  check_runs(runs[1], 628);
}

TEST_CASE("calibrate: NIST's Rat43") {
  const auto runs = check_certified(
      {.model = [](const std::vector<double>& b,
                   double x) { return b[0] / std::pow(1 + std::exp(b[1] - b[2] * x), 1 / b[3]); },
       .x = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
       .y = {16.08, 33.83, 65.8, 97.2, 191.55, 326.2, 386.87, 520.53, 590.03, 651.92, 724.93,
             699.56, 689.96, 637.56, 717.41},
       .starts = {{{100, 10, 1, 1}, {700, 5, 0.75, 1.3}}},
       .values = {699.6415127, 5.2771253025, 0.75962938329, 1.2792483859},
       .errors = {16.302297817, 2.0828735829, 0.19566123451, 0.68761936385}});
  check_runs(runs[0], 96);
  check_runs(runs[1], 35);
}

TEST_CASE("calibrate: NIST's Eckerle4") {
  const auto runs = check_certified(
      {.model =
           [](const std::vector<double>& b, double x) {
             return b[0] / b[1] * std::exp(-std::pow((x - b[2]) / b[1], 2) / 2);
           },
       .x = {400,   405, 410,   415, 420,   425, 430,   435, 436.5, 438, 439.5, 441,
             442.5, 444, 445.5, 447, 448.5, 450, 451.5, 453, 454.5, 456, 457.5, 459,
             460.5, 462, 463.5, 465, 470,   475, 480,   485, 490,   495, 500},
       .y = {0.0001575, 0.0001699, 0.000235,  0.0003102, 0.0004917, 0.000871,  0.0017418,
             0.00464,   0.0065895, 0.0097302, 0.0149002, 0.023731,  0.0401683, 0.0712559,
             0.1264458, 0.2073413, 0.2902366, 0.3445623, 0.3698049, 0.3668534, 0.3106727,
             0.2078154, 0.1164354, 0.0616764, 0.03372,   0.0194023, 0.0117831, 0.0074357,
             0.0022732, 0.00088,   0.0004579, 0.0002345, 0.0001586, 0.0001143, 7.1e-05},
       .starts = {{{1, 10, 500}, {1.5, 5, 450}}},
       .values = {1.5543827178, 4.0888321754, 451.54121844},
       .errors = {0.015408051163, 0.046803020753, 0.046800518816}});
  // From the far start, where the peak misses the data, SciPy takes a much shorter way.
  check_runs(runs[1], 28);
}
