#pragma once

#include <calor/network/description.hpp>
#include <calor/network/network.hpp>
#include <calor/network/probes/selection.hpp>
#include <calor/systems/ports.hpp>

#include <cstddef>
#include <vector>

// What the systems of linear and of linearised bodies share. Capacities are in J/K, by cell.
namespace calor::detail {

/// With the sources' columns of B.
inline Ports ports_with_sources(const Assembled& body, const double* capacities,
                                std::size_t outputs) {
  Ports ports{to_index(body.network->cells()),
              {},
              {},
              Matrix::Zero(to_index(outputs), to_index(body.network->numbered_inputs))};
  for (const Source& source : body.network->sources) {
    if (source.law) continue;
    for (const HeatedRun& run : source.runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        ports.b.emplace_back(to_index(cell), to_index(source.input), run.volume / capacities[cell]);
    }
  }
  return ports;
}

/// Adds one surface element's entries to B.
inline void add_surface_inputs(const Network& network, const Surface& surface,
                               const SurfaceElement& element, const Tie* ties,
                               const double* capacities, Ports& ports) {
  for (std::size_t part = 0; part < surface.parts.size(); ++part) {
    if (const auto input = network.parts[surface.parts[part]].input)
      ports.b.emplace_back(to_index(element.cell), to_index(*input),
                           element.area * ties[part].gain / capacities[element.cell]);
  }
}

/// Takes the voids out of a system, whose states are then the solid cells.
inline void drop_voids(const Network& network, SparseNetwork& structure, Ports& ports) {
  if (network.voids.empty()) return;
  std::vector<std::size_t> states(network.cells());
  std::size_t count = 0;
  for (std::size_t cell = 0; cell < states.size(); ++cell) {
    if (network.is_void(cell)) continue;
    structure.capacity[count] = structure.capacity[cell];
    structure.ground[count] = structure.ground[cell];
    states[cell] = count++;
  }
  structure.capacity.resize(count);
  structure.ground.resize(count);
  for (auto& link : structure.links) {
    link.first = states[link.first];
    link.second = states[link.second];
  }
  ports.states = to_index(count);
  for (Entry& entry : ports.b)
    entry = {to_index(states[to_size(entry.row())]), entry.col(), entry.value()};
  for (Entry& entry : ports.c)
    entry = {entry.row(), to_index(states[to_size(entry.col())]), entry.value()};
}

/// Calls `add(reading)` for each reading of a selection, and then scales what that added to a row.
template <class Add>
void add_selection(const Network& network, const Query& query, Eigen::Index row, Ports& ports,
                   const Add& add) {
  const std::size_t first = ports.c.size();
  const double factor = for_each_reading(network, network.share, query, add);
  for (std::size_t i = first; i < ports.c.size(); ++i)
    ports.c[i] = {row, ports.c[i].col(), factor * ports.c[i].value()};
  ports.d.row(row) *= factor;
}

}  // namespace calor::detail
