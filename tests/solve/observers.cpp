#include <calor/solve.hpp>

#include <sstream>
#include <vector>

#include "support/bodies.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("observers are called at the start and exactly on their intervals") {
  Stepper stepper{Backward{}, closed_rod(1, unit, 1), TimeStep{0.1}, 0};
  std::vector<double> often;
  std::vector<double> seldom;
  const auto into = [](std::vector<double>& log) {
    return [&log](const auto& now) { log.push_back(now.measure(MeanTemperature{})); };
  };
  SUBCASE("on the grid of steps") {
    stepper.advance_to(0.6, Every{0.1, into(often)}, Every{0.3, into(seldom)});
    CHECK(largest_difference(often, std::vector{0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6}) < 1e-15);
    CHECK(largest_difference(seldom, std::vector{0.0, 0.3, 0.6}) < 1e-15);
    CHECK(stepper.steps() == 6);
  }
  SUBCASE("off it") {
    stepper.advance_to(0.6, Every{0.25, into(seldom)});
    CHECK(largest_difference(seldom, std::vector{0.0, 0.25, 0.5}) < 1e-15);
    CHECK(stepper.time() == 0.6);
  }
  SUBCASE("long after an early start") {
    Stepper early{Backward{}, closed_rod(1, unit, 1), TimeStep{0.1}, 0, StartTime{-1000}};
    early.advance(10003);
    early.advance_to(early.time() + 1, Every{0.1, into(often)});
    CHECK(often.size() == 11);
  }
  SUBCASE("and must move on") {
    check_error([&] { return Every{0.0, into(often)}; }, {"interval", "is 0"});
    stepper.advance_to(1);
    check_error([&] { stepper.advance_to(2, Every{1e-20, into(often)}); },
                {"not after the present"});
  }
}

TEST_CASE("a progress bar fills, ends its line, and does not change the run") {
  Stepper watched{Backward{}, textbook_rod, TimeStep{1e-4}, 50};
  auto alone = watched;
  std::ostringstream terminal;
  watched.advance_to(0.03333, ProgressBar{terminal});
  alone.advance_to(0.03333);
  check_message(terminal.str(), {"\r[......", "] 0%", "######] 100%  t = 0.03333 s"});
  CHECK(terminal.str().back() == '\n');
  CHECK(largest_difference(watched.field(), alone.field()) == 0);
}
