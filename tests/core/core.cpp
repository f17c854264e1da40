#include <calor/core.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("Samples is linear between samples and constant outside them") {
  const Samples ramp{{0.0, 10.0, 30.0}, {5.0, 25.0, -15.0}};
  CHECK(ramp(-1) == 5);
  CHECK(ramp(2.5) == 10);
  CHECK(ramp(10) == 25);
  CHECK(ramp(25) == -5);
  CHECK(ramp(99) == -15);
  CHECK(Samples{std::vector{1, 3}, std::array{2.0F, 4.0F}}(2) == 3);
  CHECK(Samples{{7.0}, {1.5}}(0) == 1.5);
}

TEST_CASE("bad samples and steps are refused") {
  check_error([] { return Samples{{0.0, 1.0}, {1.0}}; }, {"2 times", "1 values"});
  check_error([] { return Samples{std::vector<double>{}, std::vector<double>{}}; },
              {"at least one"});
  check_error([] { return Samples{{0.0, 2.0, 1.0}, {1.0, 1.0, 1.0}}; }, {"must rise", "sample 2"});
  check_error([] { return Samples{{2.0, 2.0, 2.0}, {1.0, 2.0, 3.0}}; }, {"twice", "sample 2"});
  const Samples jump{{0.0, 60.0, 60.0, 120.0}, {0.0, 0.0, 100.0, 100.0}};
  CHECK(jump(59.999) == 0);
  CHECK(detail::value_before(jump, 60) == 0);
  CHECK(jump(60) == 100);
  check_error([] { return Samples{{0.0, 1.0}, {1.0, not_a_number}}; }, {"finite", "nan"});
  check_error([] { return Samples{{0.0, 1.0}, {1.0, 2.0}}(not_a_number); }, {"finite", "nan"});
  check_error([] { return TimeStep{0}; }, {"time step", "is 0"});
  check_error([] { return TimeStep{-0.25}; }, {"time step", "-0.25"});
  check_error([] { return TimeStep{infinite}; }, {"time step", "inf"});
}

TEST_CASE("a message that is too long is cut, not overrun") {
  CHECK(std::string{detail::Message{std::string(600, 'x'), 1.5}.c_str()} == std::string(511, 'x'));
  const detail::Message whole{0, " ", -10, " ", std::numeric_limits<long long>::min(), " ", ~0ULL};
  CHECK(std::string{whole.c_str()} == "0 -10 -9223372036854775808 18446744073709551615");
  const std::string full(509, 'x');
  CHECK(detail::Message{full.c_str(), 1234, "more"}.c_str() == full + "12");
  const detail::Message fractions{0.1F, " ", 0.1, " ", 0.5L, " ", detail::Rounded{2.0 / 3, 3}};
  CHECK(std::string{fractions.c_str()} == "0.1 0.1 0.5 0.667");
}

TEST_CASE("count_before finds each place in lists of each length") {
  for (std::vector<std::size_t> list; list.size() < 20; list.push_back(list.size())) {
    for (std::size_t place = 0; place <= list.size(); ++place)
      CHECK(detail::count_before(list, [&](std::size_t each) { return each < place; }) == place);
  }
}

TEST_CASE("the compile-time functions agree with <cmath>") {
  constexpr std::array points{1e-300, 1e-9, 0.1, 0.5, 0.999, 1.0, 1.3, 1.5707963267948966};
  constexpr auto table = [&] {
    std::array<std::array<double, 3>, points.size()> rows{};
    for (std::size_t i = 0; i < points.size(); ++i) {
      rows[i] = {detail::square_root(points[i]), detail::sine(points[i]),
                 detail::angle_of(1, points[i])};
    }
    return rows;
  }();
  for (std::size_t i = 0; i < points.size(); ++i) {
    CHECK(table[i][0] == relative(std::sqrt(points[i]), 3e-16));
    CHECK(table[i][1] == relative(std::sin(points[i]), 5e-16));
    CHECK(table[i][2] == relative(std::atan(points[i]), 1e-15));
  }
}

TEST_CASE("held Samples are those with each time twice") {
  // Whatever reads Samples knows only these two lists.
  const Samples trace{{0.0, 1.0, 3.0}, {5.0, 7.0, 2.0}, ZeroOrderHold{}};
  CHECK(trace.times() == std::vector{0.0, 1.0, 1.0, 3.0, 3.0});
  CHECK(trace.values() == std::vector{5.0, 5.0, 7.0, 7.0, 2.0});
  CHECK(trace(-1) == 5);
  CHECK(trace(1) == 7);
  CHECK(trace(2.99) == 7);
  CHECK(trace(9) == 2);
  const Samples again{trace.times(), trace.values(), ZeroOrderHold{}};
  CHECK(again.times() == trace.times());
  CHECK(again.values() == trace.values());
  const Samples switched{{0.0, 0.0}, {1.0, 4.0}, ZeroOrderHold{}};
  CHECK(switched(-1) == 1);
  CHECK(switched(0) == 4);
  CHECK(Samples{{7.0}, {1.5}, ZeroOrderHold{}}(0) == 1.5);
  CHECK(Samples{{0.0, 2.0}, {1.0, 3.0}, FirstOrderHold{}}(1) == 2);
  check_error([] { return Samples{{0.0, 2.0, 1.0}, {1.0, 1.0, 1.0}, ZeroOrderHold{}}; },
              {"must rise", "sample 2"});
}
