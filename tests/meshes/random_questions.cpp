// How often mesh(Relative) meets its goal, and how near grid_error comes to the true error.

#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN

#include <algorithm>
#include <cmath>
#include <iostream>
#include <string>

#include "support/checks.hpp"
#include "support/questions.hpp"

using namespace test;

namespace {

/// Calls `visit(question, goal, the true answer)` for questions of both kinds, and returns their
/// number. One in four has only the answer of a far finer mesh.
template <class Visit>
double for_each_question(const Visit& visit) {
  double count = 0;
  for (unsigned seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    const bool is_known = seed % 4 != 0;
    const unsigned number = is_known ? seed - seed / 4 : seed / 4;
    const bool is_3d = is_known ? number % 6 == 4 : number % 4 == 3;
    const double goal = Random{seed + 1000}.log_between(is_3d ? 0.025 : 0.003, 0.05);
    try {
      const Question question = is_known ? known_question(number) : mixed_question(number);
      visit(question, goal,
            question.exact ? *question.exact : question.for_goal(goal / (is_3d ? 5 : 10)).value);
      ++count;
    } catch (const calor::Error& error) {
      check_message(error.what(), {"overwritten"});  // One insert may hide another.
    }
  }
  return count;
}

}  // namespace

TEST_CASE("goals are met, and errors are estimated, on random assemblies") {
  double missed = 0;
  double worst = 0;
  double estimates = 0;
  double misjudged = 0;
  Random widths{1};
  const double count = for_each_question([&](const Question& question, double goal, double truth) {
    const Answer found = question.for_goal(goal);
    const double share = std::abs(found.value - truth) / (goal * found.scale);
    missed += share > 1 ? 1 : 0;
    worst = std::max(worst, share);

    const auto judge = [&](const Answer& answer) {
      const double error = std::abs(answer.value - truth);
      // A finer mesh is no truth for an error that is near its own.
      if (!question.exact && error < goal / 5 * answer.scale) return;
      const double estimate = answer.estimate();
      ++estimates;
      misjudged += estimate > 3 * error || error > 3 * estimate ? 1 : 0;
    };
    if (found.cells < 20000) judge(found);
    try {
      judge(question.on_grading(widths.log_between(0.03, 0.1)));
    } catch (const calor::Error& error) {
      check_message(error.what(), {"too thin"});
    }
  });
  std::cout << missed << " of " << count << " goals were missed, and the worst error was " << worst
            << " of its goal.\n"
            << misjudged << " of " << estimates
            << " estimates were off by more than a factor of 3.\n";
  CHECK(missed <= 0.02 * count);
  CHECK(worst <= 2);
  CHECK(misjudged <= 0.05 * estimates);
}
