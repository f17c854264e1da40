#pragma once

#include <calor/core/interval.hpp>
#include <calor/io/text.hpp>
#include <calor/network/mesh.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

// Numbers and names as people read them.
namespace calor::detail {

template <class... Parts>
std::string joined_text(const Parts&... parts) {
  std::string text;
  append(text, parts...);
  return text;
}

inline std::string digits_of(double value, int digits) {
  return Message{Rounded{value == 0 ? 0 : value, digits}}.c_str();
}

inline std::string with_decimals(double value, int decimals) {
  constexpr double most_in_full = 1e12;
  if (magnitude(value) >= most_in_full) return digits_of(value, 6);
  std::array<char, 48> digits{};
  const std::string text(
      digits.data(),
      std::to_chars(digits.data(), &digits.back(), value, std::chars_format::fixed, decimals).ptr);
  return text.find_first_not_of("-0.") == std::string::npos ? text.substr(text[0] == '-' ? 1 : 0)
                                                            : text;
}

/// Whether the numbers of a range differ only as rounding and a solver's tolerance make them.
inline bool is_level(const Interval& range) { return range.width() <= 1e-9 * range.size(); }

/// Enough to show four digits of a range's width.
inline int decimals_for(const Interval& range) {
  if (is_level(range)) return 2;
  return std::clamp(3 - static_cast<int>(std::floor(std::log10(range.width()))), 1, 15);
}

/// A part's name may hold anything. What is no printable UTF-8 becomes a replacement character.
inline std::string printable(std::string_view name) {
  std::string text;
  while (!name.empty()) {
    const auto character = first_character(name);
    const std::size_t length = character ? character->length : 1;
    text += character && !is_control(character->code) ? name.substr(0, length) : "\xef\xbf\xbd";
    name.remove_prefix(length);
  }
  return text;
}

inline std::size_t letters_in(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

inline const char* name_of_axis(const Mesh& mesh, std::size_t axis) {
  if (mesh.curvature() == Curvature::none) return axis_name(axis);
  return axis == 0 ? "r" : "z";
}

/// The unit that suits a body's coordinates.
struct LengthUnit {
  explicit LengthUnit(const Mesh& mesh) {
    double size = 0;
    for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
      size = std::max(size, mesh.axis(axis).range().size());
    if (size >= 1) return;
    per_metre = size < 1e-3 ? 1e6 : 1e3;
    name = size < 1e-3 ? "\xc2\xb5m" : "mm";
  }

  double per_metre = 1;
  const char* name = "m";
};

/// As "x = 12.5 mm", with enough digits to tell a place in a body that lies far from the origin.
inline std::string place_along(const Mesh& mesh, std::size_t axis, double place) {
  const LengthUnit unit{mesh};
  const Interval range = mesh.axis(axis).range();
  const int digits = 4 + static_cast<int>(std::log10(std::max(1.0, range.size() / range.width())));
  const double shown = magnitude(place) < 1e-8 * range.width() ? 0 : place * unit.per_metre;
  return joined_text(name_of_axis(mesh, axis), " = ", digits_of(shown, digits), " ", unit.name);
}

inline std::string place_in(const Mesh& mesh, const Point<3>& point) {
  std::string text;
  for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
    append(text, axis == 0 ? "" : ", ", place_along(mesh, axis, point[axis]));
  return text;
}

}  // namespace calor::detail
