#pragma once

#include <calor/io/text.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>

namespace calor::detail {
namespace drawing {

using Colour = std::array<unsigned char, 3>;

/// The sRGB colour of a lightness, a chroma and a hue in degrees in Ottosson's Oklab (2020), where
/// equal distances look equal.
inline Colour oklab_colour(double lightness, double chroma, double hue) {
  const double a = chroma * std::cos(hue * std::numbers::pi / 180);
  const double b = chroma * std::sin(hue * std::numbers::pi / 180);
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  const auto encoded = [](double linear) {
    const double value =
        linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
    return static_cast<unsigned char>(std::lround(255 * std::clamp(value, 0.0, 1.0)));
  };
  return {encoded(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          encoded(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          encoded(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

inline constexpr std::size_t heat_levels = 253;  // which leaves a byte room for three more

/// From dark blue through red to pale yellow. Lightness and hue rise evenly, so it also reads in
/// grey.
inline Colour heat_colour(std::size_t level) {
  const double share = static_cast<double>(level) / (heat_levels - 1);
  return oklab_colour(0.32 + 0.61 * share, 0.115 + 0.035 * std::sin(std::numbers::pi * share),
                      270 + 195 * share);
}

/// Hues that follow each other by the golden angle never repeat. Spaces are pale.
inline Colour part_colour(std::size_t row, bool is_solid) {
  const double hue = 230 + 137.5 * static_cast<double>(row);
  return is_solid ? oklab_colour(0.78 - 0.1 * static_cast<double>(row % 2), 0.1, hue)
                  : oklab_colour(0.94, 0.025, hue);
}

inline Colour trace_colour(std::size_t number) {
  return oklab_colour(number % 10 < 5 ? 0.55 : 0.72, 0.15,
                      255 + 137.5 * static_cast<double>(number));
}

inline std::string css_of(const Colour& colour) {
  std::string text = "#";
  for (const unsigned char part : colour)
    append(text, std::string{"0123456789abcdef"[part / 16], "0123456789abcdef"[part % 16]});
  return text;
}

}  // namespace drawing
}  // namespace calor::detail
