#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/core/checks.hpp>
#include <calor/model/shapes.hpp>

#include <array>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace calor {

/// What a closed surface of triangles encloses. It may have several pieces, and cavities. It never
/// changes, and copies are cheap.
class Polyhedron {
 public:
  /// The corners are in m, and may run in either sense.
  explicit Polyhedron(std::vector<std::array<Point<3>, 3>> triangles)
      : hull_{detail::hull_of(std::move(triangles), {}, "the surface of a Polyhedron")} {}

  /// The smallest box around it.
  [[nodiscard]] Box<3> bounds() const {
    const auto& [x, y, z] = hull_->bounds;
    return {{x.low, y.low, z.low}, {x.high, y.high, z.high}};
  }

 private:
  explicit Polyhedron(std::shared_ptr<const detail::Hull> hull) : hull_{std::move(hull)} {}

  friend Polyhedron read_stl(const std::filesystem::path& path, double metres_per_unit);
  friend detail::Figure figure_of(const Polyhedron& shape, const char* /*name*/) {
    return {.bounds = shape.hull_->bounds, .hull = shape.hull_};
  }

  std::shared_ptr<const detail::Hull> hull_;
};

/// Reads a binary or a text file of up to two million triangles. STL has no unit, so it must be
/// given: 1e-3 for a part that was drawn in mm.
[[nodiscard]] inline Polyhedron read_stl(const std::filesystem::path& path,
                                         double metres_per_unit) {
  detail::require_positive(metres_per_unit, "the length of an STL file's unit (m)");
  return Polyhedron{detail::hull_in_stl(path, metres_per_unit)};
}

}  // namespace calor
