#pragma once

#include <calor/core/message.hpp>

#include <array>
#include <charconv>

// The members of `Message` that print numbers. `calor::compiled` holds them.
namespace calor::detail {

template <std::floating_point Number>
CALOR_COLD void Message::append(Number number) {
  std::array<char, 48> digits{};
  std::to_chars(digits.data(), digits.data() + 47, number);
  append(digits.data());
}

template <class>
CALOR_COLD void Message::append(Rounded number) {
  std::array<char, 48> digits{};
  std::to_chars(digits.data(), digits.data() + 47, number.value, std::chars_format::general,
                number.digits);
  append(digits.data());
}

template <class>
CALOR_COLD void Message::append_whole(unsigned long long bits, bool is_negative) {
  if (is_negative) append("-");
  const unsigned long long size = is_negative ? 0 - bits : bits;
  if (size >= 10) append_whole(size / 10, false);
  if (size_ < capacity) text_[size_++] = static_cast<char>('0' + size % 10);
}

}  // namespace calor::detail
