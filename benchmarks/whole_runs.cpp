// Runs as users wait for them: set-up and all, or with the features that real bodies have.

#include <array>
#include <calor/solve.hpp>
#include <cstddef>
#include <utility>

#include <cmath>
#include <memory>
#include <vector>

#include "power_module.hpp"
#include "race.hpp"
#include "real_bodies.hpp"

namespace bench {
namespace {

using namespace calor;
using namespace calor::bodies;

/// For two sides that are different bodies.
Sides unlike(const Run& ours, const Run& theirs) {
  return {ours, theirs, [] { return 0.0; }};
}

/// The die is looked at `looks` times on the way to rest.
Sides warming_up(int looks) {
  const auto module = std::make_shared<PowerModule>(power_module(3, 2, 1e-4 * size(6, 30)));
  const auto hottest = std::make_shared<std::array<double, 2>>();
  return {[=] {
            Stepper stepper{TrBdf2{}, module->body, Tolerance{0.05}, 40.0};
            for (int look = 1; look <= looks; ++look) stepper.advance_to(30.0 * look / looks);
            (*hottest)[0] = stepper.measure(module->dies[0]);
          },
          [=] { (*hottest)[1] = steady_state(module->body).measure(module->dies[0]); },
          [=] { return std::abs((*hottest)[0] - (*hottest)[1]); }};
}

/// A plate of 150 by 80 by 30 mm, with 1 kW in a patch under its top, in kelvin.
template <class Medium, class Top>
Run heated_plate(const Medium& medium, const Top& top) {
  const Grid grid{Axis{0.15, size(150, 30)}, Axis{0.08, size(80, 16)}, Axis{0.03, size(30, 10)}};
  const Within heater{Point<3>{0.07, 0.035, 0.026}, Point<3>{0.08, 0.045, 0.03}, 1e3 / 4e-7};
  const auto plate =
      Conduction{grid, medium, closed, closed, Ends{Convection{200, 300}, top}}.with_source(heater);
  return run_of(TrBdf2{}, plate, 0.02, 300.0, size(5, 2));
}

Run linear_plate() { return heated_plate(steel, Convection{20, 300}); }

template <class Bar>
Run steps_of(const Bar& bar) {
  return run_of(TrBdf2{}, bar, 0.1, 20.0, size(20000, 10));
}

Sides fin() {
  const Conduction bar{Grid{Axis{0.1, 100}}, copper, Ends{Temperature{80}, Insulated{}}};
  return unlike(steps_of(bar.with_source(Exchange{4e4, 20.0})), steps_of(bar));
}

/// Short quenches of one wall, as in a study of a parameter. Returns the last one's mean.
template <class Medium>
double quenches(const Medium& medium) {
  const Conduction wall{Grid{Axis{0.02, 20}}, medium, Ends{Insulated{}, Convection{2000, 20}}};
  double mean = 0;
  for (int run = 0; run < size(20, 1); ++run) {
    Stepper stepper{TrBdf2{}, wall, TimeStep{2}, 580.0 + run};
    stepper.advance(50);
    mean = stepper.measure(MeanTemperature{});
  }
  return mean;
}

Sides many_steppers() {
  std::vector<double> temperatures;
  std::vector<double> conductivities;
  std::vector<double> heats;
  for (int point = 0; point <= 30; ++point) {
    temperatures.push_back(20.0 * point);
    conductivities.push_back(conductivity(temperatures.back()));
    heats.push_back(specific_heat(temperatures.back()));
  }
  const VariableMaterial tabled{Samples{temperatures, conductivities}, steel.density,
                                Samples{temperatures, heats}};
  const auto means = std::make_shared<std::array<double, 2>>();
  return {[=] { (*means)[0] = quenches(hot_steel(0)); }, [=] { (*means)[1] = quenches(tabled); },
          [=] { return std::abs((*means)[0] - (*means)[1]); }};
}

/// The peer is Thomas's algorithm, with its pivots kept.
Sides tiny_bar() {
  constexpr std::size_t cells = 10;
  const int steps = size(200000, 10);
  const Conduction bar{Grid{Axis{1.0, cells}}, Material{1, 1, 1},
                       Ends{Temperature{1}, Insulated{}}};
  const Run ours = run_of(Backward{}, bar, 1e-8, 0.0, steps);
  const auto fields = std::make_shared<std::pair<const double*, std::array<double, cells>>>();
  const auto by_hand = [=] {
    constexpr double fourier = 1e-8 * cells * cells;
    std::array<double, cells> inverse{};
    for (std::size_t i = 0; i < cells; ++i) {
      const double links = 2 + (i == 0 ? 1 : 0) - (i + 1 == cells ? 1 : 0);
      inverse[i] = 1 / (1 + links * fourier - (i == 0 ? 0 : fourier * fourier * inverse[i - 1]));
    }
    std::array<double, cells>& t = fields->second;
    for (int step = 0; step < steps; ++step) {
      t[0] += 2 * fourier;
      for (std::size_t i = 1; i < cells; ++i) t[i] += fourier * inverse[i - 1] * t[i - 1];
      t.back() *= inverse.back();
      for (std::size_t i = cells - 1; i-- > 0;) t[i] = (t[i] + fourier * t[i + 1]) * inverse[i];
    }
  };
  return {[=] { fields->first = ours(); }, by_hand,
          [=] { return largest_gap(fields->first, fields->second.data(), cells); }};
}

}  // namespace

void add_whole_runs() {
  add({"a module of 280 000 cells warms up, Tolerance{0.05}", "its steady solve", 5, 1, 0.05,
       [] { return warming_up(1); }});
  add({"the same, looked at 100 times", "its steady solve", 5, 1, 0.05,
       [] { return warming_up(100); }});
  add({"TrBdf2, a local heater and one radiating face, 150 x 80 x 30", "itself with a film", 7, 1,
       0, [] { return unlike(heated_plate(steel, Radiation{0.8, 300}), linear_plate()); }});
  add({"TrBdf2, a local heater, k(T), c(T) and radiation, 150 x 80 x 30", "itself, linear", 7, 1, 0,
       [] {
         return unlike(heated_plate(hot_steel(273.15), Radiation{0.8, 300}), linear_plate());
       }});
  add({"TrBdf2, a bar of 100 cells with an Exchange", "a plain bar", 9, 1, 0, fin});
  add({"20 short runs, k and c as functions", "the same with Samples", 9, 1, 0.05, many_steppers});
  add({"Backward, 10 cells", "hand-written tridiagonal solve", 9, 1, 1e-8, tiny_bar});
}

}  // namespace bench
