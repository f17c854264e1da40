#include <calor/analysis/convergence.hpp>

#include <cmath>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("convergence finds the order, with and without the exact value") {
  const auto cubic = [](int n) { return 5 + 0.3 / (n * n * n); };
  const Convergence blind = convergence(cubic);
  CHECK(blind.values.size() == 4);
  CHECK(blind.order == within(3, 1e-10));
  CHECK(blind.limit == within(5, 1e-12));
  CHECK(blind.error == within(0.3 / 512, 1e-12));
  CHECK(convergence(cubic, {.levels = 2, .exact = 5.0}).order == within(3, 1e-12));
}

TEST_CASE("convergence gives no order where there is none") {
  check_error([] { return convergence([](int) { return 1.0; }); }, {"rounding"});
  check_error([] { return convergence([](int n) { return n; }); }, {"do not converge"});
  check_error([] { return convergence([](int) { return not_a_number; }); }, {"nan"});
  check_error([] { return convergence([](int n) { return 1.0 / n; }, {.levels = 2}); },
              {"at least 3"});
}
