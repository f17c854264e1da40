#pragma once

#include <calor/assembly/errors/indicator.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <span>
#include <vector>

// Near a cut, an extreme is read at the middles of cells and of walls, so it may lie between the
// readings. The adjoint field knows only the place that wins on this mesh. So all places that might
// win are charged here, or each mesh would find one more of them.
namespace calor::detail {

/// One of the readings among which an extreme is the largest. Those of a lowest one are negated.
struct Rival {
  std::size_t flat = 0;
  double value = 0;
  bool is_exact = false;  // as on a held surface
};

struct CellError {
  std::size_t flat = 0;
  Point<3> by_axis{};
};

/// They add up to `weight` times the most by which any place may pass the best rival.
inline std::vector<CellError> errors_of_extreme(const Network& network,
                                                const ErrorIndicator& indicator, const Query& query,
                                                std::span<const Rival> rivals,
                                                const FlowField& field, double weight) {
  // Of the change across a cell. Along a smooth wall an extreme is flat, and only scatter is left.
  constexpr double wall_share = 0.1;
  if (network.cut_marks.empty() || rivals.empty()) return {};
  const double best = std::ranges::max(rivals, {}, &Rival::value).value;
  std::map<std::size_t, Rival> tops;  // by cell
  for (const Rival& rival : rivals) {
    if (!network.is_near_cut(network.cell(rival.flat))) continue;
    Rival& top = tops.try_emplace(rival.flat, rival).first->second;
    if (rival.value > top.value) top = rival;
  }
  std::vector<CellError> excesses;
  double largest = 0;
  double sum = 0;
  // `flat` may hold temperatures up to `share` of its changes beyond that of the rival.
  const auto charge = [&](std::size_t flat, const Rival& rival, double share) {
    const Point<3> changes = indicator.changes_across(flat, field, rival.flat);
    const double change = dot_of(changes, {1, 1, 1});
    const double excess = rival.value + share * change - best;
    if (rival.is_exact || excess <= 0) return;
    excesses.push_back({flat, moved({}, excess / change, changes)});
    largest = std::max(largest, excess);
    sum += excess;
  };
  for (const auto& [flat, top] : tops) {
    const Region cell = network.cell(flat).region();
    bool is_in_box = true;
    for (std::size_t axis = 0; axis < network.dimension(); ++axis)
      is_in_box =
          is_in_box && query.region[axis].holds(cell[axis].widened(-cell[axis].width() / 100));
    charge(flat, top, is_in_box ? wall_share : 1);
  }
  for (const auto& [flat, host] : network.corners) {
    const auto top = tops.find(host);
    if (top != tops.end() && meet(network.cell(flat).region(), query.region))
      charge(flat, top->second, 1);
  }
  for (CellError& excess : excesses)
    excess.by_axis = moved({}, weight * largest / sum, excess.by_axis);
  return excesses;
}

}  // namespace calor::detail
