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
  /// But for narrow gaps and many planes. Their factors take a fifth of a second.
  static constexpr double most_wanted = 900;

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
      branches_.push_back(
          {{elements_.size(), elements_.size() + own.size()}, key.first, axis_of(key.second)});
      append(elements_, own);
    }
    grow(std::max(std::clamp(per_root * std::sqrt(static_cast<double>(elements_.size())),
                             least_wanted, most_wanted),
                  std::min(wanted_by_gaps(network, scene), most_in_gaps)));
    number_leaves(network.coarsest().mesh);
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

  static constexpr double most_in_gaps = 2500;  // where each sees few others
  static constexpr std::size_t most = 4000;

  struct Branch {
    IndexRange elements;
    std::uint32_t solid = 0;
    std::size_t looks_along = 0;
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
    double area = 0;  // of all its pieces
    for (std::size_t i = *surface.number_on(own.cell);
         i < surface.count && surface.elements[i].cell == own.cell; ++i)
      area += surface.elements[i].area;
    element.fills_side = !surface.is_cut && !network.has_mark(own.cell, CutMark::altered) &&
                         area > (1 - 1e-9) * cell.area(surface.face);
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

  /// A place between two sheets of surface that lie behind each other, if a branch has such. They
  /// are parallel planes, or curved walls with cells between them that have neither.
  [[nodiscard]] std::optional<double> between_sheets(const Branch& branch) const {
    const std::size_t axis = branch.looks_along;
    Interval planes;
    std::vector<std::pair<double, const Element*>> by_depth;
    for (const Element& element : elements_in(branch)) {
      if (magnitude(element.normal[axis]) == 1) planes.include(element.point[axis]);
      by_depth.emplace_back(element.point[axis], &element);
    }
    if (is_wide(planes)) return planes.middle();
    std::sort(by_depth.begin(), by_depth.end(),
              [](const auto& one, const auto& other) { return one.first < other.first; });
    for (std::size_t i = 1; i < by_depth.size(); ++i) {
      const Interval gap{by_depth[i - 1].first, by_depth[i].first};
      if (gap.width() >
          by_depth[i - 1].second->cell[axis].width() + by_depth[i].second->cell[axis].width())
        return gap.middle();
    }
    return {};
  }

  static bool is_wide(const Interval& range) { return range.width() > 1e3 * face_tolerance(range); }

  /// Chooses a branch's cut, and returns how much it needs one. Two sheets always do, since a patch
  /// on both sides of a wall would short it.
  double urge_of(Branch& branch) const {
    if (const std::optional<double> place = between_sheets(branch)) {
      branch.axis = branch.looks_along;
      branch.cut = *place;
      return unbounded;
    }
    Region points;
    for (const Element& element : elements_in(branch)) include(points, region_at(element.point));
    branch.axis = main_axis_of({points[0].width(), points[1].width(), points[2].width()});
    branch.cut = points[branch.axis].middle();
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
    // Rays are to be shared out as the area is: at the side that two cells share, if they do.
    const auto is_lower = [axis](const Element& one, const Element& other) {
      return one.point[axis] < other.point[axis];
    };
    const Element& below = *std::max_element(first, middle, is_lower);
    const Element& above = *std::min_element(middle, end, is_lower);
    const Interval gap{below.point[axis], above.point[axis]};
    const double side = below.cell[axis].high;
    const bool is_shared =
        side == above.cell[axis].low && gap.widened(-1e-6 * gap.width()).nearest_to(side) == side;
    branch.cut = is_shared ? side : gap.middle();
    branch.children = branches_.size();
    const auto split_at = static_cast<std::size_t>(middle - elements_.data());
    const std::array halves{
        Branch{{branch.elements.begin, split_at}, branch.solid, branch.looks_along},
        Branch{{split_at, branch.elements.end}, branch.solid, branch.looks_along}};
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
  }

  /// A patch conducts as if heat could cross it in one flight, so it should be no wider than the
  /// way to the wall that it faces.
  double wanted_by_gaps(const Network& network, Scene& scene) const {
    constexpr std::size_t most_looks = 500;
    const std::size_t stride = 1 + elements_.size() / most_looks;
    double wanted = 0;
    for (std::size_t i = 0; i < elements_.size(); i += stride) {
      const Element& element = elements_[i];
      const std::optional<Scene::Hit> hit =
          scene.first_hit(element.point, element.normal, element.normal);
      if (!hit || hit->is_buried) continue;
      const double gap = length_of(moved(hit->point, -1, element.point));
      double fits = 1;  // such patches on it
      for (std::size_t axis = 0; axis < network.dimension(); ++axis)
        fits *= axis != main_axis_of(element.normal) ? element.cell[axis].width() / gap : 1;
      wanted += static_cast<double>(stride) * std::min(fits, 1.0);
    }
    return wanted;
  }

  /// Along the body's longest axis, which keeps the factors of a narrow gap banded.
  void number_leaves(const Mesh& mesh) {
    const Region bounds = mesh.bounds();
    const std::size_t axis = main_axis_of(
        {bounds[0].width(), bounds[1].width(), mesh.dimension == 3 ? bounds[2].width() : 0});
    std::vector<std::pair<double, std::size_t>> places;
    for (std::size_t number = 0; number < branches_.size(); ++number) {
      if (branches_[number].children == 0)
        places.emplace_back(elements_in(branches_[number]).front().point[axis], number);
    }
    std::sort(places.begin(), places.end());
    for (const auto& [place, number] : places) {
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
