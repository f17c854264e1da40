#pragma once

#include <calor/assembly/radiation/scene.hpp>
#include <calor/core/append.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Groups the elements of a radiating space into patches, each of which has one irradiation. They
/// are the leaves of a k-d tree for each solid and each way in which its surfaces look. Their
/// number grows with the root of the elements', so the view factors grow as the elements do.
class Patches {
 public:
  struct Element {
    std::uint32_t surface = 0;
    std::uint32_t number = 0;
    double area = 0;
    Point<3> point{};
    Point<3> normal{};  // out of the solid
    Region cell;
    bool fills_side = false;  // of that cell
  };

  Patches(const Network& network, const PartList& list, std::uint32_t space, Scene& scene) {
    std::map<std::pair<std::uint32_t, Face>, std::vector<Element>> groups;
    for (std::uint32_t i = 0; i < network.surfaces.size(); ++i) {
      const Surface& surface = network.surfaces[i];
      for (std::uint32_t number = 0; surface.space == space && number < surface.count; ++number)
        groups[{list.solids[network.solid_number(surface.elements[number].cell)], surface.face}]
            .push_back(element_of(network, i, number, scene));
    }
    for (const auto& [key, own] : groups) {
      roots_[key] = branches_.size();
      branches_.push_back({{elements_.size(), elements_.size() + own.size()}, key.first});
      append(elements_, own);
    }
    grow(std::clamp(per_root * std::sqrt(static_cast<double>(elements_.size())), least_wanted,
                    most_wanted));
    if (leaves_.size() > most)
      fail("the surfaces that see each other in \"", list.name_of(space), "\" need ",
           leaves_.size(),
           " patches, since each plane and each solid has its own, and the most is ", most,
           ". Give separate cavities separate spaces, or join solids by extend");
  }

  [[nodiscard]] std::size_t size() const { return leaves_.size(); }
  [[nodiscard]] std::uint32_t solid_of(std::size_t patch) const {
    return branches_[leaves_[patch]].solid;
  }
  [[nodiscard]] std::span<const Element> elements_of(std::size_t patch) const {
    return elements_in(branches_[leaves_[patch]]);
  }
  [[nodiscard]] double area_of(std::size_t patch) const {
    return area_in(branches_[leaves_[patch]]);
  }

  /// None if its solid has no element that looks that way at all.
  [[nodiscard]] std::optional<std::size_t> patch_at(const Scene::Hit& hit) const {
    for (Point<3> normal = hit.normal; normal != Point<3>{};) {
      const std::size_t axis = main_axis_of(normal);
      const auto root =
          roots_.find({hit.solid, face_of(axis, std::exchange(normal[axis], 0) > 0 ? 1 : 0)});
      if (root == roots_.end()) continue;
      const Branch* branch = &branches_[root->second];
      while (branch->children != 0)
        branch = &branches_[branch->children + (hit.point[branch->axis] < branch->cut ? 0 : 1)];
      return branch->patch;
    }
    return {};
  }

 private:
  static constexpr double per_root = 3;
  static constexpr double least_wanted = 200;
  static constexpr double most_wanted = 900;  // whose factors take a fifth of a second
  static constexpr std::size_t most = 4000;

  struct Branch {
    IndexRange elements;
    std::uint32_t solid = 0;
    std::size_t children = 0;  // the first of two; none in a leaf
    std::size_t axis = 0;
    double cut = 0;
    std::size_t patch = 0;
  };

  static Element element_of(const Network& network, std::uint32_t surface_number,
                            std::uint32_t number, Scene& scene) {
    const Surface& surface = network.surfaces[surface_number];
    const SurfaceElement& own = surface.elements[number];
    const PlacedCell cell = network.cell(own.cell);
    Element element{surface_number, number, own.area, surface.points[number], {}, cell.region()};
    element.normal[axis_of(surface.face)] = side_of(surface.face) == 0 ? -1 : 1;
    if (surface.is_cut) element.normal = scene.normal_at(element.point, surface.face);
    element.fills_side = !surface.is_cut && !network.has_mark(own.cell, CutMark::altered) &&
                         own.area > (1 - 1e-9) * cell.area(surface.face);
    return element;
  }

