#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

// The temperatures of a network that are not cells', and what joins them to the rest.
//
// - A lumped mass or a stirred fluid is one node.
// - A channel is a row of nodes, each the outlet of one segment, after an algebraic one for its
// inlet.
// - A patch of radiating surface is two: the temperatures of the black bodies that would send what
//   leaves it (its radiosity), and what falls on it (its irradiation).
//
// A node that stores no heat is *algebraic*: it is always in balance. Those come last in a field.
namespace calor::detail {

/// In place of the number of a node, a port or a flow.
inline constexpr std::uint32_t no_number = 0xffffffff;

/// J/K, of an algebraic node. It keeps divisions finite, and is lost in any sum.
inline constexpr double token_capacity = 1e-30;

/// A channel's capacity rate.
struct ChannelFlow {
  double rate = 0;                        // W/K
  std::optional<std::size_t> input = {};  // in its place
  std::size_t film = 0;                   // the number of the part that is its wall's
  std::size_t least_segments = 0;         // that an estimate of the error asks for
};

/// Where a part of a surface finds its value, in place of an input, and where its heat comes from.
struct Port {
  std::uint32_t read = 0;  // flat indices
  std::uint32_t charged = 0;
  // The rest are of a channel's segment.
  std::uint32_t flow = no_number;
  std::uint32_t upstream = 0;
  double area = 0;        // m^2 of wall
  double half_cells = 0;  // W/K from that to the centres of its cells; 0 if that is not known
  double blend = 0;       // the share of the node upstream in the value, at a constant flow and h
};

/// Heat that `to` gains by how far it is below `from`, whatever `from` then loses.
struct Transfer {
  enum class Kind : unsigned char { link, fluid, radiation };

  std::uint32_t to = 0;
  std::uint32_t from = 0;
  double strength = 0;  // W/K; a factor on its `flow`; or for radiation m^2
  std::uint32_t flow = no_number;
  std::uint32_t space = 0;  // the part whose input it reads, or whose opening it is
  Kind kind = Kind::link;
  bool is_from_input = false;
};

/// The nodes of a part.
struct NodeGroup {
  const char* name = nullptr;
  std::uint32_t part = 0;
  IndexRange nodes;
  std::vector<Point<3>> places = {};  // by node, where a function gives its start; or none
};

/// Of a space whose patches each see only a few others.
inline constexpr double most_patches_in_gaps = 2500;

/// Some of one solid's surface in one radiating space.
struct RadiantPatch {
  std::uint32_t space = 0;  // parts
  std::uint32_t solid = 0;
  double area = 0;
};

struct Nodes {
  std::size_t first_algebraic = 0;  // flat indices
  std::size_t first_radiant = 0;
  std::vector<NodeGroup> groups = {};
  std::vector<ChannelFlow> flows = {};
  std::vector<Port> ports = {};
  std::vector<Transfer> transfers = {};
  std::vector<Transfer> ties = {};  // those from inputs
  std::vector<RadiantPatch> patches = {};
  /// No part of the balance. They would spread heat from patch to patch as much again as the
  /// patches' widths do, so their effect is an estimate of that error.
  std::vector<Transfer> smears = {};
  /// The names of the spaces in which they may outdo both the radiation and the walls, by part.
  std::map<std::uint32_t, const char*> smeared_spaces = {};

  /// A patch's irradiation follows its radiosity.
  [[nodiscard]] std::uint32_t radiosity_of(std::size_t patch) const {
    return static_cast<std::uint32_t>(first_radiant + 2 * patch);
  }

  [[nodiscard]] const NodeGroup* group_of(std::size_t part) const {
    const auto found = std::find_if(groups.begin(), groups.end(),
                                    [&](const NodeGroup& group) { return group.part == part; });
    return found != groups.end() ? &*found : nullptr;
  }
};

/// A heater that moves.
struct Spot {
  Point<3> deviations{};
  std::vector<double> times;
  std::vector<Point<3>> points;
  std::vector<Interval> spells = {};  // the times at which its centre is in or on a solid

  /// How many of its times are up to one. It moves toward the next.
  [[nodiscard]] std::size_t leg_at(double time) const {
    return static_cast<std::size_t>(std::upper_bound(times.begin(), times.end(), time) -
                                    times.begin());
  }

  [[nodiscard]] Point<3> centre_on(std::size_t leg, double time) const {
    if (leg == 0 || leg == times.size()) return leg == 0 ? points.front() : points.back();
    const double share = (time - times[leg - 1]) / (times[leg] - times[leg - 1]);
    Point<3> centre{};
    for (std::size_t axis = 0; axis < 3; ++axis)
      centre[axis] = std::lerp(points[leg - 1][axis], points[leg][axis], share);
    return centre;
  }

  [[nodiscard]] Point<3> centre_at(double time) const { return centre_on(leg_at(time), time); }

  [[nodiscard]] bool is_on_at(double time) const {
    const auto spell = std::partition_point(spells.begin(), spells.end(),
                                            [&](const Interval& each) { return each.high < time; });
    return spell != spells.end() && spell->low <= time;
  }

  /// Where most of its heat goes, while its centre is between two points.
  [[nodiscard]] Region reach(const Point<3>& from, const Point<3>& to) const {
    Region region = region_at(from);
    include(region, region_at(to));
    for (std::size_t axis = 0; axis < 3; ++axis)
      region[axis] = region[axis].widened(2 * deviations[axis]);
    return region;
  }
};

}  // namespace calor::detail
