#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/errors/loadings.hpp>
#include <calor/assembly/errors/patch_errors.hpp>
#include <calor/assembly/errors/rough_solver.hpp>
#include <calor/assembly/refinement/small_parts.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

// Meshes a body on cells that the user has chosen. A `Grading` cannot know of a part that is far
// smaller or thinner than its cells. Such a part gets finer blocks, if a trial shows that they
// matter.
namespace calor::detail {

/// A linear body with constant inputs that is like the true one. No function of time or of
/// temperature is called, since nothing tells yet where it has a value.
inline PartList stand_in_for(PartList list) {
  constexpr double typical_film = 10;  // W/(m^2 K)
  constexpr double typical_flow = 1;   // W/K
  for (PartContact& contact : list.contacts) contact.law = {};
  for (Part& part : list.parts) {
    part.emissivity.reset();
    if (part.fluid)
      part.fluid->flow = {
          std::max(part.fluid->flow.rate, part.fluid->flow.input ? typical_flow : 0)};
    const ErasedMaterial* const material = part.material.variable.get();
    if (material == nullptr) continue;
    const double k = typical_value(material->conductivity);
    part.material = described(Material{k > 0 ? k : 1, 1e3, 1e3});
  }
  for (SurfacePart& boundary : list.boundaries) {
    if (boundary.is_mutual()) boundary = {};
    if (!boundary.is_linear())
      boundary = {.kind = BoundaryKind::film,
                  .input = boundary.input,
                  .coefficient = typical_film,
                  .has_ports = boundary.has_ports};
  }
  list.films.clear();
  for (Heater& heater : list.heaters) {
    if (!std::exchange(heater.term.source.law, {})) continue;
    heater.term.source.input = list.heater_inputs.size();
    list.heater_inputs.emplace_back();
    heater.term.source.is_timed = false;
  }
  for (Input& input : list.space_inputs)
    input = {.constant = input.samples ? peak_of(*input.samples) : input.constant};
  for (Input& input : list.heater_inputs) {
    const double value = input.samples ? peak_of(*input.samples) : input.constant;
    input = {.constant = value != 0 ? value : 1};
  }
  const auto is_like_first = [&](const Input& input) {
    return input.constant == list.space_inputs[0].constant;
  };
  if (list.heaters.empty() &&
      std::all_of(list.space_inputs.begin(), list.space_inputs.end(), is_like_first)) {
    for (std::size_t i = 0; i < list.space_inputs.size(); ++i)
      list.space_inputs[i].constant = static_cast<double>(i + 1);
  }
  return list;
}

/// What a user may read of a linear body.
struct PartReadings {
  std::vector<double>
      temperatures;           // the means of each solid, each heater, and each space's surface
  std::vector<double> flows;  // by part
  double span = 0;

  /// One with no steady state is read at the time that heat takes to cross it.
  explicit PartReadings(const Assembled& body) : flows(body.network->assembly->parts.size()) {
    constexpr double accuracy = 1e-3;
    const Network& network = *body.network;
    const HeldInputs held{body.inputs, 0};
    RoughSolver solver{network};
    if (network.loose_solid != nullptr) {
      const Substance& first = network.substances[0];
      solver.set_shift(
          first.conductivity[0] / first.capacity /
          square(spreading_width(network.coarsest().mesh.bounds(), network.dimension())));
    }
    const Buffer<double> field = solver.field_for(held.moment(), accuracy);
    const Interval range = temperature_range(network, held.moment(), field);
    span = is_driven(range) ? range.width() : 0;
    const Buffer<double> capacities = solver.solid_capacities();
    const std::size_t first_heater = network.assembly->solids.size();
    const std::size_t first_space = first_heater + network.sources.size();
    std::vector<double> weights(first_space + flows.size());
    temperatures.resize(weights.size());
    const auto add = [&](std::size_t number, double temperature, double weight) {
      weights[number] += weight;
      if (weight != 0)
        temperatures[number] += weight / weights[number] * (temperature - temperatures[number]);
    };
    for (std::size_t flat = 0; flat < network.first_node(); ++flat) {
      if (!network.is_void(flat)) add(network.solid_number(flat), field[flat], capacities[flat]);
    }
    for (std::size_t i = 0; i < network.sources.size(); ++i) {
      for (const HeatedRun& run : network.sources[i].runs) {
        for (std::size_t flat = run.first; flat < run.first + run.count; ++flat)
          add(first_heater + i, field[flat], run.volume);
      }
    }
    for (const Surface& surface : network.surfaces) {
      for_each_drive(
          network, surface, held.moment(),
          [&](std::size_t number, const SurfaceElement& element, double drive) {
            const double flux = surface.ports.empty()
                                    ? drive - element.conductance * field[element.cell]
                                    : flux_from_port(network, surface, number, field.data());
            const double k = network.substance(element.cell).conductivity[axis_of(surface.face)];
            flows[surface.space] += element.area * flux;
            add(first_space + surface.space, field[element.cell] + flux * element.depth / k,
                element.area);
          });
    }
  }

