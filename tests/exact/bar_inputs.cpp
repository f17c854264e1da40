// The exact bar under inputs that vary, against the closed forms of a half space and of a bar that
// keeps its heat.

#include <calor/exact.hpp>

#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

using Drive = std::function<double(double)>;

constexpr double year = 3.15e7;
constexpr HeatFlowInto into_face{Face::x_low};

/// So deep that heat takes millennia to cross it.
template <class Value>
auto held_half_space(Value value, double initial = 0) {
  return exact_solution(
      Conduction{Grid{Axis{1e5, 1}}, steel, Ends{Temperature{std::move(value)}, Insulated{}}},
      initial);
}

/// Into a half space that starts at `initial`: each jump draws 1 / sqrt(age), and each ramp the
/// mean of that.
double half_space_flux(const Samples& face, double initial, double now) {
  const auto wide = [](double value) { return static_cast<long double>(value); };
  const auto root = [&](double time) { return std::sqrt(wide(now) - wide(time)); };
  long double sum = wide(face(0) - initial) / root(0);
  for (std::size_t i = 1; i < face.times().size() && face.times()[i - 1] < now; ++i) {
    const double start = face.times()[i - 1];
    const double end = std::min(face.times()[i], now);
    const double share = start == end ? 1 : (end - start) / (face.times()[i] - start);
    sum += wide(share * (face.values()[i] - face.values()[i - 1])) * 2 / (root(start) + root(end));
  }
  return static_cast<double>(sum) * std::sqrt(35 * 7200 * 440.5 / std::numbers::pi);
}

}  // namespace

TEST_CASE("a brief ramp after a year keeps its digits, as Samples and as a function") {
  const Samples ramp{{year, year + 0.01}, {0.0, 100.0}};
  CHECK(held_half_space(ramp).measure(into_face, year + 1) == within(595920, 1));
  for (const double after : {1e-4, 0.005, 0.02, 1.0, 1e3, year}) {
    CAPTURE(after);
    const double flux = half_space_flux(ramp, 0, year + after);
    CHECK(held_half_space(ramp).measure(into_face, year + after) == relative(flux, 1e-11));
    // A function can be read only every 4 ns by then.
    CHECK(held_half_space(Drive{ramp}).measure(into_face, year + after) == relative(flux, 1e-5));
  }
}

TEST_CASE("a brief pulse of heat is all there a year later, and so is one that has just begun") {
  const auto mean = [](const Samples& flux, double time) {
    const Conduction bar{Grid{Axis{1.0, 1}}, unit, Ends{Flux{flux}, Insulated{}}};
    return exact_solution(bar, 0).measure(MeanTemperature{}, time);
  };
  CHECK(mean({{0.0, 1e-6, 1e-6}, {3e5, 3e5, 0.0}}, year) == relative(0.3, 1e-11));
  CHECK(mean({{8.0, 8.25, 8.5}, {0.0, 4.0, 0.0}}, year) == relative(1, 1e-11));
  CHECK(mean({{year, year}, {0.0, 4.0}}, year + 0.25) == relative(1, 1e-11));
}

TEST_CASE("a repeated time is a jump, up to the instant itself") {
  const Samples jump{{0.0, 60.0, 60.0, 120.0}, {20.0, 20.0, 120.0, 120.0}};
  const auto solution = held_half_space(jump, 20);
  CHECK(solution.measure(into_face, 59.999999) == within(0, 1e-7));
  for (const double time : {std::nextafter(60.0, 61.0), 60.000001, 61.0, 120.0, 500.0})
    CHECK(solution.measure(into_face, time) == relative(half_space_flux(jump, 20, time), 1e-11));
  CHECK(solution.measure(TemperatureAt{0}, 60) == within(120, 1e-10));
  CHECK(solution.measure(TemperatureAt{1e-3}, 60) == within(20, 1e-10));
  check_error([&] { return solution.measure(into_face, 60); }, {"jumps at t = 60"});
  CHECK(held_half_space(Drive{jump}, 20).measure(into_face, 61) ==
        relative(half_space_flux(jump, 20, 61), 1e-9));
  check_error([&] { return held_half_space(Drive{jump}, 20).measure(into_face, 60); }, {"jumps"});
}

TEST_CASE("a smooth function is followed to nine digits") {
  // A face at t^2 draws (8 / 3) t^1.5 sqrt(k rho c / pi).
  for (const double time : {1e-9, 0.7, 1e6}) {
    CHECK(held_half_space(Drive{[](double t) { return t * t; }}).measure(into_face, time) ==
          relative(8 * std::pow(time, 1.5) / 3 * std::sqrt(35 * 7200 * 440.5 / std::numbers::pi),
                   1e-9));
  }
}

TEST_CASE("random Samples, with jumps and over many decades, on a half space") {
  for (unsigned seed = 0; seed < seeds(12); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    std::vector<double> times{random.log_between(1e-3, year)};
    std::vector<double> values{300};
    for (auto count = static_cast<int>(random.log_between(1, 3000)); count > 0; --count) {
      times.push_back(times.back() + random.log_between(1e-4, 1e4));
      values.push_back(random.between(290, 310));
      if (random.count(0, 3) > 0) continue;
      times.push_back(times.back());
      values.push_back(random.between(290, 310));
    }
    const Samples face{times, values};
    const double age = random.log_between(1e-5, 1e5);
    const double time = times[random.count(0, times.size() - 1)] + age;
    const double flux = half_space_flux(face, 300, time);
    // 1e-11 of what a jump of 10 K draws at that age.
    CHECK(held_half_space(face, 300).measure(into_face, time) ==
          within(flux, 1e-11 * (std::abs(flux) + 6e4 / std::sqrt(std::min(age, 1.0)))));
  }
}

TEST_CASE("a resistance at a face is in series with its film") {
  const auto wall = [](double low, double high) {
    return detail::describe_bar(
        Conduction{Grid{Axis{1.0, 1}}, unit, Ends{Convection{low, 5}, Convection{high, -2}}});
  };
  detail::BarDescription coated = wall(4, 2);
  coated.ends[0].resistance = 0.75;
  coated.ends[1].resistance = 1.5;
  using Kind = detail::BarProbe::Kind;
  for (const detail::BarProbe probe : {detail::BarProbe{Kind::temperature, 0},
                                       {Kind::temperature, 1},
                                       {Kind::flow_into},
                                       {Kind::mean}}) {
    CHECK(detail::bar_response(coated, probe, 1, 0.3) ==
          within(detail::bar_response(wall(1, 0.5), probe, 1, 0.3), 1e-12));
  }
}
