#pragma once

#include <calor/io/chart.hpp>
#include <calor/systems/frequency_response.hpp>

#include <string>

namespace example {

/// Several Bode plots on the same axes.
struct BodeCharts {
  calor::Chart magnitude;
  calor::Chart phase;

  explicit BodeCharts(const std::string& title)
      : magnitude{title, "ω (rad/s)", "magnitude (dB)", {}, /*log_x=*/true},
        phase{title, "ω (rad/s)", "phase (degrees)", {}, /*log_x=*/true} {}

  void add(const std::string& label, const calor::Bode& plot,
           calor::Stroke stroke = calor::Stroke::line) {
    magnitude.traces.emplace_back(label, plot.omega, plot.magnitude_db, stroke);
    phase.traces.emplace_back(label, plot.omega, plot.phase_degrees, stroke);
  }
};

}  // namespace example
