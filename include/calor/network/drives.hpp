#pragma once

#include <calor/core/math.hpp>
#include <calor/network/inputs.hpp>
#include <calor/network/network.hpp>
#include <calor/network/node_flows.hpp>
#include <calor/network/supply.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>

// What the inputs send into a network's cells. Only a moving spot allocates here.
namespace calor::detail {

/// An input that differs from place to place is read at this many points in one call.
inline constexpr std::size_t points_at_once = 128;

/// The number of the input that a surface reads in a slot, if any.
inline std::optional<std::size_t> input_in(const Network& network, const Surface& surface,
                                           std::size_t slot) {
  const SurfacePart& part = network.parts[surface.parts[slot % surface.parts.size()]];
  return slot < surface.parts.size() ? part.input : part.film_input;
}

/// Where an element reads that input.
inline Point<3> place_of(const Network& network, const Surface& surface, std::size_t slot,
                         std::size_t element) {
  return network.input_point(surface, element, network.centre(surface.element(element).cell),
                             surface.ties_of(element)[slot % surface.parts.size()].offset);
}

/// Writes the values in a slot beside `count` elements of a surface, from element `first` on.
inline void read_part(const Network& network, const Surface& surface, std::size_t slot,
                      const Moment& at, std::size_t first, std::size_t count, double* values) {
  const auto number = input_in(network, surface, slot);
  if (!number || !at.inputs[*number].of_place) {
    std::fill_n(values, count, number ? at.values[*number] : 0);
    return;
  }
  std::array<Point<3>, points_at_once> points;  // NOLINT(*-member-init): written before it is read
  for (std::size_t done = 0; done < count; done += points_at_once) {
    const std::size_t now = std::min(points_at_once, count - done);
    for (std::size_t i = 0; i < now; ++i)
      points[i] = place_of(network, surface, slot, first + done + i);
    at.read(*number, points.data(), now, values + done);
  }
}

/// Writes the drives of up to `points_at_once` elements of a linear surface. The flux into an
/// element's cell is drive - element.conductance * T, in W/m^2.
inline void read_drives(const Network& network, const Surface& surface, const Moment& at,
                        std::size_t first, std::size_t count, double* drives) {
  std::array<double, points_at_once> values;  // NOLINT(*-member-init): written before it is read
  for (std::size_t part = 0; part < surface.parts.size(); ++part) {
    read_part(network, surface, part, at, first, count, values.data());
    for (std::size_t i = 0; i < count; ++i)
      drives[i] = (part == 0 ? 0 : drives[i]) + surface.ties_of(first + i)[part].gain * values[i];
  }
}

/// Calls `visit(number, element, drive)` for a linear surface.
template <class Visit>
void for_each_drive(const Network& network, const Surface& surface, const Moment& at,
                    const Visit& visit) {
  std::array<double, points_at_once> drives;  // NOLINT(*-member-init): written before it is read
  for (std::size_t first = 0; first < surface.count; first += points_at_once) {
    const std::size_t count = std::min(points_at_once, surface.count - first);
    read_drives(network, surface, at, first, count, drives.data());
    for (std::size_t i = 0; i < count; ++i) visit(first + i, surface.element(first + i), drives[i]);
  }
}

/// The same drive, if all of a surface's elements have one.
CALOR_INLINE std::optional<double> shared_drive(const Network& network, const Surface& surface,
                                                const Moment& at) {
  if (surface.elements.size() > 1) return {};
  double drive = 0;
  for (std::size_t part = 0; part < surface.parts.size(); ++part) {
    const std::optional<std::size_t>& input = network.parts[surface.parts[part]].input;
    if (!input) continue;
    if (at.inputs[*input].of_place) return {};
    drive += surface.ties[part].gain * at.values[*input];
  }
  return drive;
}

/// The heat flow from a boundary into one cell, in W, as a function of that cell's temperature.
struct Inflow {
  double drive;
  double conductance;

  template <std::floating_point Real>
  [[nodiscard]] double at(Real inside) const {
    return drive - conductance * static_cast<double>(inside);
  }
};

/// Calls `visit(face, flat index, inflow)` for each surface element of a linear network, but those
/// that touch a node.
template <class Visit>
void for_each_inflow(const Network& network, const Moment& at, const Visit& visit) {
  for (const Surface& surface : network.surfaces) {
    if (!surface.ports.empty()) continue;
    const auto take = [&](std::size_t, const SurfaceElement& element, double drive) {
      visit(surface.face, element.cell,
            Inflow{element.area * drive, element.area * element.conductance});
    };
    if (const std::optional<double> drive = shared_drive(network, surface, at)) {
      for (std::size_t i = 0; i < surface.count; ++i) take(i, surface.element(i), *drive);
    } else {
      for_each_drive(network, surface, at, take);
    }
  }
}

/// Writes an input's values at the centres of up to `points_at_once` cells, from `first` on.
inline void read_at_centres(const Network& network, const Moment& at, std::size_t input,
                            std::size_t first, std::size_t count, double* values) {
  std::array<Point<3>, points_at_once> points;  // NOLINT(*-member-init): written before it is read
  if (count == 0) return;
  for (std::size_t i = 0; i < count; ++i) points[i] = network.source_point(first + i);
  at.read(input, points.data(), count, values);
}

/// Calls `visit(flat index, watts)` for the cells that a source heats. An exchange gives that to a
/// cell at 0.
template <class Visit>
void for_each_heated(const Network& network, const Source& source, const Moment& at,
                     const Visit& visit) {
  if (source.spot) return source.spread(network, source, at, std::cref(visit));
  const Input& input = at.inputs[source.input];
  if (!input.of_place) {
    for (const HeatedRun& run : source.runs) {
      const double watts = run.volume * at.values[source.input];
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell) visit(cell, watts);
    }
    return;
  }
  std::array<double, points_at_once> values;  // NOLINT(*-member-init): written before it is read
  for (const HeatedRun& run : source.runs) {
    for (std::size_t done = 0; done < run.count; done += points_at_once) {
      const std::size_t count = std::min(points_at_once, run.count - done);
      read_at_centres(network, at, source.input, run.first + done, count, values.data());
      for (std::size_t i = 0; i < count; ++i) visit(run.first + done + i, run.volume * values[i]);
    }
  }
}

