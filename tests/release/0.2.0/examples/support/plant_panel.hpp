#pragma once

#include <calor/exact.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <string>
#include <vector>

#include "support/figure.hpp"
#include "support/reference.hpp"

namespace example {

struct PlantRun {
  std::string title;
  std::vector<std::string> streams;
  double initial;    // deg C
  double end;        // s
  double tolerance;  // K, on the mean error of an outlet
  std::string settings = "set key bottom right";
};

/// Runs a plant with both space schemes, prints their errors, and plots its outlets over the exact
/// ones.
template <calor::StreamModel Plant>
Panel plant_panel(const Plant& plant, const PlantRun& run) {
  using namespace calor;
  constexpr int samples = 199;  // a prime, so that no sample falls on a front
  const std::string title = run.title + ", " + std::to_string(plant.axis().cells()) + " cells";
  std::cout << title << '\n';
  Panel panel{title, "time (s)", "outlet temperature (°C)", {}, run.settings};
  const auto exact = exact_solution(plant, run.initial);
  for (std::size_t stream = 0; stream < run.streams.size(); ++stream) {
    Curve truth{run.streams[stream] + ", exact",
                stream == 0 ? "lines lw 5 lc 'gray70'" : "lines lw 5 lc 'light-blue'"};
    for (int i = 0; i <= samples; ++i)
      truth.add(run.end * i / samples, exact.measure(Outlet{stream}, run.end * i / samples));
    panel.curves.push_back(truth);
    const auto simulate = [&](const auto& model, const std::string& label,
                              const std::string& style) {
      Curve curve{run.streams[stream] + ", " + label,
                  "lines lw 1.5 " + style + (stream == 0 ? " lc 'red'" : " lc 'blue'")};
      Stepper stepper{Heun{}, model, TimeStep{0.9 * max_stable_step(Heun{}, model)}, run.initial};
      double mean_error = 0;
      for (const auto& [time, value] : truth.points) {
        stepper.advance_to(time);
        curve.add(time, stepper.measure(Outlet{stream}));
        mean_error += std::abs(curve.points.back().second - value) / (samples + 1);
      }
      panel.curves.push_back(curve);
      return mean_error;
    };
    const double upwind = simulate(plant, "Upwind", "dt 2");
    const double limited = simulate(plant.with_space(VanLeer{}), "VanLeer", "");
    std::cout << "  " << run.streams[stream] << ": mean error " << upwind << " K with Upwind\n";
    compare(run.streams[stream] + ": mean error with VanLeer, K", limited, 0,
            std::min(upwind, run.tolerance));
  }
  return panel;
}

}  // namespace example
