#pragma once

#include <calor/model.hpp>

#include <array>
#include <numbers>

#include "support/checks.hpp"

namespace test {

/// dy/dt + 0.5 dy/dx + y = 0, with a unit step at the inlet.
inline auto paper_pipe(int cells) {
  using namespace calor;
  return heated_pipe(Axis{1.0, cells}, Stream{0.5, 1}, Conductance{1}, 0, Inlets{1});
}

/// 100 m of 50 mm bore, losing 0.5 W/(m K) to 10 degrees, fed at 80 degrees.
inline auto water_pipe(double kilograms_per_second, int cells) {
  using namespace calor;
  const Stream water{4180 * kilograms_per_second,
                     4180 * 1000 * 100 * std::numbers::pi * 0.025 * 0.025};
  return heated_pipe(Axis{100.0, cells}, water, Conductance{50}, 10, Inlets{80});
}

/// With a unit step at the hot inlet.
template <class Arrangement>
auto exchanger(Arrangement arrangement, int cells, double conductance = 4000) {
  using namespace calor;
  return heat_exchanger(arrangement, Axis{5.0, cells}, Stream{2000, 20000}, Stream{3000, 60000},
                        Conductance{conductance}, Inlets{1, 0});
}

/// Two streams in any directions and a conducting wall, with one zone.
inline auto random_plant(Random& random, int cells, double drive) {
  using namespace calor;
  const auto flowing = [&] { return Stream{random.between(-2, 2), random.log_between(0.5, 2)}; };
  const auto link = [&] { return Conductance{random.log_between(0.1, 100)}; };
  return StreamPlant{Axis{1.0, cells},
                     std::array{flowing(), flowing(), Stream{0, 3, random.log_between(1e-4, 0.1)}},
                     {{0, 2, link()}, {1, 2, link()}},
                     Inlets{drive, -drive}}
      .with_zones(Zone{0.13, 0.9, link(), 2 * drive});
}

}  // namespace test
