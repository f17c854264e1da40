#pragma once

#include <calor/network/inputs.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Spreads a spot's watts over the solid cells near it. Each cell gets the normal distribution's
/// integral over it, and the sum is scaled to the whole power. Over a stretch of time that is
/// averaged along the track, so a long step leaves a seam and not beads.
class SpotHeat {
 public:
  SpotHeat(const Network& network, const Source& source, const Moment& at)
      : network_{network},
        spot_{*source.spot},
        input_{at.inputs[source.input]},
        watts_{at.values[source.input]},
        stretch_{at.stretch} {}

  /// Calls `visit(flat, watts)`, perhaps several times for a cell.
  void for_each_cell(const HeatVisitor& visit) {
    const auto heat_at = [&](const Point<3>& centre, double watts) {
      if (watts == 0) return;
      const double total = find_shares(centre);
      for (const auto& [flat, share] : shares_) visit(flat, watts * (share / total));
    };
    auto spell =
        std::partition_point(spot_.spells.begin(), spot_.spells.end(),
                             [&](const Interval& each) { return each.high < stretch_.low; });
    for (; spell != spot_.spells.end() && spell->low <= stretch_.high; ++spell) {
      if (stretch_.width() == 0) return heat_at(spot_.centre_at(stretch_.low), watts_);
      const Interval on = spell->within(stretch_);
      for (double from = on.low; from < on.high;) {
        const std::size_t leg = spot_.leg_at(from);
        const double to = end_of_piece(leg, from, on.high);
        const double middle = from + (to - from) / 2;
        const double watts = input_.samples ? (*input_.samples)(middle) : watts_;
        heat_at(spot_.centre_on(leg, middle), watts * ((to - from) / stretch_.width()));
        from = to;
      }
    }
  }

 private:
  /// Deviations. Less than a millionth lies beyond, along an axis.
  static constexpr double reach = 5;
  /// Of a deviation, between the centres of a seam. Their sum then ripples by 1e-19.
  static constexpr double spacing = 2.0 / 3;
  static constexpr double centres_in_cell = 8;  // that are enough for a spot far smaller than it

  /// Within it the spot moves little, and neither its track nor its watts have a corner.
  [[nodiscard]] double end_of_piece(std::size_t leg, double from, double last) const {
    if (leg < spot_.times.size()) last = std::min(last, spot_.times[leg]);
    if (input_.samples) {
      const std::span<const double> corners = input_.samples->times();
      if (const auto next = std::upper_bound(corners.begin(), corners.end(), from);
          next != corners.end())
        last = std::min(last, *next);
    }
    const Point<3> start = spot_.centre_on(leg, from);
    const Point<3> end = spot_.centre_on(leg, last);
    const PlacedCell cell = network_.cell_at(start);
    double pieces = 1;
    for (std::size_t axis = 0; axis < network_.dimension(); ++axis) {
      const double longest =
          std::max(spacing * spot_.deviations[axis], cell.width(axis) / centres_in_cell);
      pieces = std::max(pieces, std::ceil(magnitude(end[axis] - start[axis]) / longest));
    }
    const double next = from + (last - from) / pieces;
    return pieces > 1 && next > from ? next : last;
  }

  /// Returns their sum. On a curved surface a tiny spot may lie in a cell that keeps no solid of
  /// its own, and is then widened until it meets one that does.
  double find_shares(const Point<3>& centre) {
    const PlacedCell home = network_.cell_at(centre);
    for (double blur = 1e-6;; blur = std::max(2 * blur, 0.1)) {
      Point<3> deviations{};
      Region nearby = everywhere;
      for (std::size_t axis = 0; axis < network_.dimension(); ++axis) {
        deviations[axis] = std::max(spot_.deviations[axis], blur * home.width(axis));
        nearby[axis] = Interval{centre[axis], centre[axis]}.widened(reach * deviations[axis]);
      }
      shares_.clear();
      network_.for_each_block_in(
          nearby, [&](const Block& block) { add_shares(block, centre, deviations, nearby); });
      double total = 0;
      for (const auto& [flat, share] : shares_) total += share;
      if (total > 0) return total;
    }
  }

  void add_shares(const Block& block, const Point<3>& centre, const Point<3>& deviations,
                  const Region& nearby) {
    CellBlock<3> cells{{}, {1, 1, 1}};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      along_[axis].assign(axis < network_.dimension() ? 0 : 1, 1);
      if (axis >= network_.dimension()) continue;
      const AnyAxis& line = block.mesh.axis(axis);
      cells.first[axis] = line.cell_at(line.range().nearest_to(nearby[axis].low));
      const std::size_t last = line.cell_at(line.range().nearest_to(nearby[axis].high));
      const auto below = [&](std::size_t edge) {
        return std::erf((line.edge(edge) - centre[axis]) /
                        (std::numbers::sqrt2 * deviations[axis])) /
               2;
      };
      double before = below(cells.first[axis]);
      for (std::size_t cell = cells.first[axis]; cell <= last; ++cell) {
        const double low = std::exchange(before, below(cell + 1));
        // In a turned body a cell's volume grows with its radius.
        along_[axis].push_back((before - low) * block.mesh.extent(axis, cell) / line.width(cell));
      }
      cells.shape[axis] = along_[axis].size();
    }
    for_each_in_block(cells, [&](const CellIndex<3>& cell) {
      const std::size_t flat = block.first + flat_index(block.window.shape, cell);
      if (network_.is_void(flat)) return;
      double share = network_.volume_share(flat);
      for (std::size_t axis = 0; axis < 3; ++axis)
        share *= along_[axis][cell[axis] - cells.first[axis]];
      shares_.emplace_back(flat, share);
    });
  }

  const Network& network_;
  const Spot& spot_;
  const Input& input_;
  double watts_;
  Interval stretch_;
  std::array<std::vector<double>, 3> along_;
  std::vector<std::pair<std::size_t, double>> shares_;
};

inline void spread_spot(const Network& network, const Source& source, const Moment& at,
                        const HeatVisitor& visit) {
  SpotHeat{network, source, at}.for_each_cell(visit);
}

}  // namespace calor::detail
