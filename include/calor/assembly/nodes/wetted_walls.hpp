#pragma once

#include <calor/assembly/nodes/route.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// Gives each element of a channel's wall the port of its segment. One that lies beside several is
/// cut into pieces, so that no fluid passes a long cell untouched. The last ports, from
/// `first_port` on, are the channel's.
inline void wet_walls(Network& network, std::uint32_t part, const Route& route,
                      std::size_t first_port, std::vector<Port>& ports) {
  constexpr double least_overlap =
      0.05;  // of a segment or an element; less stays with its neighbour
  const auto segments = static_cast<double>(ports.size() - first_port);
  bool has_variable_wall = false;
  for (Surface& surface : network.surfaces) {
    if (surface.space != part) continue;
    const Surface whole = surface;
    const std::size_t axis = axis_of(surface.face);
    const std::size_t parts = surface.parts.size();
    surface.elements.clear();
    surface.points.clear();
    surface.ties.clear();
    for (std::size_t number = 0; number < whole.count; ++number) {
      const SurfaceElement& element = whole.elements[number];
      const Substance& wall = network.substance(element.cell);
      has_variable_wall = has_variable_wall || wall.variable;
      const Interval way =
          route.beside(whole.points[number], network.cell(element.cell).region(), axis);
      const Interval along{way.low / route.length() * segments,
                           way.high / route.length() * segments};
      const Interval core = along.widened(-least_overlap * std::min(along.width(), 1.0));
      const auto first = static_cast<std::size_t>(std::min(core.low, segments - 1));
      const auto last = static_cast<std::size_t>(std::min(core.high, segments - 1));
      for (std::size_t segment = first; segment <= last; ++segment) {
        const double from = segment == first ? along.low : static_cast<double>(segment);
        const double to = segment == last ? along.high : static_cast<double>(segment + 1);
        SurfaceElement& piece = surface.elements.emplace_back(element);
        if (first != last) piece.area *= (to - from) / along.width();
        surface.points.push_back(whole.points[number]);
        surface.ties.insert(surface.ties.end(), whole.ties_of(number),
                            whole.ties_of(number) + parts);
        surface.ports.push_back(static_cast<std::uint32_t>(first_port + segment));
        surface.ports.resize(surface.ties.size(), no_number);
        ports[first_port + segment].area += piece.area;
        ports[first_port + segment].half_cells +=
            piece.area * wall.conductivity[axis] / piece.depth;
      }
    }
    surface.count = surface.elements.size();
  }
  for (std::size_t i = first_port; has_variable_wall && i < ports.size(); ++i)
    ports[i].half_cells = 0;
}

}  // namespace calor::detail
