#pragma once

#include <calor/assembly/refinement/by_hand.hpp>
#include <calor/network/probes/query.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

// Where a moving spot stands while a mesh is judged.
namespace calor::detail {

/// The times at which it is at the places that are farthest from each other, and nearest to the
/// first probes of a point. Its place at time 0 is judged anyway.
inline std::vector<double> stops_of(const Spot& spot, std::span<const Query> queries) {
  constexpr std::size_t spread_stops = 3;
  constexpr std::size_t most_stops = 7;
  constexpr double looks_in_leg = 32;
  std::vector<double> looks;
  for (std::size_t leg = 1; leg < spot.times.size(); ++leg) {
    for (double look = 1; look <= looks_in_leg; ++look) {
      const double time = std::lerp(spot.times[leg - 1], spot.times[leg], look / looks_in_leg);
      if (spot.is_on_at(time)) looks.push_back(time);
    }
  }
  std::vector<double> stops;
  if (looks.empty()) return stops;
  const auto distance = [&](double time, const Point<3>& point) {
    return length_of(moved(spot.centre_at(time), -1, point));
  };
  const auto from_others = [&](double time) {
    double least = spot.is_on_at(0) ? distance(time, spot.centre_at(0)) : unbounded;
    for (const double stop : stops) least = std::min(least, distance(time, spot.centre_at(stop)));
    return least;
  };
  const auto add = [&](double time) {
    if (stops.size() < most_stops && from_others(time) > length_of(spot.deviations) / 2)
      stops.push_back(time);
  };
  for (std::size_t i = 0; i < spread_stops; ++i) add(std::ranges::max(looks, {}, from_others));
  for (const Query& query : queries) {
    const bool is_at_point =
        query.kind == Query::Kind::temperature || query.kind == Query::Kind::listed;
    if (is_at_point && query.name == nullptr)
      add(std::ranges::min(looks, {}, [&](double time) { return distance(time, query.point); }));
  }
  return stops;
}

/// All of each track needs cells as fine as those under its spot at some times.
inline std::vector<Demand> demands_along_tracks(const Network& network,
                                                std::span<const double> times) {
  constexpr double slope = 0.3;
  std::vector<Demand> demands;
  for (const Source& source : network.sources) {
    if (!source.spot || source.spot->deviations == Point<3>{}) continue;
    Point<3> widths{unbounded, unbounded, unbounded};
    for (const double time : times) {
      const PlacedCell cell = network.cell_at(source.spot->centre_at(time));
      for (std::size_t axis = 0; source.spot->is_on_at(time) && axis < network.dimension(); ++axis)
        widths[axis] = std::min(widths[axis], cell.width(axis));
    }
    // Cells come by halving, so those of one level pass, and no finer ones are made.
    constexpr double below_next_level = 1.99;
    if (widths[0] == unbounded) continue;
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) widths[axis] *= below_next_level;
    add_demands(Spot{{}, source.spot->times, source.spot->points}, widths, slope,
                network.coarsest().mesh.bounds(), demands);
  }
  return demands;
}

}  // namespace calor::detail
