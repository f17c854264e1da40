#include <calor/fit.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "../../examples/support/five_lines.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;
using example::log_times;

namespace {

std::vector<double> impedances_of(const Foster& network, std::vector<double> times) {
  for (double& each : times) {
    double sum = 0;
    for (std::size_t i = 0; i < network.resistances.size(); ++i)
      sum -= network.resistances[i] * std::expm1(-each / network.time_constants[i]);
    each = sum;
  }
  return times;
}

std::vector<double> blurred(std::vector<double> values, double noise, Random& random) {
  for (double& each : values) each += noise * random.normal();
  return values;
}

double squares_of(const Foster& network, const std::vector<double>& times,
                  const std::vector<double>& measured, double noise) {
  const std::vector<double> fitted = impedances_of(network, times);
  double sum = 0;
  for (std::size_t k = 0; k < times.size(); ++k)
    sum += std::pow((fitted[k] - measured[k]) / noise, 2);
  return sum;
}

double total_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

const Foster data_sheet{{0.02, 0.11, 0.3, 0.07}, {1e-4, 3e-3, 0.05, 1.2}};

}  // namespace

TEST_CASE("fit_foster: exact values give their own terms, in any units and from even times") {
  for (const double scale : {1.0, 1e-9, 1e9}) {
    Foster network = data_sheet;
    for (double& each : network.resistances) each *= scale;
    for (double& each : network.time_constants) each /= scale;
    std::vector<double> times = log_times(1e-5 / scale, 20 / scale, 60);
    if (scale == 1) {
      times.resize(sized(100000U, 20000U));
      for (std::size_t k = 0; k < times.size(); ++k) times[k] = 1e-4 * static_cast<double>(k);
    }
    std::vector<double> values = impedances_of(network, times);
    values[7] = not_a_number;
    const Foster found = fit_foster(times, values, Noise{1e-5 * scale});
    REQUIRE(found.resistances.size() == 4);
    for (std::size_t i = 0; i < 4; ++i) {
      CHECK(found.resistances[i] == relative(network.resistances[i], 1e-6));
      CHECK(found.time_constants[i] == relative(network.time_constants[i], 1e-6));
    }
  }
}

TEST_CASE("fit_foster: up to 12 terms over nine decades, as close as the truth and with no more") {
  unsigned with_more = 0;
  for (unsigned seed = 0; seed < seeds(48); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    Foster truth;
    for (unsigned i = 0; i <= seed % 12; ++i) {
      truth.resistances.push_back(random.log_between(0.01, 1));
      truth.time_constants.push_back(random.log_between(1e-6, 1e3));
    }
    const double noise = total_of(truth.resistances) * random.log_between(1e-7, 1e-2);
    const std::vector<double> times =
        log_times(1e-7, seed % 5 == 0 ? 300 : 1e4, random.count(40, 400));
    const std::vector<double> measured = blurred(impedances_of(truth, times), noise, random);
    const Foster found = fit_foster(times, measured, Noise{noise});
    CHECK(std::ranges::min(found.resistances) > 0);
    CHECK(std::ranges::is_sorted(found.time_constants));
    const auto fewer =
        static_cast<double>(std::ssize(truth.resistances) - std::ssize(found.resistances));
    with_more += fewer < 0 ? 1U : 0U;
    // Each term that is left out may cost Schwarz's 2 log(rows).
    const double true_squares = squares_of(truth, times, measured, noise);
    CHECK(squares_of(found, times, measured, noise) <
          true_squares + 2 * std::log(400) * std::max(fewer, 0.0) + 0.01);
    if (seed % 4 == 0) {
      const Foster fine = to_foster(structure_function(times, measured, Noise{noise}));
      CHECK(squares_of(fine, times, measured, noise) < true_squares + 40);
    }
  }
  CHECK(with_more <= 1 + seeds(48) / 50);
}

TEST_CASE("fit_foster and structure_function: close time constants under a very fine noise") {
  const Foster close{{0.4691, 0.3635, 0.18}, {1.2641e-3, 1.458e-3, 0.14093}};
  const std::vector<double> times = log_times(1e-7, 1e4, 91);
  for (unsigned seed = 0; seed < seeds(4); ++seed) {
    Random random{seed};
    const std::vector<double> measured = blurred(impedances_of(close, times), 3e-7, random);
    const Foster found = fit_foster(times, measured, Noise{3e-7});
    CHECK(largest_difference(found.resistances, close.resistances) < 0.05);
    CHECK(total_of(structure_function(times, measured, Noise{3e-7}).resistances) ==
          within(total_of(close.resistances), 1e-6));
  }
}

