#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

template <class MakeValue>
void compare_with_vector(const MakeValue& value_for) {
  using Value = decltype(value_for(0U));
  Random random{5};
  detail::Buffer<Value> buffer;
  std::vector<Value> twin;
  for (std::size_t turn = 0; turn < 400; ++turn) {
    const std::size_t count = random.count(0, 40);
    const std::size_t action = random.count(0, 6);
    if (action == 0) {
      buffer.resize(count);
      twin.resize(count);
    } else if (action == 1) {
      twin.assign(count, value_for(turn));
      buffer.assign(twin.data(), twin.data() + count);
    } else if (action == 2) {
      buffer = detail::Buffer<Value>(count);
      twin = std::vector<Value>(count);
    } else if (action == 3) {
      detail::Buffer<Value> copy = buffer;
      copy.reserve(count);
      buffer = std::move(copy);
    } else {
      buffer.push_back(value_for(turn));
      twin.push_back(value_for(turn));
    }
    REQUIRE(std::equal(buffer.begin(), buffer.end(), twin.begin(), twin.end()));
    CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % detail::cache_line == 0);
  }
}

}  // namespace

TEST_CASE("a buffer holds what a vector would, from the start of a cache line") {
  compare_with_vector([](std::size_t turn) { return static_cast<double>(turn); });
  // A short string points into itself, and a long one owns memory.
  compare_with_vector([](std::size_t turn) { return std::string(turn % 30, 'x'); });
}

TEST_CASE("a buffer whose bytes overflow is refused, and keeps its values") {
  detail::Buffer<double> buffer{1.0, 2.0};
  check_error([&] { buffer.reserve(std::size_t{1} << 61U); }, {"out of memory"});
  CHECK(buffer.back() == 2);
}
