#pragma once

#include <calor/assembly/meshing/surveyor.hpp>
#include <calor/assembly/shapes/vectors.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/search/region_tree.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

// A link through a contact stands for its side's projection on the wall. Those projections tile a
// smooth wall, but overshoot a corner or fall short of it by about a cell. So each true piece of
// the wall is shared out among the links around it, and each projection is taken back in the same
// way. The two all but cancel on a smooth wall, and the links add up to the true area. Only the
// resistance of the contact changes, so the explicit limit holds. The method is calor's own.
namespace calor::detail {

class ContactAreas {
 public:
  /// Some of the wall between two solids.
  struct Spot {
    const SubstanceContact* contact = nullptr;  // none is left out
    double area = 0;
    Point<3> point{};
    Point<3> reach{};  // within which it is shared out
    /// Of a piece, out of the solid with the lower number. It is 0 where the wall bends or ends.
    Point<3> normal{};
  };

  /// Where the network keeps a pair: among the cuts of its block along an axis, or the couplings.
  struct PairName {
    std::optional<std::size_t> axis;
    std::size_t number = 0;
    std::size_t flat = 0;
  };

  /// Of a wall in a cell whose contents change along some axes. Along the others it stays within
  /// the cell, so that every section of a long shape does alike.
  static Point<3> reach_in(const PlacedCell& cell, unsigned varying, const Point<3>& normal) {
    constexpr double cells = 2.5;  // enough to even out the steps of a slanted wall
    Point<3> reach{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      double projected = 0;  // the cell's shadow on the wall, which a long cell draws out
      for (std::size_t other = 0; other < 3; ++other)
        projected +=
            cell.width(other) * magnitude((other == axis ? 1 : 0) - normal[axis] * normal[other]);
      reach[axis] = (varying >> axis & 1U) != 0 ? cells * std::max(projected, cell.width(axis))
                                                : cell.width(axis) / 2;
    }
    return reach;
  }

  void add_piece(const Spot& piece) {
    if (counts(piece)) pieces_.push_back(piece);
  }

  /// A link through a thin layer has no name: it takes its share, but stays as it is.
  void add_link(const Spot& projection, const std::optional<PairName>& name = {}) {
    if (counts(projection)) links_.push_back({projection, name});
  }

  void make_true(Network& network) {
    std::vector<Region> points;
    points.reserve(links_.size());
    for (const Link& link : links_) points.push_back(region_at(link.spot.point));
    const RegionTree tree{points};
    for (const Spot& piece : pieces_) share_out(piece, 1, tree);
    for (const Link& link : links_) share_out(link.spot, -1, tree);
    even_out_ripple(network);
    for (const Link& link : links_) {
      if (!link.name) continue;
      const auto& [axis, number, flat] = *link.name;
      CellPair& pair =
          axis ? network.block_at(flat).cuts[*axis][number] : network.couplings[number].pair;
      pair.contact /= std::max(1 + link.growth, least_share);
    }
  }

 private:
  static constexpr double least_share = 0.02;  // of a link, which must not be cut
  static constexpr int most_widenings = 2;     // to 10 cells, beyond those that hold a piece's heat

  struct Link {
    Spot spot;
    std::optional<PairName> name;
    double growth = 0;  // as a share of its area
    Measure wall = {};  // the pieces that it has a share of, with normals in place of a centre
  };

  static bool counts(const Spot& spot) {
    return spot.contact != nullptr && spot.contact->resistance > 0 && spot.area > 0;
  }

  /// What the two leave on a smooth wall is a ripple, which would show in the temperatures on the
  /// wall. So there a contact's links all grow alike. Collective.
  void even_out_ripple(const Network& network) {
    constexpr double least_straightness = 0.99;  // as on a radius of ten cells
    const auto number_of_contact = [&](const Link& link) {
      return static_cast<std::size_t>(link.spot.contact - network.contacts.data());
    };
    const auto is_ripple = [&](const Link& link) {
      return length_of(link.wall.moment) > least_straightness * link.wall.size;
    };
    std::vector<double> areas(network.contacts.size());
    std::vector<double> growths(areas.size());  // m^2
    for (const Link& link : links_) {
      if (!link.name || !is_ripple(link) || !network.share.owns(link.name->flat)) continue;
      areas[number_of_contact(link)] += link.spot.area;
      growths[number_of_contact(link)] += link.spot.area * link.growth;
    }
    network.share.add_up(areas);
    network.share.add_up(growths);
    for (Link& link : links_) {
      const std::size_t number = number_of_contact(link);
      if (is_ripple(link) && areas[number] > 0) link.growth = growths[number] / areas[number];
    }
  }

  /// By the links' areas and the biweight kernel.
  void share_out(const Spot& spot, double sign, const RegionTree& tree) {
    Point<3> reach = spot.reach;
    double sum = 0;
    weights_.clear();
    for (int i = 0; sum == 0 && i <= most_widenings; ++i, reach = moved({}, 2, reach)) {
      Region around = region_at(spot.point);
      for (std::size_t axis = 0; axis < 3; ++axis) around[axis] = around[axis].widened(reach[axis]);
      tree.for_each_meeting(around, [&](std::uint32_t number) {
        const Spot& other = links_[number].spot;
        double room = 1;
        for (std::size_t axis = 0; axis < 3; ++axis)
          room -= square((other.point[axis] - spot.point[axis]) / reach[axis]);
        if (other.contact != spot.contact || room <= 0) return;
        weights_.emplace_back(number, square(room));
        sum += square(room) * other.area;
      });
    }
    for (const auto& [number, weight] : weights_) {
      links_[number].growth += sign * spot.area * weight / sum;
      if (sign > 0) links_[number].wall.add(spot.area * weight / sum, spot.normal);
    }
  }

  std::vector<Spot> pieces_;
  std::vector<Link> links_;
  std::vector<std::pair<std::uint32_t, double>> weights_;  // by link, of the latest spot
};

}  // namespace calor::detail
