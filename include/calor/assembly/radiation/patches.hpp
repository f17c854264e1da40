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
  static constexpr double most_wanted = 900;  // but for narrow gaps and many planes

  struct Element {
    std::uint32_t surface = 0;
    std::uint32_t number = 0;
    double area = 0;
    Point<3> point{};
    Point<3> normal{};  // out of the solid
    Region cell;
    bool fills_side = false;  // of that cell
  };

  struct Extent {
    Point<3> centre{};
    Region cells;
    Point<3> spread{};  // m^4: the second moments of its elements' middles about the centre
    std::size_t looks_along = 0;
    std::size_t root = 0;  // which is the same for all that look one way from one solid
  };

  Patches(const Network& network, const PartList& list, std::uint32_t space, Scene& scene)
      : roots_(list.parts.size()) {
    std::map<std::pair<std::uint32_t, Face>, std::vector<Element>> groups;
    for (std::uint32_t i = 0; i < network.surfaces.size(); ++i) {
      const Surface& surface = network.surfaces[i];
      for (std::uint32_t number = 0; surface.space == space && number < surface.count; ++number)
        groups[{list.solids[network.solid_number(surface.elements[number].cell)], surface.face}]
            .push_back(element_of(network, i, number, scene));
    }
    for (const auto& [key, own] : groups) {
      roots_[key.first][number_of(key.second)] = branches_.size();
      branches_.push_back({{elements_.size(), elements_.size() + own.size()},
                           key.first,
                           axis_of(key.second),
                           branches_.size()});
      append(elements_, own);
    }
    const auto count = static_cast<double>(elements_.size());
    const double by_count = std::max(per_root * std::sqrt(count),
                                     network.dimension() == 2 ? count / elements_in_2d : 0);
    grow(std::max(std::clamp(by_count, least_wanted, most_wanted),
                  std::min(wanted_by_gaps(network, scene), most_patches_in_gaps)));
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

  [[nodiscard]] const Extent& extent_of(std::size_t patch) const { return extents_[patch]; }

  /// The next one on the same wall, toward the low or the high end of an axis.
  [[nodiscard]] std::optional<std::size_t> beside(std::size_t patch, std::size_t axis,
                                                  bool is_above) const {
    const Extent& own = extents_[patch];
    const Interval beyond = own.cells[axis].widened(1e-6 * own.cells[axis].width());
    Point<3> point = own.centre;
    point[axis] = is_above ? beyond.high : beyond.low;
    const std::size_t next = leaf_at(own.root, point);
    if (!meet(own.cells, extents_[next].cells) ||
        (extents_[next].centre[axis] > own.centre[axis]) != is_above ||
        extents_[next].centre[axis] == own.centre[axis])
      return {};
    return next;
  }

  /// None if its solid has no element that looks that way at all.
  [[nodiscard]] std::optional<std::size_t> patch_at(const Scene::Hit& hit) const {
    for (Point<3> normal = hit.normal; normal != Point<3>{};) {
      const std::size_t axis = main_axis_of(normal);
      const Face face = face_of(axis, std::exchange(normal[axis], 0) > 0 ? 1 : 0);
      if (const auto root = roots_[hit.solid][number_of(face)]) return leaf_at(*root, hit.point);
    }
    return {};
  }

 private:
  static constexpr double per_root = 3;
  static constexpr double elements_in_2d = 4;  // for each patch, since a line has so few
  static constexpr double least_wanted = 200;
  static constexpr std::size_t most = 4000;

  struct Branch {
    IndexRange elements;
    std::uint32_t solid = 0;
    std::size_t looks_along = 0;
    std::size_t root = 0;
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

  [[nodiscard]] std::size_t leaf_at(std::size_t root, const Point<3>& point) const {
    const Branch* branch = &branches_[root];
    while (branch->children != 0)
      branch = &branches_[branch->children +
                          static_cast<std::size_t>(point[branch->axis] >= branch->cut)];
    return branch->patch;
  }

  [[nodiscard]] Extent extent_in(const Branch& branch) const {
    Extent extent{elements_in(branch).front().point, {}, {}, branch.looks_along, branch.root};
    double area = 0;
    for (const Element& element : elements_in(branch)) {
      area += element.area;
      if (area > 0)
        extent.centre =
            moved(extent.centre, element.area / area, moved(element.point, -1, extent.centre));
      include(extent.cells, element.cell);
    }
    for (const Element& element : elements_in(branch)) {
      for (std::size_t axis = 0; axis < 3; ++axis)
        extent.spread[axis] += element.area * square(element.point[axis] - extent.centre[axis]);
    }
    return extent;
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
        Branch{{branch.elements.begin, split_at}, branch.solid, branch.looks_along, branch.root},
        Branch{{split_at, branch.elements.end}, branch.solid, branch.looks_along, branch.root}};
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
    constexpr double most_for_one = 2;  // so that wide cells share no patch for want of a few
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
      wanted += static_cast<double>(stride) * std::min(fits, most_for_one);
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
      extents_.push_back(extent_in(branches_[number]));
    }
  }

  std::vector<Element> elements_;  // each branch's follow each other
  std::vector<Branch> branches_;
  std::vector<std::array<std::optional<std::size_t>, 6>> roots_;  // by part and face
  std::vector<std::size_t> leaves_;
  std::vector<Extent> extents_;  // by patch
};

}  // namespace calor::detail
