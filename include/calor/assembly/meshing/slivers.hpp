#pragma once

#include <calor/assembly/meshing/piece_store.hpp>
#include <calor/assembly/meshing/space_surfaces.hpp>
#include <calor/assembly/meshing/volumes.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Keeps small cut cells from setting the explicit limit, behind however strong a film.
class Slivers {
 public:
  Slivers(Network& network, CutCells& cuts, PieceStore& store)
      : network_{&network}, cuts_{&cuts}, store_{&store} {}

  /// A sliver may be the nearest cell of a thin skin on another solid. It then gets the skin's heat
  /// and its surface, but its links are as narrow as itself. They are shortened, so that they
  /// conduct about as the wall under that skin does.
  void shorten_narrow_links() {
    constexpr double most_wall = 2;       // for each m^2 of links; the steps of a coat have less
    std::map<std::size_t, double> walls;  // in m^2, by host
    for (const CutCell& cut : cuts_->cells) {
      for (const CellPiece& piece : cuts_->pieces_of(cut)) {
        if (piece.part == cut.owner || piece.host >= network_->cells()) continue;
        for (const Interface& divide : cuts_->interfaces_of(&cut))
          walls[piece.host] += divide.has(piece.part) && divide.has(cut.owner) ? divide.size : 0;
      }
    }
    for (const auto& [flat, wall] : walls) {
      if (cuts_->cut_at(flat) == nullptr) continue;
      const std::vector<Link> links = links_of(flat, cuts_->changing_axes(flat));
      double open = 0;
      for (const Link& link : links) open += link.pair->area;
      if (wall <= most_wall * open) continue;
      for (const Link& link : links) shorten(link, wall / (most_wall * open));
    }
  }

  /// A cut cell takes volume from the nearest cells of its solid that can spare it, until its rate
  /// is at most 1 / `least_share` times a whole cell's.
  void feed() {
    for (const CutCell& cut : cuts_->cells) {
      if (cut.owner == no_part) continue;
      const std::size_t flat = cuts_->flat_of(cut);
      if (spare_in(flat) < 0) feed(flat, cut.varying);
      if (cut.is_shifted() && is_starved(flat)) starved_[flat] = {};
    }
  }

  /// Where solids and spaces meet, or at the tip of a wedge, there may be no such cells. The sliver
  /// then becomes a void. Its surfaces go to its neighbours, behind the resistance of its links,
  /// and its heat to a cell of its solid. One that is part of a thin wall or a fin stays. All this
  /// goes across the cut only, so that every section of a long shape does alike.
  void eliminate_starved(SpaceSurfaces& surfaces) {
    if (starved_.empty()) return;
    surfaces.take_out(starved_);
    // In `float`, so that rounding does not decide the order of equal ones along a flat wall.
    std::vector<std::pair<float, std::size_t>> by_size;
    by_size.reserve(starved_.size());
    for (const auto& [flat, touches] : starved_)
      by_size.emplace_back(static_cast<float>(volume_in(flat)), flat);
    std::sort(by_size.begin(), by_size.end());
    bool has_new_voids = false;
    for (const auto& [volume, flat] : by_size) {
      const std::vector<Link> links = links_of(flat, cuts_->changing_axes(flat));
      const std::optional<std::size_t> host = host_for(flat);
      if (!host || links.empty() || is_bridge(flat, links)) continue;
      hand_on_surfaces(flat, links, *host, surfaces);
      make_void(flat, *host);
      has_new_voids = true;
    }
    for (const auto& [flat, touches] : starved_) {
      for (const auto& [space, face, is_cut, touch] : touches)
        surfaces.add(space, face, is_cut, touch);
    }
    if (has_new_voids) list_voids();
  }

 private:
  using Loose = SpaceSurfaces::Loose;

  static constexpr double least_share = 0.6;
  static constexpr double starved_below = 0.85;  // of its need; that is half of the whole limit
  static constexpr int most_rings = 3;           // from the corner of a cell to a whole one

  struct Link {
    std::size_t next = 0;
    std::size_t axis = 0;
    CellPair* pair = nullptr;
  };

  void shorten(const Link& link, double factor) {
    CellPair& pair = *link.pair;
    const double distance =
        network_->centre(pair.next)[link.axis] - network_->centre(pair.flat)[link.axis];
    for (const std::size_t end : {pair.flat, pair.next}) {
      CutCell* const cut = cuts_->cut_at(end);
      if (cut == nullptr || (cut->varying >> link.axis & 1U) == 0) continue;
      cut->grip +=
          network_->substance(end).conductivity[link.axis] * (factor - 1) * pair.area / distance;
    }
    for (double& depth : pair.depths) depth /= factor;
  }