  [[nodiscard]] bool differ_from(const PartReadings& better) const {
    constexpr double share = 0.03;       // of the span, or of a flow
    constexpr double small_flow = 0.05;  // of the largest
    if (better.span == 0) return false;
    double largest = 0;
    for (const double flow : better.flows) largest = std::max(largest, magnitude(flow));
    bool differs = false;
    for (std::size_t i = 0; i < temperatures.size(); ++i)
      differs =
          differs || magnitude(temperatures[i] - better.temperatures[i]) > share * better.span;
    for (std::size_t i = 0; i < flows.size(); ++i)
      differs = differs || magnitude(flows[i] - better.flows[i]) >
                               share * std::max(magnitude(better.flows[i]), small_flow * largest);
    return differs;
  }
};

/// Whether a solid has thin places in a good share of its cut cells, and there is room to refine
/// them.
inline bool has_thin_solid(const Network& network, double room) {
  constexpr double least_share = 0.05;
  constexpr double cells_for_each = 60;  // at least, in place of a thin one
  std::vector<std::array<double, 2>> counts(network.assembly->solids.size());  // cut, and thin
  for (std::size_t flat = 0; flat < network.cut_marks.size(); ++flat) {
    if (!network.has_mark(flat, CutMark::cut) || network.is_void(flat)) continue;
    ++counts[network.solid_number(flat)][0];
    counts[network.solid_number(flat)][1] += network.has_mark(flat, CutMark::thin) ? 1 : 0;
  }
  double thin = 0;
  for (const auto& [cut, own] : counts) thin += own > least_share * cut ? own : 0;
  return thin > 0 && thin * cells_for_each < room;
}

inline Assembled meshed_over(const Mesh& base, PartList list, const Partition& cells) {
  list.boxes = cells.boxes;
  return meshed_on(std::move(list), cells.meshes_over(base));
}

/// None if they change little.
inline std::optional<Assembled> with_finer_blocks(const Mesh& base, const PartList& list,
                                                  const Partition& given) {
  Partition finer = given;
  resolve_features(finer, list, room_for_features(given.cells()));
  if (finer.cells() == given.cells()) return {};
  const PartList stand_in = stand_in_for(list);
  if (!PartReadings{meshed_over(base, stand_in, given)}.differ_from(
          PartReadings{meshed_over(base, stand_in, finer)}))
    return {};
  return meshed_over(base, list, finer);
}

inline Assembled meshed_as_given(const PartList& list, const Mesh& mesh, bool is_from_grading) {
  solid_bounds(list, mesh.curvature());
  const CellIndex<3> shape = mesh.shape();
  require_memory(list, {static_cast<double>(shape[0]), static_cast<double>(shape[1]),
                        static_cast<double>(shape[2])});
  Partition given = partition_of(mesh);
  if (!list.refinements.empty()) refine_by_hand(given, list);
  Assembled body = meshed_over(mesh, list, given);
  if (!is_from_grading || (demands_of_small_parts(list, given).empty() &&
                           !has_thin_solid(*body.network, room_for_features(given.cells()))))
    return body;
#ifdef CALOR_HAS_EXCEPTIONS
  try {
    return with_finer_blocks(mesh, list, given).value_or(body);
  } catch (const Error&) {
    return body;  // Cells that the user did not ask for must not refuse a body that the given ones
                  // take.
  }
#else
  return with_finer_blocks(mesh, list, given).value_or(body);
#endif
}

template <class>
Assembled meshed(const PartList& list, const Mesh& mesh, bool is_from_grading) {
  Assembled body = meshed_as_given(list, mesh, is_from_grading);
  require_resolved_gaps(body);
  return body;
}

}  // namespace calor::detail
