#pragma once

#include <calor/kernels/links/link_sweep.hpp>
#include <calor/network/description.hpp>
#include <calor/network/network.hpp>
#include <calor/systems/ports.hpp>

#include <cstddef>

// What the systems of linear and of linearised bodies share. Capacities are in J/K, by cell.
namespace calor::detail {

/// With the sources' columns of B.
CALOR_LAZY
Ports ports_with_sources(const Assembled& body, const double* capacities, std::size_t outputs) {
  Ports ports{to_index(body.network->cells()),
              {},
              {},
              Eigen::MatrixXd::Zero(to_index(outputs), to_index(body.inputs.size()))};
  for (const Source& source : body.network->sources) {
    for (const HeatedRun& run : source.runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        ports.b.emplace_back(to_index(cell), to_index(source.input), run.volume / capacities[cell]);
    }
  }
  return ports;
}

/// Adds one surface element's entries to B.
CALOR_LAZY
void add_surface_inputs(const Network& network, const Surface& surface,
                        const SurfaceElement& element, const Tie* ties, const double* capacities,
                        Ports& ports) {
  for (std::size_t part = 0; part < surface.parts.size(); ++part) {
    if (const auto input = network.parts[surface.parts[part]].input)
      ports.b.emplace_back(to_index(element.cell), to_index(*input),
                           element.area * ties[part].gain / capacities[element.cell]);
  }
}

/// Calls `visit(first, second, strength)` once for each link that is not 0.
template <class Visit>
void for_each_listed_link(const LinkedBox<double>& box, const Visit& visit) {
  for_each_index(box.shape, [&](const CellIndex<3>& cell, std::size_t flat) {
    box.for_each_link(cell, flat, [&](std::size_t other, double strength) {
      if (other > flat && strength > 0) visit(flat, other, strength);
    });
  });
}

}  // namespace calor::detail
