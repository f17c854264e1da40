#pragma once

#include <calor/assembly/meshing/cut_cells.hpp>
#include <calor/assembly/meshing/piece_store.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

// Where a solid is thinner than a cell, as in a coat or a wedge, a sliver's neighbours have no
// volume to spare, and slivers.hpp leaves it too fast. By Gershgorin's theorem no mode is faster
// than the fastest cell: twice its links and once its held surfaces, over its capacity. So such a
// cell borrows volume from further along its solid, until it is at most twice as fast as the body's
// fastest whole cell. If the solid is thin all around, it becomes as fast as its lenders.
namespace calor::detail {

class ThinPlaces {
 public:
  /// The network's surfaces must be complete.
  ThinPlaces(Network& network, CutCells& cuts, PieceStore& store)
      : network_{&network}, cuts_{&cuts}, store_{&store}, first_marks_{network.cut_marks} {}

  void even_out() {
    if (first_marks_.empty()) return;
    find_fastest_whole_rate();
    find_held_elements();
    // In the grid's order, so that every section of a long shape does alike.
    std::vector<std::size_t> too_fast;
    for (std::size_t flat = 0; flat < network_->cells(); ++flat) {
      if (network_->has_mark(flat, CutMark::altered) && !network_->is_void(flat) &&
          volume_in(flat) < need_of(flat, survey(flat), 0, Film::strong))
        too_fast.push_back(flat);
    }
    for (const std::size_t flat : too_fast) cell_at(flat).cut_axes |= cuts_->changing_axes(flat);
    for (const std::size_t flat : too_fast) cell_at(flat).is_crumb = is_crumb(flat);
    for (const std::size_t flat : too_fast) blunt(flat);
    // The same cells must suit every film. Where volume is short, what a weak one needs comes
    // first.
    for (const Film film : {Film::weak, Film::strong}) {
      for (const std::size_t flat : too_fast) borrow(flat, film);
    }
  }

 private:
  static constexpr double most_rate = 1.9;  // of a whole cell's; 2 less max_stable_step's margin
  static constexpr int blunting_rings = 3;  // from the corner of a cell to a whole one
  static constexpr int lending_rings = 8;   // the length of a wedge of 7 degrees
  static constexpr double most_lent = 0.5;  // of a cell's volume, so that most of its heat stays
  static constexpr double largest_crumb = 0.2;  // of a cell; a smaller disc is refused as too thin
  static constexpr unsigned all_axes = 7;

  enum class Film { weak, strong };
  enum class Way { by_links, across_gaps };

  struct Beside {
    std::size_t flat = 0;
    std::size_t axis = 0;
    bool is_linked = false;
  };

  struct Cell {
    std::vector<Beside> neighbours;
    std::array<double, 3> links{};  // W/K, by axis
    std::array<double, 3> sides{};  // the same, of the held surfaces on its sides
    double walls = 0;               // and of those inside it
    unsigned cut_axes = 0;          // along others, links follow volumes: see `link_along_walls`
    double kept = 0;                // m^3, which it never lends
    bool is_crumb = false;
    std::size_t last_walk = 0;
  };

  struct Lender {
    std::size_t flat = 0;
    double volume = 0;
    double kept = 0;
    double need = 0;

    [[nodiscard]] double spare_at(double level) const {
      return std::max(0.0, volume - std::max(kept, level * need));
    }
  };

  struct Element {
    Surface* surface = nullptr;
    std::size_t number = 0;

    [[nodiscard]] SurfaceElement& get() const { return surface->elements[number]; }
  };

  [[nodiscard]] double volume_in(std::size_t flat) const {
    return network_->volume_shares[flat] * network_->cell(flat).volume();
  }

  void add_volume(std::size_t flat, double volume, unsigned axes) {
    network_->volume_shares[flat] += volume / network_->cell(flat).volume();
    network_->cut_marks[flat] |= static_cast<unsigned char>(CutMark::altered | axes);
    cell_at(flat).cut_axes |= axes;
  }

  /// Of a whole cell in its place, in 1/s.
  [[nodiscard]] double whole_rate_of(std::size_t flat, unsigned axes) const {
    const Substance& substance = network_->substance(flat);
    const PlacedCell place = network_->cell(flat);
    double sum = 0;
    for (std::size_t axis = 0; axis < network_->dimension(); ++axis)
      sum += (axes >> axis & 1U) * 4 * substance.conductivity[axis] / square(place.width(axis));
    return sum / substance.capacity;
  }

