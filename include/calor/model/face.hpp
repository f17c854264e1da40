#pragma once

#include <array>
#include <cstddef>

namespace calor {

/// The sides of a body. Axes are x, y and z in the order in which the grid lists them.
enum class Face : unsigned char { x_low, x_high, y_low, y_high, z_low, z_high };

namespace detail {

constexpr std::size_t number_of(Face face) { return static_cast<std::size_t>(face); }
constexpr std::size_t axis_of(Face face) { return number_of(face) / 2; }

/// 0 for a low face and 1 for a high one.
constexpr std::size_t side_of(Face face) { return number_of(face) % 2; }

constexpr Face face_of(std::size_t axis, std::size_t side) {
  return static_cast<Face>(2 * axis + side);
}

constexpr Face opposite(Face face) { return face_of(axis_of(face), 1 - side_of(face)); }

constexpr const char* name_of(Face face) {
  constexpr std::array names{"x_low", "x_high", "y_low", "y_high", "z_low", "z_high"};
  return number_of(face) < names.size() ? names[number_of(face)] : "(unknown)";
}

constexpr const char* axis_name(std::size_t axis) { return std::array{"x", "y", "z"}[axis]; }

}  // namespace detail
}  // namespace calor
