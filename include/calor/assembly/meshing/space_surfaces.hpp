#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace calor::detail {

/// Sets an element's ties and its conductance, from the rules of the boundaries.
inline void tie_element(const Network& network, const std::vector<SurfacePart>& boundaries,
                        Surface& surface, std::size_t number) {
  Tie* const ties = &surface.ties[number * surface.parts.size()];
  SurfaceElement& element = surface.elements[number];
  const Substance& substance = network.substance(element.cell);
  const EndCell half{substance.conductivity[axis_of(surface.face)] / element.depth,
                     2 * element.depth};
  const auto check = substance.variable ? checked_stand_in : checked_tie;
  for (std::size_t part = 0; part < surface.parts.size(); ++part) {
    const SurfacePart& boundary = boundaries[surface.parts[part]];
    if (boundary.is_linear()) ties[part] = check(boundary.tie(half), half, surface.face);
  }
  element.conductance = join_ties(ties, surface.parts.size(), half.conductance, 0, surface.face);
}

/// The same for all the elements, after a boundary has changed.
inline void tie_surfaces(Network& network, const std::vector<SurfacePart>& boundaries) {
  for (Surface& surface : network.surfaces) {
    for (std::size_t number = 0; number < surface.count; ++number)
      tie_element(network, boundaries, surface, number);
  }
}

/// Gathers the elements on which spaces act, in any order, and makes surfaces of them.
class SpaceSurfaces {
 public:
  struct Touch {
    SurfaceElement element;
    Point<3> point{};
  };

  explicit SpaceSurfaces(const PartList& list) : parts_{list.parts.size()}, groups_(12 * parts_) {}

  void add(std::uint32_t space, Face face, bool is_cut, const Touch& touch) {
    groups_[(2 * number_of(face) + (is_cut ? 1 : 0)) * parts_ + space].push_back(touch);
  }

  /// A touch that has been taken out again.
  struct Loose {
    std::uint32_t space = 0;
    Face face{};
    bool is_cut = false;
    Touch touch;
  };

  /// Moves the touches of the cells that are keys to their lists.
  void take_out(std::map<std::size_t, std::vector<Loose>>& by_cell) {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      std::erase_if(groups_[group], [&](const Touch& touch) {
        const auto found = by_cell.find(touch.element.cell);
        if (found == by_cell.end()) return false;
        found->second.push_back({static_cast<std::uint32_t>(group % parts_),
                                 static_cast<Face>(group / parts_ / 2), group / parts_ % 2 == 1,
                                 touch});
        return true;
      });
    }
  }

  /// By rising face.
  void finish(Network& network, const PartList& list) {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      std::vector<Touch> touches = std::move(groups_[group]);
      if (touches.empty()) continue;
      const auto is_before = [](const Touch& first, const Touch& second) {
        return first.element.cell < second.element.cell;
      };
      if (!std::is_sorted(touches.begin(), touches.end(), is_before))
        std::sort(touches.begin(), touches.end(), is_before);
      Surface& surface = network.surfaces.emplace_back();
      surface.face = static_cast<Face>(group / parts_ / 2);
      surface.is_cut = group / parts_ % 2 == 1;
      surface.space = group % parts_;
      surface.count = touches.size();
      const IndexRange own = list.parts[surface.space].boundaries;
      for (std::size_t part = own.begin; part < own.end; ++part) {
        surface.parts.push_back(part);
        surface.has_films = surface.has_films || list.boundaries[part].film_input;
      }
      surface.ties.resize(surface.count * surface.parts.size());
      for (const Touch& touch : touches) add_element(network, list, touch, surface);
    }
  }

 private:
  static void add_element(const Network& network, const PartList& list, const Touch& touch,
                          Surface& surface) {
    surface.elements.push_back(touch.element);
    surface.points.push_back(touch.point);
    tie_element(network, list.boundaries, surface, surface.elements.size() - 1);
  }

  std::size_t parts_;
  std::vector<std::vector<Touch>> groups_;  // by face, kind and part
};

}  // namespace calor::detail
