#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "support/allocations.hpp"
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
    const std::size_t action = random.count(0, 11);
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
    } else if (action == 4) {
      buffer.resize(count, value_for(turn));
      twin.resize(count, value_for(turn));
    } else if (action == 5) {
      buffer.truncate(count);
      twin.resize(std::min(count, twin.size()));
    } else if (action == 6 && !twin.empty()) {
      buffer.assign(count, buffer.back());
      twin = std::vector<Value>(count, twin.back());
    } else if (action == 7) {
      const auto is_low = [&](const Value& value) { return value < value_for(turn / 2); };
      buffer.drop_if(is_low);
      std::erase_if(twin, is_low);
    } else {
      buffer.push_back(value_for(turn));
      twin.push_back(value_for(turn));
    }
    REQUIRE(std::equal(buffer.begin(), buffer.end(), twin.begin(), twin.end()));
  }
}

}  // namespace

TEST_CASE("a buffer holds what a vector would") {
  compare_with_vector([](std::size_t turn) { return static_cast<double>(turn); });
  // A short string points into itself, and a long one owns memory.
  compare_with_vector([](std::size_t turn) { return std::string(turn % 30, 'x'); });
}

TEST_CASE("a buffer of 1 KiB or more starts on a cache line, however it grew") {
  detail::Buffer<double> grown(127);
  for (std::size_t count = 128; count < 600; ++count) {
    grown.push_back(1);
    const detail::Buffer<double> copy = grown;
    CHECK(reinterpret_cast<std::uintptr_t>(grown.data()) % detail::cache_line == 0);
    CHECK(reinterpret_cast<std::uintptr_t>(copy.data()) % detail::cache_line == 0);
  }
}

TEST_CASE("a buffer doubles, in whichever way it grows") {
  const auto allocations_to_grow = [](const auto& add_one) {
    detail::Buffer<double> buffer;
    const std::size_t before = allocations().count;
    while (buffer.size() < 1024) add_one(buffer);
    return allocations().count - before;
  };
  // Room for 1, 2, 4 and so on to 1024.
  CHECK(allocations_to_grow([](auto& list) { list.push_back(1); }) <= 11);
  CHECK(allocations_to_grow([](auto& list) { list.insert(0, 1.0); }) <= 11);
  CHECK(allocations_to_grow([](auto& list) { list.resize(list.size() + 1); }) <= 11);
  CHECK(allocations_to_grow([](auto& list) { list.resize(list.size() + 1, 1); }) <= 11);
}

TEST_CASE("a buffer takes values at any place") {
  Random random{6};
  detail::Buffer<std::size_t> buffer;
  std::vector<std::size_t> twin;
  for (std::size_t turn = 0; turn < 60; ++turn) {
    std::vector<std::size_t> more(random.count(0, 9));
    std::iota(more.begin(), more.end(), 10 * turn);
    const std::size_t place = random.count(0, twin.size());
    buffer.insert(place, more);
    twin.insert(twin.begin() + static_cast<std::ptrdiff_t>(place), more.begin(), more.end());
    REQUIRE(detail::vector_of(buffer) == twin);
  }
  detail::Buffer<std::size_t> longer = buffer;
  CHECK(longer == buffer);
  longer.append(std::array<std::size_t, 1>{7});
  CHECK(longer.back() == 7);
  CHECK_FALSE(longer == buffer);
}

TEST_CASE("a buffer whose bytes overflow is refused, and keeps its values") {
  detail::Buffer<double> buffer{1.0, 2.0};
  check_error([&] { buffer.reserve(std::size_t{1} << 61U); }, {"out of memory"});
  CHECK(buffer.back() == 2);
}

TEST_CASE("a value goes between others only where it is clear of them") {
  detail::Buffer<double> values{0.0, 1.0};
  for (const double value : {-1.0, 0.0625, 0.5, 0.375, 0.625, 0.25, 0.9375, 2.0})
    detail::insert_between(values, value, 0.125);
  CHECK(detail::vector_of(values) == std::vector{0.0, 0.25, 0.5, 1.0});
}