  [[nodiscard]] std::span<const Element> elements_in(const Branch& branch) const {
    return {elements_.data() + branch.elements.begin, elements_.data() + branch.elements.end};
  }
  [[nodiscard]] double area_in(const Branch& branch) const {
    double area = 0;
    for (const Element& element : elements_in(branch)) area += element.area;
    return area;
  }

  /// Chooses a branch's axis, and returns how much it needs to be split. Parallel planes always do,
  /// since a patch on both sides of a wall would short it.
  double urge_of(Branch& branch) const {
    Region points;
    Region planes;
    for (const Element& element : elements_in(branch)) {
      include(points, region_at(element.point));
      if (const std::size_t axis = main_axis_of(element.normal);
          magnitude(element.normal[axis]) == 1)
        planes[axis].include(element.point[axis]);
    }
    const auto is_wide = [](const Interval& range) {
      return range.width() > 1e3 * face_tolerance(range);
    };
    const auto* const apart = std::find_if(planes.data(), planes.data() + 3, is_wide);
    const bool has_planes = apart != planes.data() + 3;
    branch.axis = has_planes
                      ? static_cast<std::size_t>(apart - planes.data())
                      : main_axis_of({points[0].width(), points[1].width(), points[2].width()});
    branch.cut = (has_planes ? planes : points)[branch.axis].middle();
    if (has_planes) return unbounded;
    // Small cells are where the temperature bends, so both the area and their number count.
    return is_wide(points[branch.axis])
               ? area_in(branch) * static_cast<double>(elements_in(branch).size())
               : 0;
  }

  void split(std::size_t number) {
    Branch& branch = branches_[number];
    const std::size_t axis = branch.axis;
    Element* const first = &elements_[branch.elements.begin];
    Element* const end = elements_.data() + branch.elements.end;
    Element* const middle = std::partition(
        first, end, [&](const Element& each) { return each.point[axis] < branch.cut; });
    // Rays are to be shared out as the area is: at the side of a cell, if one lies between.
    const auto is_lower = [axis](const Element& one, const Element& other) {
      return one.point[axis] < other.point[axis];
    };
    const Element& below = *std::max_element(first, middle, is_lower);
    const Interval gap{below.point[axis], std::min_element(middle, end, is_lower)->point[axis]};
    const double side = below.cell[axis].high;
    const bool is_between = gap.widened(-1e-6 * gap.width()).nearest_to(side) == side;
    branch.cut = is_between ? side : gap.middle();
    branch.children = branches_.size();
    const auto split_at = static_cast<std::size_t>(middle - elements_.data());
    const std::array halves{Branch{{branch.elements.begin, split_at}, branch.solid},
                            Branch{{split_at, branch.elements.end}, branch.solid}};
    append(branches_, halves);
  }

  void grow(double wanted) {
    std::priority_queue<std::pair<double, std::size_t>> open;
    for (std::size_t weighed = 0; open.size() <= most;) {
      for (; weighed < branches_.size(); ++weighed)
        open.emplace(urge_of(branches_[weighed]), weighed);
      const auto [urge, number] = open.top();
      if (urge == 0 || (urge < unbounded && static_cast<double>(open.size()) >= wanted)) break;
      open.pop();
      split(number);
    }
    for (std::size_t number = 0; number < branches_.size(); ++number) {
      if (branches_[number].children != 0) continue;
      branches_[number].patch = leaves_.size();
      leaves_.push_back(number);
    }
  }

  std::vector<Element> elements_;  // each branch's follow each other
  std::vector<Branch> branches_;
  std::map<std::pair<std::uint32_t, Face>, std::size_t> roots_;
  std::vector<std::size_t> leaves_;
};

}  // namespace calor::detail
