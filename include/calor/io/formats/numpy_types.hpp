#pragma once

#include <calor/core/math.hpp>
#include <calor/io/formats/cell_bytes.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace calor::detail {

/// One of NumPy's types of real numbers.
struct NumpyType {
  char kind = 'f';  // or 'i' for signed, 'u' for unsigned, 'b' for bool
  std::size_t width = 8;
  bool is_big_endian = false;

  /// From a name such as "<f8". It is empty for any other type, and for a long double, whose
  /// layout a file does not tell.
  static std::optional<NumpyType> named(std::string_view name) {
    const bool is_big = name.starts_with('>') || (!name.starts_with('<') && !is_little_endian);
    if (name.find_first_of("<>|=") == 0) name.remove_prefix(1);
    for (const std::string_view known :
         {"f8", "f4", "f2", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1", "b1"}) {
      if (name == known) return NumpyType{name[0], static_cast<std::size_t>(name[1] - '0'), is_big};
    }
    return {};
  }

  [[nodiscard]] double value_at(const char* bytes) const {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < width; ++i)
      bits = bits << 8U | static_cast<unsigned char>(bytes[is_big_endian ? i : width - 1 - i]);
    if (kind == 'b') return bits == 0 ? 0 : 1;
    if (kind == 'u') return static_cast<double>(bits);
    if (kind == 'i') {
      const std::size_t spare = 64 - 8 * width;
      return static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
    }
    if (width == 8) return std::bit_cast<double>(bits);
    if (width == 4)
      return static_cast<double>(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
    return half_precision(bits);
  }

 private:
  /// IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
  static double half_precision(std::uint64_t bits) {
    const auto exponent = static_cast<int>(bits >> 10U & 0x1fU);
    const std::uint64_t fraction = bits & 0x3ffU;
    if (exponent == 0x1f)
      return std::bit_cast<double>((bits >> 15U << 11U | 0x7ffU) << 52U | fraction << 42U);
    const double size = exponent == 0
                            ? std::ldexp(static_cast<double>(fraction), -24)
                            : std::ldexp(static_cast<double>(fraction | 0x400U), exponent - 25);
    return bits >> 15U == 0 ? size : -size;
  }
};

}  // namespace calor::detail