  void find_fastest_whole_rate() {
    for (std::size_t flat = 0; flat < network_->cells(); ++flat) {
      if (!network_->is_void(flat) && !network_->substance(flat).variable)
        fastest_whole_rate_ = std::max(fastest_whole_rate_, whole_rate_of(flat, all_axes));
    }
  }

  /// Any surface that is not insulated may be held.
  void find_held_elements() {
    for (Surface& surface : network_->surfaces) {
      if (cuts_->list->is_insulated(static_cast<std::uint32_t>(surface.space))) continue;
      for (std::size_t number = 0; number < surface.count; ++number)
        held_[surface.elements[number].cell].push_back({&surface, number});
    }
  }

  Cell& cell_at(std::size_t flat) {
    const auto found = cells_.find(flat);
    return found != cells_.end() ? found->second : cells_.emplace(flat, survey(flat)).first->second;
  }

  Cell survey(std::size_t flat) {
    Cell cell;
    cell.cut_axes = first_marks_[flat] & all_axes;
    cell.kept = (1 - most_lent) * volume_in(flat);
    for_each_neighbour(*network_, flat, [&](const Neighbour& next) {
      const std::size_t axis = next.axis();
      const CellPair pair = pair_with(*network_, flat, next);
      const bool is_linked =
          pair.area > 0 && !network_->is_void(flat) && !network_->is_void(next.flat);
      cell.neighbours.push_back({next.flat, axis, is_linked});
      if (!is_linked) return;
      cell.cut_axes |= first_marks_[next.flat] & 1U << axis;
      const auto across_joint = [&] {
        return network_->substance(flat).conductivity[axis] /
               (network_->cell(pair.flat).half_width(face_of(axis, 1)) +
                network_->cell(pair.next).half_width(face_of(axis, 0)));
      };
      cell.links[axis] +=
          pair.area *
          (is_joint(*network_, pair) ? across_joint() : strength_of(*network_, axis, pair));
    });
    add_up_surfaces(flat, cell);
    return cell;
  }

  void add_up_surfaces(std::size_t flat, Cell& cell) {
    cell.sides = {};
    cell.walls = 0;
    for (const Element& element : held_[flat]) {
      const std::size_t axis = axis_of(element.surface->face);
      (element.surface->is_cut ? cell.walls : cell.sides[axis]) +=
          network_->substance(flat).conductivity[axis] * element.get().area / element.get().depth;
    }
  }

  /// The volume that keeps `most_rate`, once the cell has lent along some more axes.
  [[nodiscard]] double need_of(std::size_t flat, const Cell& cell, unsigned more_axes,
                               Film film) const {
    const unsigned axes = cell.cut_axes | more_axes;
    const bool is_held = film == Film::strong;
    double grip = is_held ? cell.walls : 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
      grip += (axes >> axis & 1U) * (2 * cell.links[axis] + (is_held ? cell.sides[axis] : 0));
    const Substance& substance = network_->substance(flat);
    const double whole = substance.variable ? whole_rate_of(flat, all_axes) : fastest_whole_rate_;
    return grip / (substance.capacity * (most_rate * whole - whole_rate_of(flat, ~axes)));
  }

  /// The other cells of its solid around a cell, ring by ring until `is_enough`. Links lead
  /// through other solids too, but only along their walls.
  template <class Enough>
  std::vector<std::size_t> cells_around(std::size_t flat, int rings, unsigned axes, Way way,
                                        const Enough& is_enough) {
    std::vector<std::size_t> own;
    std::vector ring{flat};
    cell_at(flat).last_walk = ++walks_;
    for (int distance = 0; !is_enough(own) && distance < rings; ++distance) {
      for (const std::size_t from : std::exchange(ring, {})) {
        for (const auto& [next, axis, is_linked] : cell_at(from).neighbours) {
          if ((axes >> axis & 1U) == 0 || (way == Way::by_links && !is_linked) ||
              std::exchange(cell_at(next).last_walk, walks_) == walks_)
            continue;
          const bool is_own = network_->solid_number(next) == network_->solid_number(flat);
          if (is_own) own.push_back(next);
          if (is_own || way == Way::across_gaps || first_marks_[next] != 0) ring.push_back(next);
        }
      }
    }
    return own;
  }

