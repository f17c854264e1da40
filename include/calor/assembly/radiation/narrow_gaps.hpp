#pragma once

#include <calor/assembly/radiation/patches.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

/// The patches that face a wall close by. Along such a gap radiation is much like conduction. A ray
/// that only just passes into the next patch would carry the difference from centre to centre,
/// which is far too much where patches are wider than the gap. So where a patch has a *twin*
/// straight across, a ray counts by its true way along the wall over that between the centres, and
/// the twin gets the rest. An even gradient then carries the right heat. The method is calor's own.
class NarrowGaps {
 public:
  NarrowGaps(const Patches& patches, std::size_t dimension, std::uint32_t space, Scene& scene)
      : patches_{patches}, dimension_{dimension}, views_(patches.size()) {
    Region whole;
    for (std::size_t patch = 0; patch < patches.size(); ++patch)
      include(whole, patches.extent_of(patch).cells);
    double length = 0;
    for (std::size_t axis = 0; axis < dimension; ++axis)
      length = std::max(length, whole[axis].width());
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
      const auto elements = patches.elements_of(patch);
      const Patches::Element& element = elements[elements.size() / 2];
      const std::optional<Scene::Hit> hit =
          scene.first_hit(element.point, element.normal, element.normal);
      if (!hit || hit->is_buried || hit->space != space) continue;
      const double gap = length_of(moved(hit->point, -1, element.point));
      if (gap * least_aspect > length) continue;
      views_[patch].gap = gap;
      const std::optional<std::size_t> other = patches.patch_at(*hit);
      if (other && magnitude(element.normal[main_axis_of(element.normal)]) == 1 &&
          hit->normal == moved({}, -1, element.normal) && are_twins(patch, *other, gap))
        pair_up(patch, *other);
    }
  }

  /// In m, if it is narrow.
  [[nodiscard]] double gap_at(std::size_t patch) const { return views_[patch].gap; }
  [[nodiscard]] bool is_narrow(std::size_t patch) const { return gap_at(patch) < unbounded; }

  /// Adds a ray that flew from one patch to another to the first one's row of counts.
  void share_out(std::size_t patch, std::size_t met, const Point<3>& flight, double weight,
                 double* row) const {
    const View& view = views_[patch];
    if (!view.twin || patches_.extent_of(met).root != patches_.extent_of(*view.twin).root) {
      row[met] += weight;
      return;
    }
    const Patches::Extent& own = patches_.extent_of(patch);
    const auto way_to = [&](std::size_t other) {
      Point<3> way = moved(patches_.extent_of(other).centre, -1, own.centre);
      way[own.looks_along] = 0;
      return way;
    };
    const auto count = [&](std::size_t other, double share) {
      row[other] += weight * share;
      row[*view.twin] -= weight * share;
    };
    row[*view.twin] += weight;
    bool is_short = true;
    for (std::size_t axis = 0; axis < dimension_; ++axis)
      is_short = is_short &&
                 (axis == own.looks_along || magnitude(flight[axis]) < own.cells[axis].width());
    // Few short flights happen to cross an edge, so each counts by its chance to.
    for (std::size_t axis = 0; is_short && axis < dimension_; ++axis) {
      if (const auto next = view.beside[axis][flight[axis] > 0 ? 1 : 0])
        count(*next,
              square(flight[axis]) / (own.cells[axis].width() * magnitude(way_to(*next)[axis])));
    }
    if (const Point<3> way = way_to(met); !is_short && met != *view.twin && way != Point<3>{})
      count(met, std::clamp(dot_of(flight, way) / dot_of(way, way), 0.0, 2.0));
  }

  /// What is left of that error: half of the squares of the way between the centres, less those of
  /// the flight, along a wall of some normal.
  [[nodiscard]] Point<3> excess_of(std::size_t patch, std::size_t met, const Point<3>& flight,
                                   const Point<3>& normal) const {
    if (views_[patch].twin) return {};
    const auto along_wall = [&](const Point<3>& way) {
      return moved(way, -dot_of(way, normal), normal);
    };
    const Point<3> counted =
        along_wall(moved(patches_.extent_of(met).centre, -1, patches_.extent_of(patch).centre));
    const Point<3> flown = along_wall(flight);
    Point<3> excess{};
    for (std::size_t axis = 0; axis < dimension_; ++axis)
      excess[axis] = (square(counted[axis]) - square(flown[axis])) / 2;
    return excess;
  }

 private:
  /// Of the space's length to a gap. In a wider one, the usual patches and rays are enough.
  static constexpr double least_aspect = 30;

  struct View {
    double gap = unbounded;
    std::optional<std::size_t> twin;
    std::array<std::array<std::optional<std::size_t>, 2>, 3> beside;  // the twin, by axis and side
  };

  /// Patches that are much narrower than the gap need none.
  [[nodiscard]] bool are_twins(std::size_t patch, std::size_t other, double gap) const {
    const Patches::Extent& own = patches_.extent_of(patch);
    const Region& across = patches_.extent_of(other).cells;
    bool is_wide = false;
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      if (axis == own.looks_along) continue;
      const Interval& range = own.cells[axis];
      if (magnitude(range.low - across[axis].low) + magnitude(range.high - across[axis].high) >
          1e-6 * range.width())
        return false;
      is_wide = is_wide || 2 * range.width() > gap;
    }
    return is_wide;
  }

  void pair_up(std::size_t patch, std::size_t twin) {
    views_[patch].twin = twin;
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      if (axis != patches_.extent_of(patch).looks_along)
        views_[patch].beside[axis] = {patches_.beside(twin, axis, false),
                                      patches_.beside(twin, axis, true)};
    }
  }

  const Patches& patches_;
  std::size_t dimension_;
  std::vector<View> views_;  // by patch
};

}  // namespace calor::detail
