// A tolerance bounds the error of the result.

#include <calor/solve.hpp>

#include <cmath>
#include <functional>
#include <stdexcept>
#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

auto steel_slab(int cells, double ambient) {
  return layered_bar({Layer{0.1, steel, cells}}, Ends{film(750, ambient), closed()})
      .with_source(Samples{{0.0}, {0.0}});
}

auto film_with_source(double thickness, Material material, Curve source) {
  return Conduction{Grid{Axis{thickness, 10}}, material, Ends{Insulated{}, Insulated{}}}
      .with_source(std::move(source));
}

/// The largest error at `looks` times up to `end`.
template <class Scheme, class Model, class... Options>
double error_of(Scheme scheme, const Model& model, double tolerance, double initial, double end,
                int looks, Options... options) {
  Stepper chosen{scheme, model, Tolerance{tolerance}, initial, options...};
  Stepper exact{Exponential{}, model, TimeStep{end}, initial};
  double largest = 0;
  for (int look = 1; look <= looks; ++look) {
    chosen.advance_to(end * look / looks);
    exact.advance_to(chosen.time());
    largest = std::max(largest, largest_difference(chosen.field(), exact.field()));
  }
  return largest;
}

}  // namespace

TEST_CASE("a quench meets its tolerance at first order, and in float") {
  const double fine = sized(1e-3, 0.5);
  CHECK(error_of(Backward{}, steel_slab(50, 20), fine, 850, 600, 3) < fine);
  CHECK(error_of(Forward{}, steel_slab(sized(100, 10), 300), 0.01, 320, 6000, 3,
                 Precision<float>{}) < 0.01);
  check_error(
      [] { return error_of(Forward{}, steel_slab(100, 300), 1e-5, 320, 1, 1, Precision<float>{}); },
      {"1e-05 K cannot be met", "use double"});
}

TEST_CASE("random transients meet their tolerances, at any scale of time") {
  for (unsigned seed = 0; seed < seeds(24); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const double size = random.log_between(1e-8, 10);
    std::vector<BarPart> parts;
    double resistance = 0;
    double capacity = 0;
    for (std::size_t count = random.count(1, 3); count > 0; --count) {
      const Layer layer{size * random.log_between(0.01, 1),
                        {random.log_between(0.05, 400), random.log_between(10, 1e4), 900},
                        random.count(1, 12),
                        random.log_between(0.1, 10)};
      resistance += layer.thickness / layer.material.conductivity;
      capacity += layer.thickness * layer.material.volumetric_heat_capacity();
      parts.emplace_back(layer);
    }
    const double end = resistance * capacity * random.log_between(1e-3, 1e2);
    const auto history = [&](double scale) {
      std::vector<double> times{0};
      std::vector<double> values{0};
      while (times.size() < 9) {
        const bool jumps = times.size() % 2 == 0 && random.count(0, 1) == 0;
        times.push_back(times.back() + (jumps ? 0 : end * random.log_between(1e-4, 0.4)));
        values.push_back(scale * random.between(-1, 1));
      }
      return Samples{times, values};
    };
    const Side low{seed % 2 == 0 ? Side::holds : random.log_between(0.01, 100) / resistance,
                   history(100)};
    const Side high{0, history(30 * std::min(capacity / end, 1 / resistance))};
    const auto wall =
        layered_bar(parts, Ends{low, high}).with_source(history(10 * capacity / size / end));
    const double tolerance = random.log_between(0.03, 3);
    CHECK(error_of(TrBdf2{}, wall, tolerance / 100, 20, end, 7) < tolerance / 100);
    CHECK(error_of(CrankNicolson{}, wall, tolerance / 10, 20, end, 7) < tolerance / 10);
    CHECK(error_of(Backward{}, wall, tolerance, 20, end, 7) < tolerance);
  }
}

