// Three problems with known answers: the corner of ISO 10211, the NAFEMS T3 bar, and a quenched
// block of two million cells.

#include <calor/analysis.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <chrono>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <numbers>

#include "support/iso_corner.hpp"
#include "support/reference.hpp"

namespace {

using namespace calor;
using std::numbers::pi;

constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};

auto wall_corner() {
  const Body<3> body = example::iso_corner().mesh(Grading{.finest = 0.01, .widest = 0.1});
  std::cout << "ISO 10211 case 3: the corner of two rooms with a balcony, on "
            << body.grid().cells() << " cells\n";
  auto settled = steady_state(body);
  example::compare("from the lower room, W", settled.measure(HeatFlowFrom{"lower room"}), 46.09,
                   0.46);
  example::compare("from the upper room, W", settled.measure(HeatFlowFrom{"upper room"}), 13.89,
                   0.13);
  example::compare("to the outside, W", -settled.measure(HeatFlowFrom{"outside"}), 59.98, 0.59);
  example::compare("coldest lower surface, deg C",
                   settled.measure(LowestTemperatureOf{"lower room"}), 11.32, 0.1);
  example::compare("coldest upper surface, deg C",
                   settled.measure(LowestTemperatureOf{"upper room"}), 11.11, 0.1);
  return settled;
}

Chart driven_bar() {
  std::cout << "NAFEMS T3: a steel bar with one end driven by a sine, TrBdf2 on 200 cells\n";
  const auto drive = [](double t) { return 100.0 * std::sin(pi * t / 40.0); };
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Temperature{0.0}, Temperature{drive}}};

  Trace end{"driven end"};
  Trace inside{"20 mm inside"};
  Stepper stepper{TrBdf2{}, bar, TimeStep{0.1}, 0.0};
  stepper.advance_to(32.0, Every{0.5, [&](const auto& now) {
                                   end.add(now.time(), now.measure(TemperatureAt{0.1}));
                                   inside.add(now.time(), now.measure(TemperatureAt{0.08}));
                                 }});
  example::compare("20 mm inside at 32 s, deg C", stepper.measure(TemperatureAt{0.08}), 36.60,
                   5e-3);
  const Trace published{"published", {32.0}, {36.60}, Stroke::dots};
  return {"NAFEMS T3", "time (s)", "temperature (°C)", {end, inside, published}};
}

/// The share of its heat that a slab keeps at `x`, with x = 0 held cold and x = `depth` insulated.
double slab_series(double x, double depth, double time) {
  double sum = 0;
  for (int n = 1; n < 400; n += 2) {
    const double wave = n * pi / (2 * depth);
    sum += 4 / (n * pi) * std::sin(wave * x) * std::exp(-steel.diffusivity() * wave * wave * time);
  }
  return sum;
}

Chart quenched_block() {
  std::cout << "A steel block quenched from 800 to 20 deg C on three faces, 160 x 128 x 96 cells\n";
  const Ends cold_and_insulated{Temperature{20.0}, Insulated{}};
  const Conduction block{Grid{Axis{0.16, 160}, Axis{0.128, 128}, Axis{0.096, 96}}, steel,
                         cold_and_insulated, cold_and_insulated, cold_and_insulated};
  const auto exact = [](const Point<3>& p, double t) {
    return 20 + 780 * slab_series(p[0], 0.16, t) * slab_series(p[1], 0.128, t) *
                    slab_series(p[2], 0.096, t);
  };

  const TimeStep step{0.0125};
  std::cout << stability(Forward{}, block, step);
  Stepper stepper{Forward{}, block, step, 800.0};
  const auto start = std::chrono::steady_clock::now();
  stepper.advance_to(20.0, ProgressBar{});
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
  std::cout << "  " << stepper.steps() << " steps at "
            << std::lround(static_cast<double>(stepper.steps() * block.grid().cells()) /
                           wall.count() / 1e6)
            << " million cells a second\n";

  const Point<3> probe{0.02, 0.03, 0.04};
  example::compare("(20, 30, 40) mm at 20 s, deg C", stepper.measure(TemperatureAt{probe}),
                   exact(probe, 20.0), 0.2);
  Trace series{"Fourier series"};
  Trace simulated{"calor", Stroke::dots};
  for (int i = 0; i <= 120; ++i) {
    const double depth = 0.0008 * i;
    const Point<3> point{depth, depth, depth};
    series.add(1000 * depth, exact(point, 20.0));
    if (i % 5 == 0) simulated.add(1000 * depth, stepper.measure(TemperatureAt{point}));
  }
  return {"Quenched block at 20 s", "x = y = z (mm)", "temperature (°C)", {series, simulated}};
}

}  // namespace

int main() {
  const auto corner = wall_corner();
  const Chart bar = driven_bar();
  const Chart block = quenched_block();
  save_report("demo.html", "Three problems with known answers", corner, bar, block);
  std::cout << "Open the report in a browser: " << std::filesystem::absolute("demo.html").string()
            << '\n';
}
