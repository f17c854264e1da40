#pragma once

#include <calor/core/math.hpp>
#include <calor/core/maybe.hpp>
#include <calor/kernels/functions/falling_root.hpp>
#include <calor/network/drives.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

namespace calor::detail {

/// The first guess of a steady state: the temperature at which the body, were it all at one, would
/// take in no heat from what it is tied to. Where only nonlinear boundaries tie it they must also
/// shed the imposed heat, since their slopes can vanish at their own temperatures.
CALOR_LAZY
double lumped_temperature(const Network& network, const Moment& at) {
  require_no_loose_solid(network);
  struct Law {
    const SurfacePart* part;
    double area;
    double value;
    double film;
  };
  Buffer<Law> laws;
  double imposed = 0;  // W
  double drive = 0;
  double tie = 0;  // W/K
  for (const Surface& surface : network.surfaces) {
    Buffer<double> values(surface.count);
    Buffer<double> films(surface.count);
    for (std::size_t i = 0; i < surface.parts.size(); ++i) {
      const SurfacePart& part = network.parts[surface.parts[i]];
      read_part(network, surface, i, at, 0, surface.count, values.data());
      if (part.film_input)
        read_part(network, surface, surface.parts.size() + i, at, 0, surface.count, films.data());
      for (std::size_t number = 0; number < surface.count; ++number) {
        const Law law{&part, surface.element(number).area, values[number], films[number]};
        const Tie own = surface.ties_of(number)[i];
        if (part.law && (!part.input || part.law(law.value + 1, law.value, law.film).film != 0))
          laws.push_back(law);
        if (i == 0) tie += law.area * surface.element(number).conductance;
        (own.conductance > 0 ? drive : imposed) += law.area * own.gain * law.value;
      }
    }
  }
  struct Reaction {
    const Source* source;
    double volume;
  };
  Buffer<Reaction> reactions;
  for (const Source& source : network.sources) {
    double volume = 0;
    for (const HeatedRun& run : source.runs) volume += static_cast<double>(run.count) * run.volume;
    if (source.law) {
      reactions.push_back({&source, volume});
      continue;
    }
    tie += source.is_exchange ? volume : 0;
    for_each_heated(network, source, at, [&](std::size_t, double watts) {
      (source.is_exchange ? drive : imposed) += watts;
    });
  }
  if (tie == 0 && laws.empty() && reactions.empty()) fail_untied(imposed);
  double start = std::max(20.0, network.floor + 293.15);
  for (const Law& law : laws) start = law.part->input ? law.value : start;
  const auto net_power = [&](double temperature) {
    Descent net{tie > 0 ? drive - tie * temperature : imposed, tie};
    for (const Law& law : laws) {
      const SurfaceFlux flow = law.part->law(temperature, law.value, law.film);
      net.value += law.area * flow.flux;
      net.steepness += law.area * flow.film;
    }
    for (std::size_t i = 0; tie == 0 && i < reactions.size(); ++i) {
      const Tangent heat = reactions[i].source->law(temperature);
      net.value += reactions[i].volume * heat.value;
      net.steepness -= reactions[i].volume * heat.slope;
    }
    net.enough = 1e-12 * net.steepness * std::abs(temperature);
    return net;
  };
  const Maybe<double> root = falling_root(net_power, tie > 0 ? drive / tie : start);
  if (!root) {
    fail(
        "the steady temperature overflows, or runs away: at no temperature does the body shed the ",
        imposed, " W that are imposed and what it makes itself");
  }
  return *root;
}

}  // namespace calor::detail
