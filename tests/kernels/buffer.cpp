#include <calor/core/search.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a buffer of 1 KiB or more starts on a cache line, however it grew") {
  detail::Buffer<double> grown(127);
  for (std::size_t count = 128; count < 600; ++count) {
    grown.push_back(1);
    const detail::Buffer<double> copy = grown;
    CHECK(reinterpret_cast<std::uintptr_t>(grown.data()) % detail::cache_line == 0);
    CHECK(reinterpret_cast<std::uintptr_t>(copy.data()) % detail::cache_line == 0);
  }
}

TEST_CASE("a buffer that memory cannot hold is refused, and keeps its values") {
  detail::Buffer<double> buffer{1.0, 2.0};
  check_error([&] { buffer.reserve(std::size_t{1} << 59U); }, {"out of memory"});
  CHECK(buffer.back() == 2);
}

TEST_CASE("a value goes between others only where it is clear of them") {
  std::vector values{0.0, 1.0};
  for (const double value : {-1.0, 0.0625, 0.5, 0.375, 0.625, 0.25, 0.9375, 2.0})
    detail::insert_between(values, value, 0.125);
  CHECK(values == std::vector{0.0, 0.25, 0.5, 1.0});
}
