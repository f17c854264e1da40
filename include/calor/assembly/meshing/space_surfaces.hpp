#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace calor::detail {

/// Sets an element's ties and its conductance, from the rules of the boundaries.
CALOR_LAZY
void tie_element(const Network& network, const Buffer<SurfacePart>& boundaries, Surface& surface,
                 std::size_t number) {
  Tie* const ties = &surface.ties[number * surface.parts.size()];
  SurfaceElement& element = surface.elements[number];
  const Substance& substance = network.substance(element.cell);
  const EndCell half{substance.conductivity[axis_of(surface.face)] / element.depth,
                     2 * element.depth};
  for (std::size_t part = 0; part < surface.parts.size(); ++part) {
    if (const auto& rule = boundaries[surface.parts[part]].rule)
      ties[part] = checked_tie(rule(half), half, surface.face);
  }
  // Taking the half cell away twice leaves it negative.
  const double contact =
      surface.is_beyond(number) && !substance.variable ? -2 / half.conductance : 0;
  element.conductance =
      join_ties(ties, surface.parts.size(), half.conductance, contact, surface.face);
}

/// Gathers the elements on which spaces act, in any order, and makes surfaces of them.
CALOR_LAZY
class SpaceSurfaces {
 public:
  struct Touch {
    SurfaceElement element;
    Point<3> point{};
    bool is_beyond = false;  // the cell's centre lies `depth` outside the solid
  };

  explicit SpaceSurfaces(const PartList& list) : parts_{list.parts.size()}, groups_(12 * parts_) {}

  void add(std::uint32_t space, Face face, bool is_cut, const Touch& touch) {
    groups_[(2 * number_of(face) + (is_cut ? 1 : 0)) * parts_ + space].push_back(touch);
  }

  /// By rising face.
  void finish(Network& network, const PartList& list) {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      Buffer<Touch> touches = std::move(groups_[group]);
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
    if (surface.is_cut) surface.beyond.push_back(touch.is_beyond);
    tie_element(network, list.boundaries, surface, surface.elements.size() - 1);
  }

  std::size_t parts_;
  Buffer<Buffer<Touch>> groups_;  // by face, kind and part
};

}  // namespace calor::detail
