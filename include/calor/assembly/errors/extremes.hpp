#pragma once

#include <calor/assembly/errors/indicator.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// Near a cut, an extreme is read at the middles of cells and of walls, so it may lie between the
// readings. The adjoint field knows only the place that wins on this mesh. So all places that might
// win are charged here, or each mesh would find one more of them.
namespace calor::detail {

/// One of the readings among which an extreme is the largest. Those of a lowest one are negated.
struct Rival {
  enum class Place : unsigned char { inside, wall, held_by_place, held_evenly, held_wall };

  std::size_t flat = 0;
  double value = 0;
  Place place = Place::inside;
  double doubt = 0;  // on a held wall, by how much a place between its points may pass them
};

/// How far a held wall's temperature bends between its points.
inline double bend_of(const HeldWall& wall, const Snapshot& state) {
  const Input& input = state.inputs[wall.input];
  double sum = 0;
  for (const Point<3>& point : wall.points) sum += input.at(state.time, point);
  const auto count = static_cast<double>(wall.points.size());
  return magnitude(count * input.at(state.time, wall.points.back()) - sum) / (count - 1);
}

struct CellError {
  std::size_t flat = 0;
  Point<3> by_axis{};
};

/// Whether a face of a box runs through a cell, or lies on its side.
inline bool is_on_edge_of(const Region& box, const PlacedCell& cell) {
  const Region own = cell.region();
  bool is_inside = true;
  for (std::size_t axis = 0; axis < cell.mesh().dimension; ++axis)
    is_inside = is_inside && box[axis].holds(own[axis].widened(own[axis].width() / 100));
  return !is_inside && meet(own, box);
}

/// The best rival of each cell.
using TopRivals = std::map<std::size_t, Rival>;

/// How far a reading on a wall lies from the better third of those around it. That shows both a
/// slope along the wall and scatter, and not the slope across it, which the reading allows for.
inline std::optional<double> spread_around(const Network& network, const TopRivals& tops,
                                           const Rival& own) {
  constexpr double reach = 1.9;  // cells
  Region nearby = network.cell(own.flat).region();
  for (Interval& range : nearby) range = range.widened(reach * range.width());
  std::vector<double> values;
  network.for_each_block_in(nearby, [&](const Block& block) {
    for_each_in_block(block.mesh.cells_in(nearby), [&](const CellIndex<3>& cell) {
      const auto top = tops.find(block.flat_of(cell));
      if (top != tops.end() && top->second.place == Rival::Place::wall)
        values.push_back(top->second.value);
    });
  });
  if (values.size() < 3) return {};
  std::sort(values.begin(), values.end(), std::greater{});
  return magnitude((own.place == Rival::Place::wall ? own.value : values[0]) -
                   values[std::max<std::size_t>(values.size() / 3, 2)]);
}

/// They add up to `weight` times the most by which any place may pass the best rival.
inline std::vector<CellError> errors_of_extreme(const Network& network,
                                                const ErrorIndicator& indicator, const Query& query,
                                                std::span<const Rival> rivals,
                                                const FlowField& field, double weight) {
  // Against a corner, since along a smooth wall an extreme is flat.
  constexpr double wall_share = 0.2;
  constexpr double spreads_to_corner = 3;
  constexpr double least_share = 0.05;  // of the change across a cell, which is usual scatter
  if (network.cut_marks.empty() || rivals.empty()) return {};
  const double best = std::ranges::max(rivals, {}, &Rival::value).value;
  TopRivals tops;
  for (const Rival& rival : rivals) {
    if (!network.is_near_cut(network.cell(rival.flat))) continue;
    Rival& top = tops.try_emplace(rival.flat, rival).first->second;
    const Rival other = rival.value > top.value ? std::exchange(top, rival) : rival;
    top.doubt = std::max(top.doubt, other.doubt);
    if (other.place == Rival::Place::held_wall && top.place == Rival::Place::inside)
      top.place = other.place;
  }
  std::vector<CellError> excesses;
  double largest = 0;
  double sum = 0;
  const auto add = [&](std::size_t flat, const Point<3>& changes, double excess) {
    const double change = dot_of(changes, {1, 1, 1});
    if (excess <= 0 || change == 0) return;
    excesses.push_back({flat, moved({}, excess / change, changes)});
    largest = std::max(largest, excess);
    sum += excess;
  };
  // `flat` may hold temperatures up to `share` of its changes beyond that of the rival.
  const auto charge = [&](std::size_t flat, const Rival& rival, double share) {
    const Point<3> changes = indicator.changes_across(flat, field, rival.flat);
    const double change = dot_of(changes, {1, 1, 1});
    if (rival.place == Rival::Place::held_evenly || rival.value + share * change <= best) return;
    if (const std::optional<double> spread = spread_around(network, tops, rival)) {
      const double own = dot_of(indicator.changes_across(rival.flat, field, rival.flat), {1, 1, 1});
      share *= std::clamp(spreads_to_corner * *spread / own, least_share, 1.0);
    }
    add(flat, changes, rival.value + share * change - best);
  };
  for (const auto& [flat, top] : tops) {
    if (top.place == Rival::Place::held_wall) {
      add(flat, indicator.changes_across(flat, field, flat), top.value + top.doubt - best);
    } else {
      charge(flat, top, wall_share);
    }
    // Where a wall leaves the probe's box, the extreme may lie in a cell that gives no reading.
    const PlacedCell cell = network.cell(flat);
    for_each_in_block(cell.around(1), [&](const CellIndex<3>& other) {
      if (is_on_edge_of(query.region, {cell.block, other}))
        charge(cell.block->flat_of(other), top, 1);
    });
  }
  for (const auto& [flat, host] : network.corners) {
    const auto top = tops.find(host);
    if (top != tops.end() && top->second.place != Rival::Place::held_wall &&
        meet(network.cell(flat).region(), query.region))
      charge(flat, top->second, 1);
  }
  for (CellError& excess : excesses)
    excess.by_axis = moved({}, weight * largest / sum, excess.by_axis);
  return excesses;
}

}  // namespace calor::detail