  [[nodiscard]] double whole_volume_of(std::size_t flat) const {
    return network_->cell(flat).volume();
  }

  [[nodiscard]] double volume_in(std::size_t flat) const {
    return network_->volume_shares[flat] * whole_volume_of(flat);
  }

  void add_volume(std::size_t flat, double volume) {
    network_->volume_shares[flat] += volume / whole_volume_of(flat);
  }

  [[nodiscard]] double needed_by(std::size_t flat) const {
    const PlacedCell cell = network_->cell(flat);
    const CutCell* const cut = cuts_->cut_at(flat);
    if (cut == nullptr) return least_share * cell.volume();
    double whole = 0;  // a whole cell's grip for each m^3
    for (std::size_t axis = 0; axis < network_->dimension(); ++axis)
      whole += (cut->varying >> axis & 1U) * 2 * network_->substance(flat).conductivity[axis] /
               square(cell.width(axis));
    return least_share * cut->grip / whole;
  }

  [[nodiscard]] double spare_in(std::size_t flat) const {
    return volume_in(flat) - needed_by(flat);
  }

  [[nodiscard]] bool is_starved(std::size_t flat) const {
    return volume_in(flat) < starved_below * needed_by(flat);
  }

  /// Replaces a ring of cells by those of the same solid that are linked to it along some axes, and
  /// are not among the `seen` yet.
  void widen(std::vector<std::size_t>& ring, std::vector<std::size_t>& seen, unsigned axes) const {
    for (const std::size_t flat : std::exchange(ring, {})) {
      for_each_neighbour(*network_, flat, [&](const Neighbour& next) {
        if ((axes >> next.axis() & 1U) == 0 ||
            network_->solid_number(next.flat) != network_->solid_number(flat) ||
            std::find(seen.begin(), seen.end(), next.flat) != seen.end() ||
            pair_with(*network_, flat, next).area == 0)
          return;
        ring.push_back(next.flat);
        seen.push_back(next.flat);
      });
    }
  }

  void feed(std::size_t flat, unsigned axes) {
    double lack = -spare_in(flat);
    std::vector ring{flat};
    std::vector seen{flat};
    for (int distance = 1; distance <= most_rings && lack > 0; ++distance) {
      widen(ring, seen, axes);
      double all_spare = 0;
      for (const std::size_t next : ring) all_spare += std::max(0.0, spare_in(next));
      for (const std::size_t next : ring) {
        const double spare = spare_in(next);
        if (spare <= 0) continue;
        const double taken = spare * std::min(1.0, lack / all_spare);
        add_volume(next, -taken);
        add_volume(flat, taken);
        network_->cut_marks[next] |= static_cast<unsigned char>(CutMark::altered | axes);
        store_->move(next, flat, taken);
      }
      lack -= all_spare;
    }
  }

  /// Of a cut cell, all of whose links are cut ones.
  [[nodiscard]] std::vector<Link> links_of(std::size_t flat, unsigned axes) const {
    std::vector<Link> links;
    for_each_neighbour(*network_, flat, [&](const Neighbour& next) {
      CellPair* const pair = next.coupling ? &network_->couplings[*next.coupling].pair
                                           : cut_from(network_->block_at(flat), next.axis(),
                                                      std::min(flat, next.flat));
      if ((axes >> next.axis() & 1U) != 0 && pair != nullptr && pair->area > 0)
        links.push_back({next.flat, next.axis(), pair});
    });
    return links;
  }

  /// The nearest cell of the same solid that is linked to it and is not starved itself.
  [[nodiscard]] std::optional<std::size_t> host_for(std::size_t flat) const {
    std::vector ring{flat};
    std::vector seen{flat};
    for (int distance = 1; distance <= most_rings; ++distance) {
      widen(ring, seen, cuts_->changing_axes(flat));
      for (const std::size_t next : ring) {
        if (!starved_.contains(next)) return next;
      }
    }
    return std::nullopt;
  }

  /// Whether its solid goes on all around it, and not to one side only, as at the tip of a wedge.
  [[nodiscard]] bool is_within_wall(std::size_t flat) const {
    constexpr int rings = 2;
    constexpr double most_lean = 0.7;  // of the mean direction to those cells; it is 1 at a tip
    std::vector ring{flat};
    std::vector seen{flat};
    for (int distance = 1; distance <= rings; ++distance)
      widen(ring, seen, cuts_->changing_axes(flat));
    const PlacedCell cell = network_->cell(flat);
    Point<3> lean{};
    for (const std::size_t next : ring) {
      Point<3> way = moved(network_->centre(next), -1, cell.centre());
      for (std::size_t axis = 0; axis < 3; ++axis) way[axis] /= cell.width(axis);
      lean = moved(lean, 1, unit_along(way));
    }
    return length_of(lean) < most_lean * static_cast<double>(ring.size());
  }

