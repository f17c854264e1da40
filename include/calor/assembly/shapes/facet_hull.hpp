#pragma once

#include <calor/assembly/shapes/figure.hpp>
#include <calor/assembly/shapes/triangle.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace calor::detail {

/// What a closed surface of triangles encloses. The sides of a prism need no ends.
class FacetHull final : public Hull {
 public:
  /// Which points are inside, by how often the surface wraps around them.
  enum class Filling : unsigned char { non_zero, odd };

  FacetHull(const std::vector<Triangle>& triangles, Filling filling) : filling_{filling} {
    std::vector<Region> regions;
    for (const Triangle& corners : triangles) {
      const Point<3> normal = unit_along(normal_of(corners));
      if (normal == Point<3>{}) continue;
      facets_.push_back({bounds_of(corners), corners, normal});
      regions.push_back(facets_.back().bounds);
      is_prism_ = is_prism_ && normal[2] == 0;
      include(bounds, regions.back());
    }
    tree = RegionTree{regions};
    list_faces();
  }

  [[nodiscard]] bool reaches(std::uint32_t piece, const Region& cell) const override {
    const Facet& facet = facets_[piece];
    if (!meet(facet.bounds, cell)) return false;
    for (const Point<3>& corner : facet.corners) {
      if (meet(region_at(corner), cell)) return true;
    }
    return !ClippedTriangle{facet.corners, cell}.empty();
  }

  [[nodiscard]] int winding_in(const Region& cell) const override {
    const Point<3> point = reference_in(cell);
    Region ray = region_at(point);
    ray[0].low = -unbounded;
    int winding = 0;
    tree.for_each_meeting(ray, [&](std::uint32_t piece) {
      const auto passage = passage_through(facets_[piece].corners, 0, point);
      if (passage && passage->place < point[0]) winding += passage->step;
    });
    return winding;
  }

  [[nodiscard]] Cover cover_of(const Near& nearby) const override {
    if (!nearby.pieces.empty()) return Cover::part;
    return is_inside(winding_in(nearby.cell)) ? Cover::whole : Cover::none;
  }

  [[nodiscard]] unsigned varying_axes(const Near& nearby) const override {
    unsigned axes = 0;
    for (const std::uint32_t piece : nearby.pieces) {
      for (unsigned axis = 0; axis < 3; ++axis)
        axes |= facets_[piece].normal[axis] != 0 ? 1U << axis : 0U;
    }
    return axes;
  }

  [[nodiscard]] unsigned steep_axis(const Near& nearby) const override {
    if (nearby.pieces.empty() || !is_smooth(nearby)) return 0;
    return 1U << main_axis_of(facets_[nearby.pieces[0]].normal);
  }

  void find_chords(const Near& nearby, std::size_t axis, const Point<3>& point,
                   std::vector<Chord>& chords) const override {
    // The winding is carried from the reference to the start of the line, one axis at a time.
    Point<3> at = reference_in(nearby.cell);
    int winding = nearby.winding;
    for (const std::size_t other : {(axis + 1) % 3, (axis + 2) % 3}) {
      const double target = nearby.cell[other].nearest_to(point[other]);
      for_each_passage(nearby, other, at, [&](const Passage& passage, std::uint32_t) {
        winding +=
            passage.step * ((passage.place < target ? 1 : 0) - (passage.place < at[other] ? 1 : 0));
      });
      at[other] = target;
    }
    // Until they are sorted, each chord is a passage, with its step as the wall's number.
    chords.clear();
    for_each_passage(nearby, axis, at, [&](const Passage& passage, std::uint32_t piece) {
      if (passage.place < at[axis]) winding -= passage.step;
      chords.push_back({{passage.place}, {{{passage.step > 0 ? front : back, piece}}}});
    });
    std::sort(chords.begin(), chords.end(),
              [](const Chord& one, const Chord& other) { return one.along.low < other.along.low; });
    join_passages(winding, chords);
  }

  Smoothness add_kinks(const Near& nearby, std::size_t axis, const Region& part,
                       std::vector<double>& places) const override {
    // Following every edge makes the sums exact, and costs the cube of the facets.
    constexpr std::size_t most_followed = 24;
    constexpr std::size_t most_followed_if_smooth = 3;
    const bool is_gentle = is_smooth(nearby);
    if (nearby.pieces.size() > (is_gentle ? most_followed_if_smooth : most_followed) &&
        std::popcount(varying_axes(nearby)) == 3) {
      add_crossings(nearby, axis, part, places);
      for (const std::uint32_t piece : nearby.pieces) {
        if (facets_[piece].bounds[axis].width() == 0)
          places.push_back(facets_[piece].bounds[axis].low);
      }
      return is_gentle ? Smoothness::polynomial : Smoothness::round;
    }
    Region box;
    for (std::size_t other = 0; other < 3; ++other)
      box[other] = {nearby.cell[other].nearest_to(part[other].low),
                    nearby.cell[other].nearest_to(part[other].high)};
    for (const std::uint32_t piece : nearby.pieces) {
      if (!meet(facets_[piece].bounds, box)) continue;
      for (const Point<3>& corner : ClippedTriangle{facets_[piece].corners, box})
        places.push_back(corner[axis]);
    }
    return Smoothness::polynomial;
  }

