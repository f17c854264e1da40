#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/network/links.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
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
      Wall wall;
      double length = 0;
    };
    std::vector<Shift> shifts;
    for (const auto& [flat, patches] : by_cell_) {
      for (auto patch = patches.begin(); patch != patches.end(); ++patch) {
        const Wall wall = patch->divide->wall;
        const double length = shift_of(flat, wall);
        if (length > 0 && std::none_of(patches.begin(), patch, [&](const Patch& earlier) {
              return earlier.divide->wall == wall;
            }))
          shifts.push_back({flat, wall, length});
      }
    }
    // Area only goes to cells that are shifted less, so each has all of its own by its turn.
    std::sort(shifts.begin(), shifts.end(), [](const Shift& a, const Shift& b) {
      return a.length != b.length ? a.length > b.length : a.flat < b.flat;
    });
    for (const auto& [flat, wall, length] : shifts) hand_on(flat, wall, length);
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

  [[nodiscard]] CellIndex<3> cell_at(std::size_t flat) const {
    return index_at(network_->box().window.shape, flat);
  }

  [[nodiscard]] CutCell* cut_of(std::size_t flat) const {
    return cuts_->cut_at(cuts_->canvas.spot_of(cell_at(flat)));
  }

  [[nodiscard]] double shift_of(std::size_t flat, const Wall& wall) const {
    double sum = 0;
    for (const Interface& divide : cuts_->interfaces_of(cut_of(flat)))
      sum += divide.wall == wall ? divide.shift : 0;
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
      if (other.divide->wall == patch.divide->wall && other.divide->parts == patch.divide->parts)
        return other.extent.add(patch.extent.size, patch.extent.middle());
    }
    patches.push_back(patch);
  }

  void hand_on(std::size_t flat, const Wall& wall, double shift) {
    const Mesh& mesh = network_->box().mesh;
    const CellIndex<3> cell = cell_at(flat);
    const double k = normal_conductivity(
        flat, cuts_->canvas.figures[wall.figure].offset(wall.number, mesh.centre(cell)).normal);
    const unsigned varying = cut_of(flat)->varying;
    std::array<std::size_t, 6> neighbours{};
    std::array<double, 6> owed{};  // m^2
    double all_owed = 0;
    for (std::size_t side = 0; side < 2 * mesh.dimension; ++side) {
      const std::size_t axis = side / 2;
      CellIndex<3> other = cell;
      other[axis] += side % 2 * 2 - 1;
      if ((varying >> axis & 1U) == 0 || !cuts_->is_in_grid(other)) continue;
      const std::size_t next = flat_index(network_->box().window.shape, other);
      if (network_->substance_number(next) != network_->substance_number(flat)) continue;
      const double further = shift - shift_of(next, wall);
      if (further <= 0) continue;
      const CellPair link = as_cut(*network_, axis, {std::min(flat, next), std::max(flat, next)});
      if (link.area == 0 || link.contact > 0) continue;
      const double conductance = network_->substance(flat).conductivity[axis] * link.area /
                                 (link.depths[0] + link.depths[1]);
      neighbours[side] = next;
      owed[side] = conductance * further / k;
      all_owed += owed[side];
    }
    std::vector<Patch>& patches = by_cell_[flat];
    double area = 0;
    for (const Patch& patch : patches) area += patch.divide->wall == wall ? patch.extent.size : 0;
    // Where a wall bends or ends, a cell may owe more than it has.
    const double whole = std::max(area, all_owed);
    for (Patch& patch : patches) {
      if (patch.divide->wall != wall) continue;
      const auto share_of = [&](double part) {
        return Measure{part / whole * patch.extent.size,
                       moved({}, part / whole, patch.extent.moment)};
      };
      for (std::size_t side = 0; side < owed.size(); ++side) {
        if (owed[side] > 0) merge(neighbours[side], {share_of(owed[side]), patch.divide});
      }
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
    CutCell* const cut = cut_of(flat);
    const Point<3> node =
        moved(network_->centre(flat), 1, cut != nullptr ? cut->shift : Point<3>{});
    const auto [distance, normal] = cuts_->depth_in(solid, divide, node);
    // A node may still be too near a wall that passes through another cell, or an insulated one.
    double depth = distance;
    if (distance < nearest_hold / 2 * cuts_->reach_of(cell_at(flat), normal)) {
      const double least = cuts_->least_depth(cell_at(flat), solid, divide);
      if (distance < least / 2) depth = least;
    }
    const auto* const steepest =
        std::max_element(normal.begin(), normal.end(),
                         [](double a, double b) { return magnitude(a) < magnitude(b); });
    const auto axis = static_cast<std::size_t>(steepest - normal.begin());
    const double k = normal_conductivity(flat, normal);
    const double stretch = network_->substance(flat).conductivity[axis] / k;
    // A temperature is compared with the node's along the normal. A flux is that of the middle.
    const Point<3> point =
        cuts_->foot_on(divide.wall, draws_by_place(space) ? node : patch.extent.middle());
    surfaces.add(space, face_of(axis, *steepest < 0 ? 1 : 0), true,
                 {{flat, patch.extent.size, depth * stretch}, point});
    if (cut != nullptr && !cuts_->list->is_insulated(space))
      cut->grip += k * patch.extent.size / depth / 2;
  }

  const Network* network_;
  CutCells* cuts_;
  std::map<std::size_t, std::vector<Patch>> by_cell_;
};

}  // namespace calor::detail
