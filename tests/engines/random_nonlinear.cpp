// Random tables of k and latent peaks, over many decades. The balance that judges them is written
// from the textbook in long double, and shares no code with the library.

#include <calor/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

using Wide = long double;

/// The integral of a broken line from its first corner.
Wide integral_of(const Samples& line, Wide to) {
  const auto& xs = line.times();
  const auto& ys = line.values();
  const auto x = [&](std::size_t i) { return static_cast<Wide>(xs[i]); };
  const auto y = [&](std::size_t i) { return static_cast<Wide>(ys[i]); };
  Wide sum = 0;
  std::size_t i = 0;
  for (; i + 1 < xs.size() && x(i + 1) <= to; ++i) sum += (x(i + 1) - x(i)) * (y(i) + y(i + 1)) / 2;
  const Wide slope = i + 1 < xs.size() && to > x(0) ? (y(i + 1) - y(i)) / (x(i + 1) - x(i)) : 0;
  return sum + (to - x(i)) * (y(i) + slope * (to - x(i)) / 2);
}

/// Where a rising function crosses 0, between -1e4 and 1e5.
Wide crossing(const std::function<Wide(Wide)>& function) {
  Wide low = -1e4L;
  Wide high = 1e5L;
  for (int cut = 0; cut < 75; ++cut)
    (function((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
  return low;
}

/// With humps and jumps, over a range of up to 1e4, between 250 and 650 K.
Samples random_conductivity(Random& random) {
  const double least = random.log_between(1e-2, 1e2);
  const double range = random.log_between(2, 1e4);
  std::vector<double> temperatures{250};
  while (temperatures.size() < 8) {
    const bool jumps = temperatures.size() % 2 == 0 && random.count(0, 2) == 0;
    temperatures.push_back(temperatures.back() + (jumps ? 0 : random.log_between(0.5, 130)));
  }
  std::vector<double> values(temperatures.size());
  for (double& value : values) value = least * random.log_between(1, range);
  return {temperatures, values};
}

/// With a peak from 0.005 to 10 K wide that holds the heat of up to 300 K.
Samples random_capacity(Random& random) {
  const double base = random.log_between(1e4, 4e6);
  const double middle = random.between(310, 490);
  const double half = random.log_between(0.0025, 5);
  return {{middle - half, middle, middle + half},
          {base, base * (1 + random.log_between(1, 300) / half), base * random.between(0.5, 2)}};
}

/// Two materials in random blocks. The low x face has a film and radiates, and the high one is
/// held.
template <std::size_t Dim>
struct MixedBody {
  std::array<Samples, 2> k;
  std::array<Samples, 2> c;
  CellIndex<3> shape{1, 1, 1};
  Point<3> width{1, 1, 1};
  std::vector<int> numbers = {};
  double h = 0;
  double emissivity = 0;
  double ambient = 0;
  double wall = 0;

  explicit MixedBody(Random& random)
      : k{random_conductivity(random), random_conductivity(random)},
        c{random_capacity(random), random_capacity(random)} {
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      shape[axis] =
          random.count(2, sized(std::array{40U, 9U, 5U}, std::array{8U, 3U, 2U})[Dim - 1]);
      width[axis] = random.log_between(1e-4, 1e-1);
    }
    const std::size_t run = random.count(1, 12);
    for (std::size_t cell = 0; cell < detail::count_of(shape); ++cell)
      numbers.push_back(cell % run == 0 ? static_cast<int>(random.count(0, 1)) : numbers.back());
    h = random.log_between(1e-2, 1e6);
    emissivity = random.between(0, 1);
    ambient = random.between(200, 900);
    wall = random.between(200, 700);
  }

  [[nodiscard]] auto model() const {
    const auto choose = [numbers = numbers, shape = shape, width = width](Point<Dim> point) {
      CellIndex<3> cell{};
      for (std::size_t axis = 0; axis < Dim; ++axis)
        cell[axis] = static_cast<std::size_t>(point[axis] / width[axis]);
      return numbers[detail::flat_index(shape, cell)];
    };
    const Composite matter{choose, VariableMaterial{k[0], 1, c[0]},
                           VariableMaterial{k[1], 1, c[1]}};
    const auto axis = [&](std::size_t i) {
      return Axis{width[i] * static_cast<double>(shape[i]), shape[i]};
    };
    const Ends ends{Convection{h, ambient} + Radiation{emissivity, ambient}, Temperature{wall}};
    const Ends none{Insulated{}, Insulated{}};
    if constexpr (Dim == 1) {
      return Conduction{Grid{axis(0)}, matter, ends};
    } else if constexpr (Dim == 2) {
      return Conduction{Grid{axis(0), axis(1)}, matter, ends, none};
    } else {
      return Conduction{Grid{axis(0), axis(1), axis(2)}, matter, ends, none, none};
    }
  }

  /// The largest change of a cell's temperature, in K, that its imbalance in a backward step could
  /// make. A step of 0 stands for the steady state.
  [[nodiscard]] double imbalance(const double* before, const double* after, double step) const {
    std::vector<Wide> power(numbers.size());
    std::vector<Wide> stiffness(numbers.size());
    const auto material = [&](std::size_t cell) { return static_cast<std::size_t>(numbers[cell]); };
    const auto wide = [](double value) { return static_cast<Wide>(value); };
    // Toward a cell's centre from its side, in W/m^2.
    const auto from_side = [&](std::size_t cell, std::size_t axis, Wide side) {
      return (integral_of(k[material(cell)], side) -
              integral_of(k[material(cell)], wide(after[cell]))) *
             2 / wide(width[axis]);
    };
    const Wide volume = wide(width[0] * width[1] * width[2]);
    detail::for_each_index(shape, [&](const CellIndex<3>& index, std::size_t cell) {
      for (std::size_t axis = 0; axis < Dim; ++axis) {
        const Wide area = volume / wide(width[axis]);
        stiffness[cell] +=
            area * 2 / wide(width[axis]) * wide(std::ranges::max(k[material(cell)].values()));
        CellIndex<3> next = index;
        if (++next[axis] == shape[axis]) continue;
        const std::size_t other = detail::flat_index(shape, next);
        const Wide side =
            crossing([&](Wide t) { return from_side(cell, axis, t) + from_side(other, axis, t); });
        power[cell] += area * from_side(cell, axis, side);
        power[other] += area * from_side(other, axis, side);
      }
      const Wide area = volume / wide(width[0]);
      if (index[0] + 1 == shape[0]) power[cell] += area * from_side(cell, 0, wide(wall));
      if (index[0] == 0) {
        const auto outside = [&](Wide t) {
          return wide(h) * (wide(ambient) - t) +
                 wide(emissivity) * 5.670374419e-8L *
                     (std::pow(wide(ambient), 4) - t * t * t * std::abs(t));
        };
        power[cell] +=
            area * from_side(cell, 0,
                             crossing([&](Wide t) { return from_side(cell, 0, t) - outside(t); }));
      }
      if (step == 0) return;
      const Samples& capacity = c[material(cell)];
      power[cell] -=
          volume / wide(step) *
          (integral_of(capacity, wide(after[cell])) - integral_of(capacity, wide(before[cell])));
      stiffness[cell] += volume / wide(step) * wide(capacity(after[cell]));
    });
    Wide worst = 0;
    for (std::size_t cell = 0; cell < power.size(); ++cell)
      worst = std::max(worst, std::abs(power[cell]) / stiffness[cell]);
    return static_cast<double>(worst);
  }
};

}  // namespace

TEST_CASE("a steady bar of any table is Kirchhoff's, at every point") {
  for (unsigned seed = 0; seed < seeds(40); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const Samples k = random_conductivity(random);
    const double length = random.log_between(1e-6, 10);
    const double low = random.between(200, 700);
    const double high = random.between(200, 700);
    const Wide start = integral_of(k, static_cast<Wide>(low));
    const Wide fall = start - integral_of(k, static_cast<Wide>(high));
    const double flux = static_cast<double>(fall) / length;
    const double h = std::abs(flux) * random.log_between(1e-3, 1e3);
    const std::array sides{held(low), heated(flux), film(h, low + flux / h)};
    const auto settled =
        steady_state(layered_bar({Layer{length, VariableMaterial{k, 1, 1}, random.count(1, 60),
                                        random.log_between(0.01, 100)}},
                                 Ends{sides[seed % 3], held(high)}));
    CHECK(settled.measure(HeatFlowInto{Face::x_high}) == relative(-flux, 1e-8));
    const double share = random.between(0, 1);
    const Wide exact = crossing(
        [&](Wide t) { return integral_of(k, t) - (start - static_cast<Wide>(share) * fall); });
    CHECK(settled.measure(TemperatureAt{share * length}) ==
          within(static_cast<double>(exact), 1e-6));
  }
}

TEST_CASE("flat cells of two materials side by side do not stall a steady state") {
  for (const unsigned seed : {47U, 71U, 158U, 636U}) {
    Random random{seed};
    const MixedBody<2> body{random};
    CHECK(body.imbalance(nullptr, steady_state(body.model()).field().data(), 0) < 1e-9);
  }
}

TEST_CASE_TEMPLATE("every cell of a mixed, melting, radiating body is in balance, in", Body,
                   MixedBody<1>, MixedBody<2>, MixedBody<3>) {
  for (unsigned seed = 0; seed < seeds(8); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const Body body{random};
    const auto settled = steady_state(body.model());
    CHECK(body.imbalance(nullptr, settled.field().data(), 0) < 1e-9);
    CHECK(settled.report().residual <= 1e-10);

    const double step = random.log_between(1e-3, 1e7);
    const double initial = random.between(200, 700);
    const auto [coldest, hottest] = std::minmax({initial, body.ambient, body.wall});
    Stepper stepper{Backward{}, body.model(), TimeStep{step}, initial, TrackEnergy{}};
    for (int count = 0; count < 3; ++count) {
      const auto before = Stepper{stepper}.field();
      stepper.step();
      if (stepper.report().substeps == 0)
        CHECK(body.imbalance(before.data(), stepper.field().data(), step) < 1e-9);
    }
    Stepper second_order{TrBdf2{}, body.model(), TimeStep{step}, initial};
    second_order.advance(2);
    for (const double cell : second_order.field())
      CHECK(cell == within(std::clamp(cell, coldest, hottest), 1e-3));
  }
}
