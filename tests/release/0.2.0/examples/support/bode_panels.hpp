#pragma once

#include <calor/systems/frequency_response.hpp>

#include <cstddef>
#include <string>

#include "support/figure.hpp"

namespace example {

/// The two halves of a Bode plot.
struct BodePanels {
  Panel magnitude;
  Panel phase;

  explicit BodePanels(const std::string& title)
      : magnitude{title, "ω (rad/s)", "magnitude (dB)", {}, "set logscale x; set key bottom left"},
        phase{title, "ω (rad/s)", "phase (degrees)", {}, "set logscale x; set key bottom left"} {}

  void add(Curve curve, const calor::Bode& plot) {
    magnitude.curves.push_back(curve);
    for (std::size_t i = 0; i < plot.omega.size(); ++i) {
      magnitude.curves.back().add(plot.omega[i], plot.magnitude_db[i]);
      curve.add(plot.omega[i], plot.phase_degrees[i]);
    }
    phase.curves.push_back(curve);
  }
};

}  // namespace example
