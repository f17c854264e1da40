#pragma once

#include <calor/kernels/functions/falling_root.hpp>
#include <calor/network/drives.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// The first guess of a steady state: the temperature at which the body, were it all at one, would
/// take in no heat from what it is tied to. Where only nonlinear boundaries tie it they must also
/// shed the imposed heat, since their slopes can vanish at their own temperatures.
CALOR_LAZY
double lumped_temperature(const Network& network, const Moment& at) {
  struct Law {
    const SurfacePart* part;
    double area;
    double value;
  };
  Buffer<Law> laws;
  double imposed = 0;  // W
  double drive = 0;
  double tie = 0;  // W/K
  for (const Surface& surface : network.surfaces) {
    std::vector<double> values(surface.count);
    for (std::size_t i = 0; i < surface.parts.size(); ++i) {
      read_part(network, surface, i, at, 0, surface.count, values.data());
      const SurfacePart& part = network.parts[surface.parts[i]];
      for (std::size_t number = 0; number < surface.count; ++number) {
        const double area = surface.element(number).area;
        const Tie own = surface.ties_of(number)[i];
        if (part.law && part.law(1, 1).film > 0) laws.push_back({&part, area, values[number]});
        if (i == 0) tie += area * surface.element(number).conductance;
        (own.conductance > 0 ? drive : imposed) += area * own.gain * values[number];
      }
    }
  }
  for (const Source& source : network.sources)
    for_each_heated(network, source, at, [&](std::size_t, double watts) { imposed += watts; });
  if (tie == 0 && laws.empty()) fail_untied(imposed);
  const auto net_power = [&](double temperature) {
    Descent net{tie > 0 ? drive - tie * temperature : imposed, tie};
    for (const Law& law : laws) {
      const SurfaceFlux flow = law.part->law(temperature, law.value);
      net.value += law.area * flow.flux;
      net.steepness += law.area * flow.film;
    }
    net.enough = 1e-12 * net.steepness * std::abs(temperature);
    return net;
  };
  const std::optional<double> root = falling_root(net_power, tie > 0 ? drive / tie : laws[0].value);
  if (!root) fail("the steady temperature overflows: ", imposed, " W must leave the body");
  return *root;
}

}  // namespace calor::detail