TEST_CASE("a pulse in a function is found at any scale of time") {
  constexpr Material gold{315, 19300, 129};
  for (const double unit_time : {1e-15, 1e-12, 1.0, 1e6}) {
    for (const double peak : {1.0, 6.3}) {
      const auto pulse = [=](double t) {
        return 1e8 * std::exp(-std::pow((t / unit_time - peak) / 0.1, 2) / 2) /
               (0.1 * unit_time * std::sqrt(2 * detail::pi));
      };
      Stepper stepper{TrBdf2{}, film_with_source(1e-7, gold, pulse), Tolerance{0.01}, 300};
      stepper.advance_to(10 * unit_time);
      CHECK(stepper.measure(MeanTemperature{}) == within(300 + 1e8 / (19300 * 129), 0.01));
    }
  }
}

TEST_CASE("the errors of many cycles do not add up to more than the tolerance") {
  // The source is 1 / (1 + 0.8 cos t)^2, whose integral over a cycle is 2 pi / 0.6^3.
  const auto cycles = [](double t) { return std::pow(1 + 0.8 * std::cos(t), -2) - 1 / 0.216; };
  Stepper stepper{TrBdf2{}, film_with_source(1, unit, cycles), Tolerance{0.01}, 0};
  stepper.advance_to(sized(400, 10) * detail::pi);
  CHECK(stepper.measure(MeanTemperature{}) == within(0, 0.01));
}

TEST_CASE("a front that travels meets the tolerance") {
  for (const int cells : {sized(400, 20), sized(3000, 100)}) {
    const StreamPlant pipe{Axis{1.0, cells}, std::array{Stream{1, 1}}, {}, Inlets{100.0}};
    Stepper stepper{TrBdf2{}, pipe, Tolerance{0.1}, 0};
    stepper.advance_to(0.9);
    // Stirred cells in a row: cell n is at 100 times the chance of more than n events of Poisson's.
    double below = 0;
    double worst = 0;
    for (int n = 0; n < cells; ++n) {
      below += std::exp(n * std::log(0.9 * cells) - 0.9 * cells - std::lgamma(n + 1));
      worst = std::max(worst, std::abs(stepper.field()(0, n) - 100 * (1 - below)));
    }
    CHECK(worst < 0.1);
  }
}

TEST_CASE("a body that freezes meets the tolerance") {
  const Samples capacity{{-0.05, 0.0, 0.05}, {2e6, 6.7e9, 4.2e6}};
  const auto water =
      variable_rod(0.1, 12, Samples{{0.0, 0.0}, {2.2, 0.6}}, capacity, film(500, -20), closed());
  Stepper chosen{TrBdf2{}, water, Tolerance{0.05}, 5};
  Stepper fine{Heun{}, water, TimeStep{0.25}, 5};
  for (int look = 1; look <= sized(40, 5); ++look) {
    chosen.advance_to(200.0 * look);
    fine.advance_to(200.0 * look);
    CHECK(largest_difference(chosen.field(), fine.field()) < 0.05);
  }
}

TEST_CASE("thin cells follow a jump late in a run") {
  const Side face{Side::holds, Samples{{3e7, 3e7}, {0.0, 100.0}}};
  const auto coated =
      layered_bar({Layer{2e-8, {400, 8900, 385}, 4}, Layer{0.02, {1, 2500, 800}, 10, 1e3}},
                  Ends{face, closed()})
          .with_source(Samples{{0.0}, {0.0}});
  CHECK(error_of(TrBdf2{}, coated, 0.01, 0, 3e7 + 100, 1) < 0.01);
}

TEST_CASE("an error in a user's function is not tried again") {
  int failures = 0;
  const auto source = [&](double t) {
    if (t < 2) return 1.0;
    ++failures;
    throw std::runtime_error{"the log ends"};
  };
  Stepper stepper{TrBdf2{}, film_with_source(1, unit, source), Tolerance{0.01}, 0};
  check_error([&] { stepper.advance_to(10); }, {"the log ends"});
  CHECK(failures == 1);
  CHECK(stepper.measure(MeanTemperature{}) == within(stepper.time(), 1e-12));
}
