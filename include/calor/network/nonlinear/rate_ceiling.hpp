#pragma once

#include <calor/network/cell_sizes.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

/// A bound on a nonlinear network's fastest rate that costs no pass over its cells: Gershgorin's,
/// with every surface held, and each material at its largest diffusivity. On equal cells of one
/// material it is as close as the range of that diffusivity allows.
class RateCeiling {
 public:
  RateCeiling(const Network& network, const Balance& balance, const Buffer<double>& sizes)
      : of_shapes_(network.variable_materials.size() + 1),
        known_(network.variable_materials.size()) {
    Buffer<double> sums = balance.links.sums();
    const auto add = [&](std::size_t cell, std::size_t axis, double area, double depth) {
      sums[cell] += area * network.substance(cell).conductivity[axis] / depth;
    };
    for (std::size_t i = 0; i < balance.skews.size(); ++i) {
      const SkewLink& link = balance.skews[i];
      add(link.first, link.axis, balance.joints[i].area, balance.joints[i].depths[0]);
      add(link.second, link.axis, balance.joints[i].area, balance.joints[i].depths[1]);
    }
    for (const Surface& surface : network.surfaces) {
      for (std::size_t number = 0; number < surface.count; ++number) {
        const SurfaceElement element = surface.element(number);
        add(element.cell, axis_of(surface.face), element.area / 2, element.depth);
      }
    }
    if (network.has_feedback() || network.nodes)
      of_shapes_.back() = unbounded / 2;  // It knows nothing of those.
    for (std::size_t cell = 0; cell < sums.size(); ++cell) {
      const std::optional<std::uint32_t> variable = network.substance(cell).variable;
      double& largest = variable ? of_shapes_[*variable] : of_shapes_.back();
      largest = std::max(largest, 2 * sums[cell] / sizes[cell]);
    }
    for (double& largest : of_shapes_) largest = network.share.largest(largest);
  }

  /// In 1/s, while each variable material stays in `range_of(its number)`.
  template <class RangeOf>
  double within(const PropertyTables& tables, const RangeOf& range_of) {
    double rate = of_shapes_.back();
    for (std::size_t number = 0; number < known_.size(); ++number) {
      const Interval range = range_of(number);
      Known& known = known_[number];
      if (range.low != known.range.low || range.high != known.range.high)
        known = {range, tables.largest_diffusivity(number, range)};
      rate = std::max(rate, of_shapes_[number] * known.diffusivity);
    }
    return rate * (1 + 16 * epsilon);
  }

 private:
  struct Known {
    Interval range;
    double diffusivity = 0;
  };

  Buffer<double> of_shapes_;  // by variable material in 1/m^2, and last of the others in 1/s
  std::vector<Known> known_;
};

}  // namespace calor::detail