  /// Whether two neighbours of its own solid have no other short way between them. Within a
  /// wall any way counts: a sliver starves only in a thin one, and is then much of its section.
  [[nodiscard]] bool is_bridge(std::size_t flat, const std::vector<Link>& links) const {
    std::vector<std::size_t> own;
    for (const Link& link : links) {
      if (network_->solid_number(link.next) == network_->solid_number(flat))
        own.push_back(link.next);
    }
    if (own.size() < 2) return false;
    if (is_within_wall(flat)) return true;
    std::vector ring{own.front()};
    std::vector seen{flat, own.front()};
    constexpr int way_round = 4;  // links, from one side of a cell to the opposite one
    for (int distance = 1; distance <= way_round; ++distance)
      widen(ring, seen, cuts_->changing_axes(flat));
    return std::any_of(own.begin(), own.end(), [&](std::size_t next) {
      return std::find(seen.begin(), seen.end(), next) == seen.end();
    });
  }

  /// A typical one of a variable material, and 1 if that has none.
  [[nodiscard]] double conductivity_of(std::size_t flat, std::size_t axis) const {
    Point<3> direction{};
    direction[axis] = 1;
    const double k =
        cuts_->conductivity_of(cuts_->list->solids[network_->solid_number(flat)], direction);
    return k > 0 ? k : network_->substance(flat).conductivity[axis];
  }

  void hand_on_surfaces(std::size_t flat, const std::vector<Link>& links, std::size_t host,
                        SpaceSurfaces& surfaces) {
    const auto is_end = [&](const Loose& each) {
      return !each.is_cut && (cuts_->changing_axes(flat) >> axis_of(each.face) & 1U) == 0;
    };
    const auto conductance_of = [&](const Link& link) {
      const CellPair& pair = *link.pair;
      return pair.area / (pair.depths[0] / conductivity_of(pair.flat, link.axis) + pair.contact +
                          pair.depths[1] / conductivity_of(pair.next, link.axis));
    };
    double conductance = 0;
    for (const Link& link : links) conductance += conductance_of(link);
    const std::vector<Loose> touches = std::exchange(starved_[flat], {});
    double area = 0;
    for (const Loose& each : touches)
      area += cuts_->list->is_insulated(each.space) || is_end(each) ? 0 : each.touch.element.area;
    for (const Loose& each : touches) {
      const auto& [space, face, is_cut, touch] = each;
      if (is_end(each)) {
        // The end of a rod goes with its volume, which is what conducts along it.
        surfaces.add(space, face, false,
                     {{host, touch.element.area, touch.element.depth}, touch.point});
        continue;
      }
      const double resistance =
          touch.element.depth / conductivity_of(flat, axis_of(face)) + area / conductance;
      for (const Link& link : links) {
        const SpaceSurfaces::Touch heir{
            {link.next, touch.element.area * conductance_of(link) / conductance,
             resistance * conductivity_of(link.next, axis_of(face))},
            touch.point};
        if (const auto waiting = starved_.find(link.next); waiting != starved_.end()) {
          waiting->second.push_back({space, face, true, heir});
        } else {
          surfaces.add(space, face, true, heir);
        }
      }
    }
  }

  void make_void(std::size_t flat, std::size_t host) {
    add_volume(host, volume_in(flat));
    network_->cut_marks[host] |=
        static_cast<unsigned char>(CutMark::altered | cuts_->cut_at(flat)->varying);
    store_->move_all(flat, host);
    for (const Link& link : links_of(flat, ~0U)) link.pair->area = 0;
    network_->volume_shares[flat] = 1;
    network_->substance_numbers[flat] = add_void_substance(*network_, *cuts_->list);
  }

  void list_voids() {
    network_->voids.clear();
    for (std::size_t flat = 0; flat < network_->cells(); ++flat) {
      if (network_->substance(flat).is_void) add_voids(*network_, {flat, flat + 1});
    }
  }

  Network* network_;
  CutCells* cuts_;
  PieceStore* store_;
  std::map<std::size_t, std::vector<Loose>> starved_;  // with their surfaces, by cell
};

}  // namespace calor::detail
