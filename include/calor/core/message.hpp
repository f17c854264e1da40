#pragma once

#include <calor/core/compiler.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <string_view>

namespace calor::detail {

/// A number to print with `digits` significant digits.
struct Rounded {
  double value = 0;
  int digits = 6;
};

/// Builds text with no heap and no locale. Text beyond the capacity is dropped.
class Message {
 public:
  template <class... Parts>
  explicit Message(const Parts&... parts) {
    (append(parts), ...);
  }

  [[nodiscard]] const char* c_str() const { return text_.data(); }

  CALOR_COLD void append(const char* part) {
    for (; *part != 0 && size_ < capacity; ++part) text_[size_++] = *part;
  }

  CALOR_COLD void append(std::string_view part) {
    size_ += part.copy(&text_[size_], capacity - size_);
  }

  /// Prints the shortest digits that read back as the same number, so a limit can be pasted.
  template <std::floating_point Number>
  CALOR_COLD void append(Number number);

  CALOR_LAZY
  CALOR_COLD void append(Rounded number);

  template <std::integral Number>
  void append(Number number) {
    if constexpr (std::signed_integral<Number>) {
      append_whole(static_cast<unsigned long long>(number), number < 0);
    } else {
      append_whole(number, false);
    }
  }

#ifdef CALOR_BARE_METAL
  /// Nine digits, as in 125000000e-8. The library's own conversion would link stdio and the heap.
  void append(double number) {
    if (number - number != 0) return append("not finite");
    int exponent = 0;
    for (; number >= 1e9 || number <= -1e9; ++exponent) number /= 10;
    for (; number != 0 && number < 1e8 && number > -1e8; --exponent) number *= 10;
    append(static_cast<long>(number));
    append("e");
    append(exponent);
  }
#endif

  template <class Number, std::size_t Size>
  CALOR_COLD void append(const std::array<Number, Size>& numbers) {
    for (std::size_t i = 0; i < Size; ++i) {
      append(i == 0 ? "(" : ", ");
      append(numbers[i]);
    }
    append(")");
  }

 private:
  /// A negative number comes as its two's complement.
  CALOR_LAZY
  CALOR_COLD void append_whole(unsigned long long bits, bool is_negative);

  static constexpr std::size_t capacity = 511;
  std::array<char, capacity + 1> text_{};
  std::size_t size_ = 0;
};

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/core/number_text.hpp>
#endif