  /// Whether it is part of a bit of its solid that other parts have cut off from the rest.
  bool is_crumb(std::size_t flat) {
    const auto is_large = [&](const std::vector<std::size_t>& others) {
      double sum = network_->volume_shares[flat];
      for (const std::size_t other : others) sum += network_->volume_shares[other];
      return sum > largest_crumb;
    };
    const auto within = [&](int rings) {
      return cells_around(flat, rings, all_axes, Way::by_links, is_large);
    };
    const std::vector nearby = within(blunting_rings);
    return !is_large(nearby) && nearby == within(blunting_rings + 1);
  }

  /// The volume of its solid nearby, for each m^2 that may be held.
  double thickness_around(std::size_t flat) {
    std::vector around = cells_around(flat, blunting_rings, cell_at(flat).cut_axes, Way::by_links,
                                      [](const auto&) { return false; });
    around.push_back(flat);
    double volume = 0;
    double area = 0;
    for (const std::size_t each : around) {
      volume += volume_in(each);
      for (const Element& element : held_[each]) area += element.get().area;
    }
    return volume / area;
  }

  /// No volume would do for the tip of a wedge, whose node is all but on its surface. It is taken
  /// to be as thick as the solid around it, up to the usual depth. An even wall stays as it is.
  void blunt(std::size_t flat) {
    if (held_[flat].empty()) return;
    Cell& cell = cell_at(flat);
    const std::array<double, 3>& k = network_->substance(flat).conductivity;
    double least = cell.is_crumb ? unbounded : thickness_around(flat) / 2;
    double best_k = 0;
    for (std::size_t axis = 0; axis < network_->dimension(); ++axis) {
      if ((cell.cut_axes >> axis & 1U) == 0) continue;
      const double width = network_->cell(flat).width(axis);
      least = std::min(least, nearest_hold * width / 2);
      best_k = std::max(best_k, k[axis]);
    }
    for (const Element& element : held_[flat]) {
      const double stretch = std::min(1.0, k[axis_of(element.surface->face)] / best_k);
      element.get().depth = std::max(element.get().depth, least * stretch);
      tie_element(*network_, cuts_->list->boundaries, *element.surface, element.number);
    }
    add_up_surfaces(flat, cell);
  }

  Lender lender_at(std::size_t flat, unsigned axes, Film film) {
    const Cell& cell = cell_at(flat);
    const double for_links = film == Film::strong ? need_of(flat, cell, axes, Film::weak) : 0;
    return {flat, volume_in(flat), std::max(cell.kept, for_links), need_of(flat, cell, axes, film)};
  }

  /// It takes the greatest share of its need, its *level*, that leaves its lenders no lower.
  void borrow(std::size_t flat, Film film) {
    const Cell& cell = cell_at(flat);
    const unsigned axes = cell.cut_axes;
    const double need = need_of(flat, cell, axes, film);
    const double volume = volume_in(flat);
    if (volume >= need) return;
    std::vector<Lender> lenders;
    const auto spare_at = [&](double level) {
      double sum = 0;
      for (const Lender& lender : lenders) sum += lender.spare_at(level);
      return sum;
    };
    const auto is_enough = [&](const std::vector<std::size_t>& found) {
      while (lenders.size() < found.size())
        lenders.push_back(lender_at(found[lenders.size()], axes, film));
      return volume + spare_at(1) >= need;
    };
    cells_around(flat, lending_rings, axes, cell.is_crumb ? Way::across_gaps : Way::by_links,
                 is_enough);
    constexpr double level_step = 0.9;  // a finer one would only stir the volumes of an even wall
    double level = 1;
    while (volume + spare_at(level) < level * need) level *= level_step;
    const double lack = level * need - volume;
    if (lack <= 1e-9 * volume) return;
    const double share = lack / spare_at(level);
    for (const Lender& lender : lenders) {
      const double lent = share * lender.spare_at(level);
      if (lent == 0) continue;
      add_volume(lender.flat, -lent, axes);
      add_volume(flat, lent, axes);
      store_->move_from_largest(lender.flat, flat, lent);
    }
  }

  Network* network_;
  CutCells* cuts_;
  PieceStore* store_;
  std::vector<unsigned char> first_marks_;  // before any loan
  double fastest_whole_rate_ = 0;           // of the constant solids
  std::unordered_map<std::size_t, std::vector<Element>> held_;
  std::unordered_map<std::size_t, Cell> cells_;
  std::size_t walks_ = 0;
};

}  // namespace calor::detail
