// The short cuts of large nonlinear bodies, against the textbook and against Newton's own residual.

#include <calor/solve.hpp>

#include <cmath>
#include <vector>

#include "support/block.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr int long_side = 17;
constexpr double small_width = 1e-3;

double ripples(Point<3> p) {
  return 700 + 200 * std::sin(300 * p[0]) * std::cos(250 * p[1] + 200 * p[2]);
}

auto glowing_block(const Curve& conductivity, const Curve& capacity, double emissivity) {
  const GradedAxis axis = even(long_side * small_width, long_side);
  const Ends ends{closed() + Radiation{0.0, 300.0}, closed() + Radiation{emissivity, 1200.0}};
  return Conduction{Grid{axis, axis, axis}, AnyVariable{conductivity, 1, capacity}, ends, ends,
                    ends};
}

}  // namespace

TEST_CASE("radiating faces are iterated alone, and leave Newton's method nothing to do") {
  const auto face = [](double emissivity, Side side) {
    return std::move(side) + Radiation{emissivity, 1200.0};
  };
  for (std::size_t longest = 0; longest < 3; ++longest) {
    CAPTURE(longest);
    const auto axis = [&](std::size_t number) {
      return number == 1
                 ? axis_through({0.0, 0.02}, {.finest = 5e-4, .widest = longest == 1 ? 8e-4 : 2e-3})
                 : even(0.02, number == longest ? 25 : 16);
    };
    const auto block = Conduction{Grid{axis(0), axis(1), axis(2)}, steel,
                                  Ends{face(0.8, film(50, 300)), face(0, held(500))},
                                  Ends{face(0.3, heated(1e4)), face(0.9, closed())},
                                  Ends{face(0.5, closed()), face(0.1, film(1e4, 400))}}
                           .with_source(1e6);
    Stepper stepper{TrBdf2{}, block, TimeStep{0.5}, &ripples, TrackEnergy{}};
    stepper.advance(sized(4, 1));
    CHECK(stepper.report().iterations == 0);
    CHECK(stepper.report().residual < 1e-10);
    const EnergyBalance energy = stepper.energy_balance();
    CHECK(energy.stored == relative(energy.through_faces + energy.from_source, 1e-9));
  }
}

TEST_CASE("a forward step in smooth and in kinked materials is the textbook's") {
  // With k = 60 - T / 30 and c = 2e6 + T^3 / 500 + bend * |T - 700|.
  for (const double bend : {0.0, 3e3}) {
    CAPTURE(bend);
    const auto capacity = [=](double t) {
      return 2e6 + t * t * t / 500 + bend * std::abs(t - 700);
    };
    const auto heat = [=](double t) {
      return 2e6 * t + t * t * t * t / 2000 + bend * (t - 700) * std::abs(t - 700) / 2;
    };
    const auto potential = [](double t) { return 60 * t - t * t / 60; };
    const auto block = glowing_block([](double t) { return 60 - t / 30; }, capacity, 0);
    for (const double step : {2e-4, 5e-3}) {
      Stepper stepper{Forward{}, block, TimeStep{step}, &ripples};
      stepper.step();
      const std::vector<double> before(stepper.field().data(),
                                       stepper.field().data() + block.grid().cells());
      stepper.step();
      double worst = 0;
      double largest = 0;
      detail::for_each_index(block.grid().shape(), [&](const CellIndex<3>& cell, std::size_t i) {
        double inflow = 0;
        for (std::size_t axis = 3, stride = 1; axis-- > 0; stride *= long_side) {
          if (cell[axis] > 0) inflow += potential(before[i - stride]) - potential(before[i]);
          if (cell[axis] + 1 < long_side)
            inflow += potential(before[i + stride]) - potential(before[i]);
        }
        const double gained = heat(stepper.field().data()[i]) - heat(before[i]);
        worst = std::max(worst, std::abs(gained - step * inflow / (small_width * small_width)));
        largest = std::max(largest, std::abs(gained));
      });
      CHECK(worst < 3e-7 * largest);
    }
    check_error([&] { return Stepper{Forward{}, block, TimeStep{0.012}, &ripples}; }, {"unstable"});
  }
}

TEST_CASE("forecasts and looser solves change a nonlinear run by far less than its steps do") {
  const auto block = glowing_block([](double t) { return 60 - t / 30; },
                                   [](double t) { return 2e6 + 2e3 * t; }, 0.8);
  Stepper loose{TrBdf2{}, block, TimeStep{0.2}, &ripples};
  Stepper tight{TrBdf2{}, block, TimeStep{0.2}, &ripples, TrackEnergy{}};
  loose.advance(sized(10, 3));
  tight.advance(sized(10, 3));
  Stepper halved{TrBdf2{}, block, TimeStep{0.1}, &ripples};
  halved.advance_to(tight.time());
  CHECK(largest_difference(loose.field(), tight.field()) <
        1e-4 * largest_difference(halved.field(), tight.field()));
  CHECK(tight.report().residual < 1e-10);
  CHECK(tight.report().iterations <= 6);
  CHECK(tight.energy_balance().stored == relative(tight.energy_balance().through_faces, 1e-8));
}
