#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

// The surfaces that lie inside cells, and which cell each patch of them is tied to.
//
// Under a flux q, a node that is shifted by s is warmer by q s / k, so a link of conductance g to
// an unshifted neighbour brings it g q s / k too little. That is the heat of an area g s / k, which
// the neighbour therefore takes over and ties to the surface directly. The whole area is kept, and
// a flow across a flat wall is exact behind any film. The method is calor's own.
namespace calor::detail {

class WallPatches {
 public:
  WallPatches(const Network& network, CutCells& cuts) : network_{&network}, cuts_{&cuts} {}

  /// `divide` lies between a solid and a space, and `flat` is a cell of that solid.
  void add(std::size_t flat, const Interface& divide) {
    merge(flat, {{divide.size, divide.moment}, &divide});
  }

  /// The cut links must be complete.
  void make_up_for_shifts() {
    struct Shift {
      std::size_t flat = 0;
      const Interface* wall = nullptr;
      double length = 0;
    };
    std::vector<Shift> shifts;
    for (const auto& [flat, patches] : by_cell_) {
      for (auto patch = patches.begin(); patch != patches.end(); ++patch) {
        const Interface& wall = *patch->divide;
        const double length = shift_of(flat, wall);
        if (length > 0 && std::none_of(patches.begin(), patch, [&](const Patch& earlier) {
              return earlier.divide->shares_wall_with(wall);
            }))
          shifts.push_back({flat, &wall, length});
      }
    }
    // Area only goes to cells that are shifted less, so each has all of its own by its turn.
    std::sort(shifts.begin(), shifts.end(), [](const Shift& a, const Shift& b) {
      return a.length != b.length ? a.length > b.length : a.flat < b.flat;
    });
    for (const auto& [flat, wall, length] : shifts) hand_on(flat, *wall, length);
  }

  void add_elements(SpaceSurfaces& surfaces) {
    for (const auto& [flat, patches] : by_cell_) {
      for (const Patch& patch : patches) {
        if (patch.extent.size > 0) add_element(flat, patch, surfaces);
      }
    }
  }

 private:
  struct Patch {
    Measure extent;
    const Interface* divide = nullptr;  // one of those that it comes from
  };

  [[nodiscard]] double shift_of(std::size_t flat, const Interface& wall) const {
    double sum = 0;
    for (const Interface& divide : cuts_->interfaces_of(cuts_->cut_at(flat)))
      sum += divide.shares_wall_with(wall) ? divide.shift : 0;
    return sum;
  }

  /// As the network has it: 1 for a variable substance.
  [[nodiscard]] double normal_conductivity(std::size_t flat, const Point<3>& normal) const {
    const std::array<double, 3>& k = network_->substance(flat).conductivity;
    return k[0] * square(normal[0]) + k[1] * square(normal[1]) + k[2] * square(normal[2]);
  }

  void merge(std::size_t flat, const Patch& patch) {
    std::vector<Patch>& patches = by_cell_[flat];
    for (Patch& other : patches) {
      if (other.divide->shares_wall_with(*patch.divide) &&
          other.divide->parts == patch.divide->parts)
        return other.extent.add(patch.extent.size, patch.extent.middle());
    }
    patches.push_back(patch);
  }

  void hand_on(std::size_t flat, const Interface& wall, double shift) {
    const double k =
        normal_conductivity(flat, cuts_->offset_from(wall, network_->centre(flat)).normal);
    const unsigned varying = cuts_->cut_at(flat)->varying;
    std::vector<std::pair<std::size_t, double>> debts;  // to neighbours, in m^2
    double all_owed = 0;
    for_each_neighbour(*network_, flat, [&](const Neighbour& next) {
      if ((varying >> next.axis() & 1U) == 0 ||
          network_->solid_number(next.flat) != network_->solid_number(flat))
        return;
      const double further = shift - shift_of(next.flat, wall);
      if (further <= 0) return;
      const CellPair link = pair_with(*network_, flat, next);
      if (link.area == 0 || link.contact > 0) return;
      const double conductance = network_->substance(flat).conductivity[next.axis()] * link.area /
                                 (link.depths[0] + link.depths[1]);
      debts.emplace_back(next.flat, conductance * further / k);
      all_owed += debts.back().second;
    });
    std::vector<Patch>& patches = by_cell_[flat];
    double area = 0;
    for (const Patch& patch : patches)
      area += patch.divide->shares_wall_with(wall) ? patch.extent.size : 0;
    // Where a wall bends or ends, a cell may owe more than it has.
    const double whole = std::max(area, all_owed);
    for (Patch& patch : patches) {
      if (!patch.divide->shares_wall_with(wall) || patch.extent.size == 0) continue;
      const auto share_of = [&](double part) {
        return Measure{part / whole * patch.extent.size,
                       moved({}, part / whole, patch.extent.moment)};
      };
      for (const auto& [next, owed] : debts) merge(next, {share_of(owed), patch.divide});
      patch.extent = share_of(whole - all_owed);
    }
  }

  /// Whether a space draws toward a temperature that differs from place to place.
  [[nodiscard]] bool draws_by_place(std::uint32_t space) const {
    const PartList& list = *cuts_->list;
    const IndexRange own = list.parts[space].boundaries;
    for (std::size_t i = own.begin; i < own.end; ++i) {
      const SurfacePart& boundary = list.boundaries[i];
      if (boundary.draws() && list.space_inputs[*boundary.input].of_place) return true;
    }
    return false;
  }

  void add_element(std::size_t flat, const Patch& patch, SpaceSurfaces& surfaces) {
    const Interface& divide = *patch.divide;
    const std::uint32_t solid = divide.parts[cuts_->list->is_solid(divide.parts[0]) ? 0 : 1];
    const std::uint32_t space = divide.beyond(solid);
    CutCell* const cut = cuts_->cut_at(flat);
    const PlacedCell cell = network_->cell(flat);
    const Point<3> node = moved(cell.centre(), 1, cut != nullptr ? cut->shift : Point<3>{});
    const auto [distance, normal] = cuts_->depth_in(solid, divide, node);
    // A node may still be too near a wall that passes through another cell, or an insulated one.
    double depth = distance;
    if (distance < nearest_hold / 2 * CutCells::reach_of(cell, normal)) {
      const double least = cuts_->least_depth(cell, solid, divide);
      if (distance < least / 2) depth = least;
    }
    const std::size_t axis = main_axis_of(normal);
    const double k = normal_conductivity(flat, normal);
    const double stretch = network_->substance(flat).conductivity[axis] / k;
    // A temperature is compared with the node's along the normal. A flux is that of the middle.
    const Point<3> point =
        cuts_->foot_on(divide, draws_by_place(space) ? node : patch.extent.middle());
    surfaces.add(space, face_of(axis, normal[axis] < 0 ? 1 : 0), true,
                 {{flat, patch.extent.size, depth * stretch}, point});
    if (cut != nullptr && !cuts_->list->is_insulated(space))
      cut->grip += k * patch.extent.size / depth / 2;
  }

  const Network* network_;
  CutCells* cuts_;
  std::map<std::size_t, std::vector<Patch>> by_cell_;
};

}  // namespace calor::detail