  [[nodiscard]] std::vector<Point<3>> corners_in(std::uint32_t piece,
                                                 const Region& cell) const override {
    const ClippedTriangle clipped{facets_[piece].corners, cell};
    return {clipped.begin(), clipped.end()};
  }

  [[nodiscard]] WallOffset offset(WallName wall, const Point<3>& point) const override {
    const Facet& facet = facets_[wall.piece];
    const Point<3> normal = moved({}, wall.number == front ? 1 : -1, facet.normal);
    return {dot_of(moved(point, -1, facet.corners[0]), normal), normal};
  }

  void add_spans(const Ray& given, std::vector<RaySpan>& spans) const override {
    Ray ray = given;
    if (is_prism_) {  // It has no ends, so the line is laid into one of its sections.
      ray.origin[2] = reference_in(bounds)[2];
      ray.direction[2] = 0;
    }
    // Until they are sorted, each span is a crossing.
    const std::size_t first = spans.size();
    tree.for_each_passing([&](const Region& box) { return ray.meets(box, everywhere[0]); },
                          [&](std::uint32_t piece) {
                            const Facet& facet = facets_[piece];
                            if (const auto t = crossing_of(facet.corners, ray))
                              spans.push_back({{*t, *t}, {facet.normal, facet.normal}});
                          });
    const std::span<RaySpan> crossings = std::span{spans}.subspan(first);
    std::sort(crossings.begin(), crossings.end(), [](const RaySpan& one, const RaySpan& other) {
      return one.along.low < other.along.low;
    });
    std::size_t count = 0;
    int winding = 0;
    for (const RaySpan& crossing : crossings) {
      const bool was_inside = is_inside(winding);
      winding += dot_of(crossing.normals[0], ray.direction) < 0 ? 1 : -1;
      if (is_inside(winding) == was_inside) continue;
      if (!was_inside) {
        crossings[count] = crossing;
        continue;
      }
      crossings[count].along.high = crossing.along.high;
      crossings[count++].normals[1] = crossing.normals[1];
    }
    spans.resize(first + count);
  }

  [[nodiscard]] const Figure* round_piece(std::uint32_t /*piece*/) const override {
    return nullptr;
  }

 private:
  // The side of a facet that looks outward.
  static constexpr unsigned front = Figure::first_facet;
  static constexpr unsigned back = Figure::first_facet + 1;

  struct Facet {
    Region bounds;
    Triangle corners{};
    Point<3> normal{};
  };

  /// At irrational shares of the cell, through which no drawn wall will pass.
  static Point<3> reference_in(const Region& cell) {
    constexpr Point<3> shares{0.41421356237309515, 0.57735026918962573, 0.44721359549995793};
    Point<3> point{};
    for (std::size_t axis = 0; axis < 3; ++axis)
      point[axis] = cell[axis].low + shares[axis] * cell[axis].width();
    return point;
  }

  [[nodiscard]] bool is_inside(int winding) const {
    return filling_ == Filling::odd ? winding % 2 != 0 : winding != 0;
  }

  /// Whether no facet in a cell is turned by more than 18 degrees from the first.
  [[nodiscard]] bool is_smooth(const Near& nearby) const {
    return std::all_of(nearby.pieces.begin(), nearby.pieces.end(), [&](std::uint32_t piece) {
      return magnitude(dot_of(facets_[piece].normal, facets_[nearby.pieces[0]].normal)) > 0.95;
    });
  }

  /// Calls `visit(passage, piece)` for those in the cell.
  template <class Visit>
  void for_each_passage(const Near& nearby, std::size_t axis, const Point<3>& point,
                        const Visit& visit) const {
    Region line = region_at(point);
    line[axis] = nearby.cell[axis];
    for (const std::uint32_t piece : nearby.pieces) {
      if (!meet(facets_[piece].bounds, line)) continue;
      const auto passage = passage_through(facets_[piece].corners, axis, point);
      if (passage && line[axis].nearest_to(passage->place) == passage->place)
        visit(*passage, piece);
    }
  }

  /// `winding` is that before the first.
  void join_passages(int winding, std::vector<Chord>& list) const {
    Chord open;
    std::size_t count = 0;
    for (std::size_t i = 0; i < list.size(); ++i) {
      const double place = list[i].along.low;
      const auto [side_met, piece] = list[i].walls[0];
      const bool was_inside = is_inside(winding);
      winding += side_met == front ? 1 : -1;
      if (is_inside(winding) == was_inside) continue;
      if (was_inside) {
        list[count++] = {{open.along.low, place},
                         {open.walls[0], {front + back - side_met, piece}}};
      } else {
        open = {{place, unbounded}, {{{side_met, piece}}}};
      }
    }
    list.resize(count);
    if (is_inside(winding)) list.push_back(open);
  }

  void list_faces() {
    std::map<std::pair<std::size_t, double>, Region> planes;
    for (const Facet& facet : facets_) {
      const std::size_t across = main_axis_of(facet.normal);
      if (facet.bounds[across].width() == 0) {
        include(planes[{across, facet.bounds[across].low}], facet.bounds);
        continue;
      }
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (facet.normal[axis] != 0) girths[axis] = bounds[axis].width() / 2;
      }
    }
    for (const auto& [plane, extent] : planes) faces.push_back({plane.first, extent});
  }

  Filling filling_;
  std::vector<Facet> facets_;
  bool is_prism_ = true;
};

}  // namespace calor::detail
