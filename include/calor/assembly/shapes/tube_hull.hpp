#pragma once

#include <calor/assembly/shapes/entry_points.hpp>
#include <calor/assembly/shapes/figure.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace calor::detail {

/// The union of a cylinder for each run of a route, and a ball at each bend.
class TubeHull final : public Hull {
 public:
  /// No two points that follow each other are the same.
  TubeHull(const std::vector<Point<3>>& route, double radius, const char* name) {
    std::vector<double> way{0};  // from the start to each point
    std::vector<Point<3>> directions;
    for (std::size_t i = 1; i < route.size(); ++i) {
      way.push_back(way.back() + length_of(moved(route[i], -1, route[i - 1])));
      directions.push_back(unit_along(moved(route[i], -1, route[i - 1])));
    }
    // A ball near an end would stand out of it. There the runs go on until their outer sides meet.
    std::vector<double> overruns(route.size());
    for (std::size_t i = 1; i + 1 < route.size(); ++i) {
      if (std::min(way[i], way.back() - way[i]) >= radius) {
        pieces_.push_back(figure_of(Ball<3>{route[i], radius}, name));
        continue;
      }
      // The tangent of half the bend, up to a right angle; either run may also be set upright.
      const double turn = length_of(moved(directions[i], -1, directions[i - 1]));
      const double ahead = length_of(moved(directions[i], 1, directions[i - 1]));
      overruns[i] = radius * ((turn < ahead ? turn / ahead : 1) + 2 * Figure::least_tilt);
    }
    for (std::size_t i = 0; i < directions.size(); ++i) {
      pieces_.push_back(
          figure_of(Cylinder{moved(route[i], -overruns[i], directions[i]),
                             moved(route[i + 1], overruns[i + 1], directions[i]), radius},
                    name));
    }
    std::vector<Region> regions;
    for (const Figure& piece : pieces_) {
      regions.push_back(piece.bounds);
      include(bounds, piece.bounds);
    }
    tree = RegionTree{regions};
    girths.fill(radius);
    add_end(pieces_[pieces_.size() - directions.size()], route.front());
    add_end(pieces_.back(), route.back());
  }

  [[nodiscard]] bool reaches(std::uint32_t piece, const Region& cell) const override {
    return meet(pieces_[piece].bounds, cell) && pieces_[piece].cover_of(cell) != Cover::none;
  }

  [[nodiscard]] int winding_in(const Region& /*cell*/) const override { return 0; }

  [[nodiscard]] Cover cover_of(const Near& nearby) const override {
    for (const std::uint32_t piece : nearby.pieces) {
      if (pieces_[piece].cover_of(nearby.cell) == Cover::whole) return Cover::whole;
    }
    return nearby.pieces.empty() ? Cover::none : Cover::part;
  }

  [[nodiscard]] unsigned varying_axes(const Near& nearby) const override {
    unsigned axes = 0;
    for (const std::uint32_t piece : nearby.pieces)
      axes |= pieces_[piece].varying_axes(nearby.cell);
    return axes;
  }

  [[nodiscard]] unsigned steep_axis(const Near& nearby) const override {
    return nearby.pieces.size() == 1 ? pieces_[nearby.pieces[0]].steep_axis(nearby.cell) : 0;
  }

  void find_chords(const Near& nearby, std::size_t axis, const Point<3>& point,
                   std::vector<Chord>& chords) const override {
    chords.clear();
    for (const std::uint32_t piece : nearby.pieces) {
      Chord chord = pieces_[piece].chord(axis, point, pieces_[piece].flats_in(nearby.cell));
      for (WallName& wall : chord.walls) wall.piece = piece;
      if (!chord.along.is_empty()) chords.push_back(chord);
    }
    std::sort(chords.begin(), chords.end(),
              [](const Chord& one, const Chord& other) { return one.along.low < other.along.low; });
    std::size_t count = 0;
    for (const Chord& next : chords) {
      if (count == 0 || next.along.low > chords[count - 1].along.high) {
        chords[count++] = next;
      } else if (Chord& last = chords[count - 1]; next.along.high > last.along.high) {
        last.along.high = next.along.high;
        last.walls[1] = next.walls[1];
      }
    }
    chords.resize(count);
  }

  Smoothness add_kinks(const Near& nearby, std::size_t axis, const Region& part,
                       std::vector<double>& places) const override {
    // Of many pieces, most walls lie within the others.
    constexpr std::size_t most_pieces = 3;
    if (nearby.pieces.size() > most_pieces) {
      add_crossings(nearby, axis, part, places);
    } else {
      for (const std::uint32_t piece : nearby.pieces)
        pieces_[piece].add_kinks(axis, part, pieces_[piece].flats_in(nearby.cell), places);
    }
    return Smoothness::round;
  }

  [[nodiscard]] WallOffset offset(WallName wall, const Point<3>& point) const override {
    return pieces_[wall.piece].offset(wall.number, point);
  }

  void add_spans(const Ray& ray, std::vector<RaySpan>& spans) const override {
    tree.for_each_passing([&](const Region& box) { return ray.meets(box, everywhere[0]); },
                          [&](std::uint32_t piece) { pieces_[piece].add_spans(ray, spans); });
  }

  [[nodiscard]] const Figure* round_piece(std::uint32_t piece) const override {
    return &pieces_[piece];
  }

 private:
  void add_end(const Figure& run, const Point<3>& end) {
    for (const FlatFace& face : run.flat_faces()) {
      if (face.place() == end[face.axis]) faces.push_back(face);
    }
  }

  std::vector<Figure> pieces_;
};

template <class>
Figure figure_of(const Tube& tube, const char* name) {
  constexpr double straight = 1e-6;  // radians; a slighter bend's walls are too close to tell apart
  constexpr double same_point = 1e-11;  // of the radius
  std::vector<Point<3>> route;
  for (const Point<3>& point : tube.route) {
    round_figure(point, tube.radius, name);  // which checks them
    if (!route.empty() && length_of(moved(point, -1, route.back())) <= same_point * tube.radius)
      continue;
    if (route.size() >= 2 &&
        length_of(moved(unit_along(moved(point, -1, route.back())), -1,
                        unit_along(moved(route.back(), -1, route[route.size() - 2])))) < straight)
      route.pop_back();
    route.push_back(point);
  }
  if (route.size() < 2)
    fail("the route of \"", name, "\" needs at least 2 different points, but has ", route.size());
  if (route.size() == 2) return figure_of(Cylinder{route[0], route[1], tube.radius}, name);
  const auto hull = std::make_shared<const TubeHull>(route, tube.radius, name);
  return {.bounds = hull->bounds, .hull = hull};
}

}  // namespace calor::detail
