#pragma once

#include <calor/network/inputs.hpp>
#include <calor/network/neighbours.hpp>
#include <calor/network/probes/readings.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <vector>

// What a moving heater adds to probes. It is no fixed weighted sum, so no system has it.
namespace calor::detail {

/// Calls `visit(flat, watts)` for what a spot gives at a state's time.
inline void for_each_spot_cell(const Network& network, const Source& source, const Snapshot& state,
                               const HeatVisitor& visit) {
  std::vector<double> values(source.input + 1);
  values.back() = state.inputs[source.input].at(state.time);
  source.spread(network, source, {state.time, state.inputs, values.data()}, visit);
}

/// What it gives the cells whose centres are in a probe's box, if the probe is of one.
inline std::optional<double> spot_power(const Network& network, const Snapshot& state,
                                        const Query& query) {
  for (const Source& source : network.sources) {
    if (!source.spot || query.subject != Query::Subject::heater || source.heater != query.part)
      continue;
    AccurateSum sum;
    for_each_spot_cell(network, source, state, [&](std::size_t flat, double watts) {
      if (meet(query.region, region_at(network.centre(flat)))) sum.add(watts);
    });
    return sum.value();
  }
  return {};
}

/// A spot on a flat surface heats the outer side of its cells, and that heat has yet to cross half
/// of each. So a place there is warmer than the cell tells, as under any flux.
class SpotGradients {
 public:
  SpotGradients(const Network& network, const Snapshot& state) : network_{network} {
    for (const Source& source : network.sources) {
      if (!source.spot) continue;
      const Spot& spot = *source.spot;
      const Point<3> centre = spot.centre_at(state.time);
      for_each_spot_cell(network, source, state, [&](std::size_t flat, double watts) {
        add(spot, centre, flat, watts, state.cells[flat]);
      });
    }
  }

  /// In K.
  [[nodiscard]] double rise_of(const LocalReading& reading) const {
    const bool is_on_side = reading.kind == LocalReading::Kind::surface_temperature;
    if (gradients_.empty() || (!is_on_side && reading.kind != LocalReading::Kind::point)) return 0;
    const PlacedCell cell{reading.block != nullptr ? reading.block : &network_.coarsest(),
                          reading.cell};
    const auto found = gradients_.find(cell.flat());
    if (found == gradients_.end()) return 0;
    const Point<3>& point = is_on_side ? reading.surface->points[reading.number] : reading.point;
    double rise = 0;
    for (std::size_t side = 0; side < 2 * network_.dimension(); ++side) {
      const double outward = (side % 2 == 0 ? -1 : 1) * (point[side / 2] - cell.centre()[side / 2]);
      rise += found->second[side] * std::max(outward, 0.0);
    }
    return rise;
  }

 private:
  void add(const Spot& spot, const Point<3>& centre, std::size_t flat, double watts,
           double temperature) {
    constexpr double mean_depth = 0.8;  // of half a normal distribution, in deviations
    const PlacedCell cell = network_.cell(flat);
    const Substance& substance = network_.substance(flat);
    for (std::size_t side = 0; side < 2 * network_.dimension(); ++side) {
      const auto face = static_cast<Face>(side);
      const std::size_t axis = side / 2;
      const double edge = side % 2 == 0 ? cell.region()[axis].low : cell.region()[axis].high;
      const double share = 1 - mean_depth * spot.deviations[axis] / cell.half_width(face);
      if (share <= 0 || magnitude(centre[axis] - edge) > 1e-6 * cell.width(axis) ||
          cell.area(face) == 0 || is_covered(flat, face))
        continue;
      const double k =
          substance.variable
              ? conductivity_of(*network_.variable_materials[*substance.variable].get(), 0,
                                temperature)
              : substance.conductivity[axis];
      gradients_[flat][side] += share * watts / (cell.area(face) * k);
    }
  }

  [[nodiscard]] bool is_covered(std::size_t flat, Face face) const {
    bool has_solid = false;
    for_each_neighbour(network_, flat, [&](const Neighbour& next) {
      has_solid = has_solid || (next.face == face && !network_.is_void(next.flat));
    });
    return has_solid;
  }

  const Network& network_;
  std::map<std::size_t, std::array<double, 6>> gradients_;  // K/m toward each side, by cell
};

}  // namespace calor::detail
