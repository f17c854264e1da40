#pragma once

#include <calor/kernels/machine/window.hpp>
#include <calor/model/detail/cell_geometry.hpp>
#include <calor/model/grid.hpp>

#include <array>
#include <cstddef>
#include <memory>

namespace calor::detail {

/// An axis of either kind.
class AnyAxis {
 public:
  AnyAxis() = default;
  explicit AnyAxis(const Axis& even) : even_{even} {}
  explicit AnyAxis(const GradedAxis& graded)
      : graded_{std::make_shared<const GradedAxis>(graded)} {}

  [[nodiscard]] bool is_even() const { return !graded_; }
  [[nodiscard]] double length() const { return edge(cells()) - edge(0); }
  [[nodiscard]] std::size_t cells() const { return graded_ ? graded_->cells() : even_.cells(); }
  [[nodiscard]] double edge(std::size_t i) const {
    return graded_ ? graded_->edge(i) : even_.edge(i);
  }
  [[nodiscard]] double centre(std::size_t i) const {
    return graded_ ? graded_->centre(i) : even_.centre(i);
  }
  [[nodiscard]] double width(std::size_t i) const {
    return graded_ ? graded_->width(i) : even_.width(i);
  }
  [[nodiscard]] std::size_t cell_at(double position) const {
    return graded_ ? graded_->cell_at(position) : even_.cell_at(position);
  }

 private:
  Axis even_{1.0, 1};
  std::shared_ptr<const GradedAxis> graded_;
};

/// Any grid, as one type. Each axis that it lacks is one cell of 1 m.
struct Mesh : CellGeometry<AnyAxis, 3> {
  template <AnyGrid Cells>
  Mesh(const Cells& grid, const std::array<bool, Cells::dimension>& wraps)
      : CellGeometry{axes_of(grid), grid.curvature()},
        dimension{Cells::dimension},
        periodic{with_axes<3>(wraps)} {}

  Mesh(const std::array<AnyAxis, 3>& axes, std::size_t count, Curvature bend)
      : CellGeometry{axes, bend}, dimension{count}, periodic{} {}

  /// No number comes from a user, so none is checked.
  [[nodiscard]] const AnyAxis& axis(std::size_t number) const { return all_axes()[number]; }

  /// Whether the cells along an axis are all alike.
  [[nodiscard]] bool is_even(std::size_t number) const {
    return axis(number).is_even() && (number > 0 || curvature() == Curvature::none);
  }

  std::size_t dimension;
  std::array<bool, 3> periodic;

 private:
  template <class Cells>
  static std::array<AnyAxis, 3> axes_of(const Cells& grid) {
    std::array<AnyAxis, 3> axes;
    for (std::size_t number = 0; number < Cells::dimension; ++number)
      axes[number] = AnyAxis{grid.axis(number)};
    return axes;
  }
};

struct Network;
using SharedNetwork = std::shared_ptr<const Network>;

/// A point as a message shows it.
inline Message point_text(const Point<3>& point, std::size_t dimension) {
  if (dimension == 1) return Message{with_axes<1>(point)};
  return dimension == 2 ? Message{with_axes<2>(point)} : Message{point};
}

}  // namespace calor::detail
