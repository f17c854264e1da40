// The library's side of core/build.hpp. Its flags are kept as text, which cmake/calor-flags.cmake
// reads from the compiled file. Nothing is run, so that works in a cross build too.

#include <calor/core/compiler.hpp>

#include <array>
#include <cstddef>
#include <string_view>

namespace calor::detail {

/// "calor_flags[<flags> <sanitizer> <threads>]", with the first in binary.
constexpr std::array<char, 64> describe_flags() {
  std::array<char, 64> text{};
  std::size_t length = 0;
  for (const char letter : std::string_view{"calor_flags["}) text[length++] = letter;
  for (int bit = 30; bit >= 0; --bit) text[length++] = (CALOR_FLAGS >> bit) % 2 == 0 ? '0' : '1';
  for (const int digit : {CALOR_SANITIZER, CALOR_THREADS}) {
    text[length++] = ' ';
    text[length++] = static_cast<char>('0' + digit);
  }
  text[length] = ']';
  return text;
}

extern const std::array<char, 64> library_flags;
constinit const std::array<char, 64> library_flags = describe_flags();

extern const char library_anchor;
const char library_anchor = 0;

}  // namespace calor::detail

#ifdef CALOR_MARK
#define CALOR_REFUSE_0(name) [[gnu::used]] thread_local char CALOR_MARK(name, 1);
#define CALOR_REFUSE_1(name) [[gnu::used]] thread_local char CALOR_MARK(name, 0);
#define CALOR_REFUSE(value, name) CALOR_REFUSE_##value(name)
#define CALOR_REFUSE_OTHER_VALUE(bit, value, name) CALOR_REFUSE(value, name)

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
CALOR_FOR_EACH_FLAG(CALOR_REFUSE_OTHER_VALUE)
}
// NOLINTEND(readability-identifier-naming)
#endif
