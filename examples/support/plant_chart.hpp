#pragma once

#include <calor/exact.hpp>
#include <calor/io/chart.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <string>
#include <vector>

#include "support/reference.hpp"

namespace example {

struct PlantRun {
  std::string title;
  std::vector<std::string> streams;
  double initial;    // deg C
  double end;        // s
  double tolerance;  // K, on the mean error of an outlet
};

/// Runs a plant with both space schemes, prints their errors, and plots its outlets over the exact
/// ones.
template <calor::StreamModel Plant>
calor::Chart plant_chart(const Plant& plant, const PlantRun& run) {
  using namespace calor;
  constexpr int samples = 199;  // a prime, so that no sample falls on a front
  const std::string title = run.title + ", " + std::to_string(plant.axis().cells()) + " cells";
  std::cout << title << '\n';
  Chart chart{title, "time (s)", "outlet temperature (°C)"};
  const auto exact = exact_solution(plant, run.initial);
  for (std::size_t stream = 0; stream < run.streams.size(); ++stream) {
    Trace truth{run.streams[stream] + ", exact", Stroke::wide};
    for (int i = 0; i <= samples; ++i)
      truth.add(run.end * i / samples, exact.measure(Outlet{stream}, run.end * i / samples));
    chart.traces.push_back(truth);
    const auto simulate = [&](const auto& model, const std::string& label, Stroke stroke) {
      Trace curve{run.streams[stream] + ", " + label, stroke};
      Stepper stepper{Heun{}, model, TimeStep{0.9 * max_stable_step(Heun{}, model)}, run.initial};
      double mean_error = 0;
      for (std::size_t i = 0; i < truth.x.size(); ++i) {
        stepper.advance_to(truth.x[i]);
        curve.add(truth.x[i], stepper.measure(Outlet{stream}));
        mean_error += std::abs(curve.y.back() - truth.y[i]) / (samples + 1);
      }
      chart.traces.push_back(curve);
      return mean_error;
    };
    const double upwind = simulate(plant, "Upwind", Stroke::dashed);
    const double limited = simulate(plant.with_space(VanLeer{}), "VanLeer", Stroke::line);
    std::cout << "  " << run.streams[stream] << ": mean error " << upwind << " K with Upwind\n";
    compare(run.streams[stream] + ": mean error with VanLeer, K", limited, 0,
            std::min(upwind, run.tolerance));
  }
  return chart;
}

}  // namespace example
