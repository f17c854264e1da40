#include <calor/kernels/functions/chebyshev_fit.hpp>
#include <calor/kernels/functions/table_loops.hpp>

#include <cmath>
#include <functional>
#include <vector>

#include "support/checks.hpp"
#include "support/instruction_sets.hpp"

using namespace calor;
using namespace test;

namespace {

/// From 300 to 700, grown both ways from the middle, in uneven pieces of up to `widest`.
detail::IntegralTable table_of(const std::function<double(double)>& line, double widest,
                               Random& random) {
  detail::IntegralTable table{{500, line(500)}};
  for (std::size_t side = 0; side < 2; ++side) {
    std::vector<detail::IntegralTable::Corner> corners;
    for (double away = 0; away < 200;) {
      away += widest * random.log_between(0.05, 1);
      const double x = side == 0 ? 500 - away : 500 + away;
      corners.push_back({x, line(x)});
    }
    table.extend(side, corners);
  }
  table.index();
  return table;
}

}  // namespace

TEST_CASE("a table read in bulk matches its plain twin, also beyond its ends") {
  Random random{83};
  const auto rough = table_of([](double x) { return 2 + std::sin(x * x); }, 3, random);
  const auto straight = table_of([](double x) { return x; }, 3, random);
  on_each_instruction_set([&] {
    for (int trial = 0; trial < 60; ++trial) {
      CAPTURE(trial);
      const detail::IntegralTable& table = trial % 2 == 0 ? rough : straight;
      const double spread = random.log_between(1e-3, 400);
      std::vector<double> x(random.count(1, 40));
      std::vector<double> amounts = x;
      for (double& value : x) value = 520 + spread * random.between(-1, 1);
      for (double& value : amounts) value = random.between(-1, 1) * random.log_between(1e-9, 1e3);
      auto integrals = x;
      auto values = x;
      auto raised = x;
      detail::read_integrals(table, x.data(), x.size(), integrals.data(), values.data());
      detail::raise_integrals(table, x.data(), amounts.data(), x.data(), 700, x.size(),
                              raised.data());
      double worst = 0;
      for (std::size_t i = 0; i < x.size(); ++i) {
        const auto [integral, value] = table.at(x[i]);
        worst =
            std::max({worst, std::abs(integrals[i] - integral) / value, std::abs(values[i] - value),
                      std::abs(raised[i] - table.inverse(integral + 700 * amounts[i] / x[i]))});
      }
      CHECK(worst < 2e-12);
    }
  });
  CHECK(straight.at(650).integral == relative((650.0 * 650 - 500 * 500) / 2, 1e-14));
}

TEST_CASE("a smooth table's polynomial gives the true integral, and a rough one has none") {
  Random random{84};
  detail::ChebyshevFit fit;
  fit.follow(table_of([](double x) { return std::exp(x / 300); }, 0.25, random));
  REQUIRE(fit.covers({300, 700}));
  CHECK(!fit.covers({300, 701}));
  const std::vector<double> x{300, 333, 401, 467, 500, 555, 601, 640, 688, 699, 700};
  const std::vector<double> amounts{2, -2, 1e-9, 3, -3, 0, 5, -7, 9, -9, -1};
  const std::vector<double> ones(x.size(), 1);
  on_each_instruction_set([&] {
    auto out = x;
    fit.read(x.data(), x.size(), out.data());
    for (std::size_t i = 1; i < x.size(); ++i)
      CHECK(out[i] - out[0] == relative(300 * (std::exp(x[i] / 300) - std::exp(1.0)), 3e-7));
    detail::Extent extent;
    CHECK(fit.raise(x.data(), amounts.data(), ones.data(), 1, x.size(), out.data(), extent));
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double move = 300 * std::log1p(amounts[i] / (300 * std::exp(x[i] / 300)));
      CHECK(out[i] - x[i] == within(move, 3e-7 * std::abs(move) + 1e-13));
    }
    CHECK(!fit.raise(x.data(), amounts.data(), ones.data(), 10, x.size(), out.data(), extent));
  });
  detail::ChebyshevFit none;
  none.follow(table_of([](double at) { return 1 + std::abs(at - 450) / 1e4; }, 0.25, random));
  CHECK(!none.covers({}));
}