TEST_CASE("fit_foster: more noise supports fewer terms, and each row may have its own") {
  const std::vector<double> times = log_times(1e-6, 20, 80);
  std::vector<double> values = impedances_of(data_sheet, times);
  CHECK(fit_foster(times, values, Noise{0.03}).resistances.size() < 4);
  // Read off a plot with logarithmic axes, to 0.5 %.
  Random random{1};
  std::vector<Noise> noises;
  for (double& each : values) {
    noises.emplace_back(0.005 * each);
    each += noises.back().value() * random.normal();
  }
  const Foster found = fit_foster(times, values, noises);
  REQUIRE(found.resistances.size() == 4);
  CHECK(found.time_constants[0] == relative(1e-4, 0.05));
}

TEST_CASE("fit_foster: terms beyond either end of the times") {
  const std::vector<double> times = log_times(1e-3, 10, 100);
  const Foster hidden{{0.5, 1, 2}, {1e-9, 0.1, 40}};
  const Foster found = fit_foster(times, impedances_of(hidden, times), Noise{1e-6});
  REQUIRE(found.resistances.size() == 3);
  CHECK(largest_difference(found.resistances, hidden.resistances) < 1e-4);
  // A sensor that drifts by five times its noise does not add a large resistance.
  std::vector<double> drifting = impedances_of({{1}, {0.1}}, times);
  for (std::size_t k = 0; k < times.size(); ++k) drifting[k] += 5e-4 * times[k];
  CHECK(total_of(fit_foster(times, drifting, Noise{1e-3}).resistances) < 1.03);
}

TEST_CASE("structure_function: five lines in series, closer than PyRth") {
  CHECK(example::five_lines_at(1e-5) == within(1.128379, 1e-6));
  CHECK(example::five_lines_at(0.1) == within(13.54038, 1e-5));
  CHECK(example::five_lines_at(10) == within(45.99154, 1e-5));
  const std::vector<double> times = log_times(1e-7, 1e3, 400);
  std::vector<double> exact = times;
  for (double& each : exact) each = example::five_lines_at(each);
  for (const double noise : {0.0, 1e-3, 0.1}) {
    CAPTURE(noise);
    Random random{2};
    const Cauer ladder =
        structure_function(times, blurred(exact, noise, random), Noise{std::max(noise, 1e-6)});
    // PyRth 1.2.0 is 0.136 decades off at each of these noises.
    CHECK(example::distance_from_five_lines(ladder) < (noise < 0.1 ? 0.04 : 0.09));
    CHECK(total_of(ladder.resistances) == within(50, noise + 1e-4));
  }
}

TEST_CASE("structure_function: a ladder of lumps comes back as its steps") {
  const Cauer lumps{{1, 2, 3}, {1e-6, 1e-3, 1}};
  const std::vector<double> times = log_times(1e-8, 100, 200);
  const Cauer found =
      structure_function(times, impedances_of(to_foster(lumps), times), Noise{1e-4});
  for (const auto& [place, expected] : {std::pair{0.5, 1e-6}, {2, 1.001e-3}, {4.5, 1.001}}) {
    double capacity = 0;
    double resistance = 0;
    for (std::size_t i = 0; resistance < place; resistance += found.resistances[i++])
      capacity += found.capacities[i];
    CHECK(capacity == relative(expected, 0.01));
  }
}

TEST_CASE("fit_foster and structure_function: bad curves are errors that name the row") {
  const std::vector<double> times = log_times(1e-5, 20, 60);
  const std::vector<double> good = impedances_of(data_sheet, times);
  const auto refused = [](const std::vector<double>& at, const std::vector<double>& values,
                          std::initializer_list<std::string_view> parts) {
    check_error([&] { return fit_foster(at, values, Noise{1e-3}); }, parts);
    check_error([&] { return structure_function(at, values, Noise{1e-3}); }, parts);
  };
  const auto with = [](std::vector<double> list, std::size_t row, double value) {
    list[row] = value;
    return list;
  };
  refused(with(times, 20, times[18]), good, {"times must rise", "row 20"});
  refused(with(times, 0, -1), good, {"row 0", "not negative"});
  refused(with(times, 5, not_a_number), good, {"row 5"});
  refused(times, with(good, 50, good[49] - 0.02), {"falls", "row 50"});
  refused(times, with(good, 9, infinite), {"row 9", "infinite"});
  refused(times, with(good, 59, good[59] + 1), {"no positive terms"});
  refused(times, {good.rbegin(), good.rend()}, {"falls", "cooling curve"});
  refused(times, std::vector<double>(60), {"does not rise"});
  refused(times, std::vector<double>(60, -1), {"does not rise"});
  refused(times, {1, 2}, {"60 times", "2 impedances"});
  refused({0, 1}, {0, 1}, {"two times"});
  refused({}, {}, {"two times"});
  // The rise of another place starts late.
  refused(times, impedances_of({{-1, 2}, {0.1, 0.2}}, times),
          {"no positive terms", "heated place"});
}
