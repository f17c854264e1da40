#pragma once

#include <calor/assembly/errors/steady_readings.hpp>
#include <calor/assembly/errors/trial.hpp>
#include <calor/assembly/radiation/patches.hpp>
#include <calor/network/nonlinear/smear_watch.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

// The error of radiating patches. The indicator does not see it, and finer cells may not lessen it.
namespace calor::detail {

inline double patches_of(const MeshTrial& trial) {
  const Network& network = *trial.body.network;
  return network.nodes ? static_cast<double>(network.nodes->patches.size()) : 0;
}

/// Whether they are as many as they get, so that finer cells have not made them more.
inline bool are_patches_spent(const MeshTrial& coarse, const MeshTrial& fine) {
  constexpr double least_growth = 1.1;
  return patches_of(coarse) >= Patches::most_wanted &&
         patches_of(fine) < least_growth * patches_of(coarse);
}

/// The same body with twice the error of its patches.
inline Assembled smeared(const Assembled& body) {
  const auto network = std::make_shared<Network>(*body.network);
  append(network->nodes->transfers, network->nodes->smears);
  return {network, body.inputs};
}

/// With their signs, in steady probes that read `values`. It costs a solve.
inline std::vector<double> errors_of_patches(const Assembled& body, const QueriesOn& queries_on,
                                             const std::vector<double>& values) {
  if (!body.network->nodes || body.network->nodes->smears.empty())
    return std::vector<double>(values.size());
  std::vector<double> errors = steady_readings(smeared(body), queries_on);
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] -= values[i];
  return errors;
}

/// The name of the space whose patches spread the most heat down a gradient, in a field.
inline const char* most_smeared_space(const Network& network, const Buffer<double>& field) {
  std::vector<double> sums(network.assembly->parts.size());
  for (const Transfer& each : network.nodes->smears)
    sums[each.space] += each.strength * square(field[each.to] - field[each.from]) *
                        emission_at(field[each.to], network.floor).slope;
  const auto most = std::max_element(sums.begin(), sums.end());
  return network.assembly->name_of(*most > 0 ? static_cast<std::uint32_t>(most - sums.begin())
                                             : network.nodes->patches[0].space);
}

/// Of a steady body that radiates.
struct SteadyWalls {
  Buffer<double> field;
  std::vector<double> flows;  // W, by space

  explicit SteadyWalls(const Assembled& body)
      : field(body.network->cells()), flows(body.network->assembly->parts.size()) {
    const auto tables = settle_nonlinear(body, preconditioned_solver(), 0, field).tables;
    const Snapshot state{field.data(), body.inputs.data(), 0};
    const NonlinearView view{*body.network, *tables, state};
    for (const Surface& surface : body.network->surfaces) {
      for (std::size_t i = 0; i < surface.count; ++i)
        flows[surface.space] += surface.elements[i].area * view.flow_through(surface, i).flux;
    }
  }
};

/// The name of a gap whose patches spoil a body's steady state, if it has one.
inline const char* spoiling_gap(const Assembled& body) {
  constexpr double flow_share = 0.1;
  constexpr double small_flow = 0.05;  // of the largest, as which a lesser one counts
  constexpr double span_share = 0.03;  // for the mean change of a space's walls
  const Network& network = *body.network;
  const SteadyWalls plain{body};
  const Interval range =
      temperature_range(network, HeldInputs{body.inputs, 0}.moment(), plain.field);
  if (!is_driven(range)) return nullptr;
  const SteadyWalls worse{smeared(body)};
  std::vector<double> changes(plain.flows.size());
  for (const Surface& surface : network.surfaces) {
    for (const SurfaceElement& element : surface.elements)
      changes[surface.space] +=
          element.area * magnitude(worse.field[element.cell] - plain.field[element.cell]);
  }
  // Where heaters and a fluid's own flow make up the balance, all of the spaces' may be 0.
  double least = 0;
  for (const Surface& surface : network.surfaces) {
    for (const SurfaceElement& element : surface.elements)
      least += 1e-9 * element.area * emission_at(plain.field[element.cell], network.floor).value;
  }
  for (const double flow : plain.flows) least = std::max(least, small_flow * magnitude(flow));
  for (std::size_t part = 0; part < changes.size(); ++part) {
    if (changes[part] > span_share * range.width() * network.assembly->parts[part].size ||
        magnitude(worse.flows[part] - plain.flows[part]) >
            flow_share * std::max(magnitude(plain.flows[part]), least))
      return most_smeared_space(network, plain.field);
  }
  return nullptr;
}

/// Refuses given cells on which patches carry far too much heat along a narrow gap. That shows only
/// in a field, so it tries the steady states of time 0 and of the peaks of the `Samples`.
inline void require_resolved_gaps([[maybe_unused]] const Assembled& body) {
#ifdef CALOR_HAS_EXCEPTIONS
  const Network& network = *body.network;
  if (!network.nodes || network.nodes->smeared_spaces.empty() || network.loose_solid != nullptr)
    return;
  const bool has_samples =
      std::any_of(body.inputs.begin(), body.inputs.end(),
                  [](const Input& input) { return static_cast<bool>(input.samples); });
  for (const Loading loading : {Loading::at_start, Loading::at_peaks}) {
    if (loading == Loading::at_peaks && !has_samples) break;
    const char* gap = nullptr;
    try {
      gap = spoiling_gap({body.network, inputs_for(body, loading)});
    } catch (const Error&) {
      continue;  // A body that has no steady state may still be run.
    }
    if (gap != nullptr) fail_in_smeared_gap(gap);
  }
#endif
}

/// Replaces the errors of the last cells of a network by a measure of how far its radiating walls
/// smear heat along each axis: their areas times the squares of their widths. Returns the sum.
inline double weigh_radiating_walls(const Network& network, ByCellAndAxis& errors) {
  const std::size_t first = network.first_node() - errors.size();
  std::fill(errors.begin(), errors.end(), Point<3>{});
  double sum = 0;
  for (const Surface& surface : network.surfaces) {
    if (!network.parts[surface.parts.back()].is_mutual()) continue;
    for (const SurfaceElement& element : surface.elements) {
      for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
        if (axis == axis_of(surface.face)) continue;
        const double smear = element.area * square(network.cell(element.cell).width(axis));
        errors[element.cell - first][axis] += smear;
        sum += smear;
      }
    }
  }
  return sum;
}

}  // namespace calor::detail