/// Calls `visit(flat index, inflow)` for a linear source.
template <class Visit>
void for_each_source_inflow(const Network& network, const Source& source, const Moment& at,
                            const Visit& visit) {
  const HeatedRun* run = source.runs.data();
  for_each_heated(network, source, at, [&](std::size_t cell, double watts) {
    while (source.is_exchange && cell >= run->first + run->count) ++run;
    visit(cell, Inflow{watts, source.is_exchange ? run->volume : 0});
  });
}

/// The same for all the sources of a linear network.
template <class Visit>
void for_each_source_inflow(const Network& network, const Moment& at, const Visit& visit) {
  for (const Source& source : network.sources) for_each_source_inflow(network, source, at, visit);
}

/// The same for the inlets of its channels, and the links from its nodes to spaces.
template <class Visit>
void for_each_tie_inflow(const Network& network, const Moment& at, const Visit& visit) {
  if (!network.nodes) return;
  for (const Transfer& tie : network.nodes->ties) {
    const double conductance = conductance_of(network, tie);
    visit(std::size_t{tie.to}, Inflow{conductance * at.values[tie.from], conductance});
  }
}

/// The same for all that its inputs drive.
template <class Visit>
void for_each_supply(const Network& network, const Moment& at, const Visit& visit) {
  for_each_inflow(network, at,
                  [&](Face, std::size_t cell, const Inflow& inflow) { visit(cell, inflow); });
  for_each_source_inflow(network, at, visit);
  for_each_tie_inflow(network, at, visit);
}

/// The inflows of a whole linear body, on all its ranks.
struct TotalInflow {
  Inflow tied;   // the sum of those that have a conductance
  double fixed;  // W, from the others
};

inline TotalInflow total_inflow(const Network& network, const Moment& at) {
  const Window& window = network.share;
  Inflow tied{0, 0};
  AccurateSum fixed;
  for_each_supply(network, at, [&](std::size_t cell, const Inflow& inflow) {
    if (!window.owns(cell)) return;
    if (inflow.conductance <= 0) return fixed.add(inflow.drive);
    tied.drive += inflow.drive;
    tied.conductance += inflow.conductance;
  });
  return {{window.sum(tied.drive), window.sum(tied.conductance)}, window.sum(fixed.value())};
}

/// Whether a source warms all the cells of a uniform box alike.
inline bool heats_evenly(const Source& source, const Moment& at) {
  return source.is_everywhere && !at.inputs[source.input].of_place;
}

/// Into this process's own cells of a linear network, in W.
template <class Real>
Supply power_into(const Network& network, const Real* cells, const Moment& at) {
  AccurateSum faces;
  for_each_inflow(network, at, [&](Face, std::size_t cell, const Inflow& inflow) {
    if (network.share.owns(cell)) faces.add(inflow.at(cells[cell]));
  });
  // Those add up to what the fluids bring in and carry off.
  for_each_tie_inflow(network, at, [&](std::size_t node, const Inflow& inflow) {
    faces.add(inflow.at(cells[node]));
  });
  for_each_node_flow(network, cells, [&](std::size_t, double watts) { faces.add(watts); });
  AccurateSum sources;
  for_each_source_inflow(network, at, [&](std::size_t cell, const Inflow& inflow) {
    if (network.share.owns(cell)) sources.add(inflow.at(cells[cell]));
  });
  return {faces.value(), sources.value()};
}

inline void require_no_loose_solid(const Network& network) {
  if (network.loose_solid == nullptr) return;
  for (std::size_t i = 0; network.nodes && i < network.nodes->groups.size(); ++i) {
    if (network.nodes->groups[i].name == network.loose_solid)
      fail("this body has no steady state: \"", network.loose_solid,
           "\" is tied to no temperature. Link it to something that is, or run a Stepper");
  }
  fail("this body has no steady state: the solid \"", network.loose_solid,
       "\", or a piece of it, is tied to no temperature. Let it touch a space with a Temperature "
       "or a "
       "Convection, or a solid that does; or run a Stepper");
}

[[noreturn]] inline void fail_untied(double net_power) {
  fail(
      "this body has no unique steady state: no face ties it to a temperature, and the net heat "
      "flow into it is ",
      net_power, ". Give a face a Temperature or a Convection, or run a Stepper");
}

/// In this process's own cells of a linear network, in J above 0.
template <class Real>
double stored_energy(const Network& network, const Real* cells) {
  AccurateSum sum;
  for (const Block& block : network.blocks) {
    block.window.for_each_cell([&](const CellIndex<3>& cell, std::size_t in_block) {
      const std::size_t flat = block.first + in_block;
      if (!network.share.owns(flat) || network.is_void(flat)) return;
      const double capacity =
          block.mesh.volume(cell) * network.volume_share(flat) * network.substance(flat).capacity;
      sum.add(capacity * static_cast<double>(cells[flat]));
    });
  }
  return sum.value();
}

}  // namespace calor::detail
