#include <calor/kernels/dense/rising_order.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("rising_order sorts by value, and then by place") {
  Random random{11};
  for (std::size_t size = 0; size < 60; ++size) {
    std::vector<double> values(size);
    for (double& value : values) value = static_cast<double>(random.count(0, 12)) - 6;
    std::vector<std::size_t> places(size);
    std::iota(places.begin(), places.end(), std::size_t{0});
    std::ranges::sort(places, {},
                      [&](std::size_t place) { return std::pair{values[place], place}; });
    const std::vector<detail::Ranked> order = detail::rising_order(values);
    REQUIRE(order.size() == size);
    for (std::size_t k = 0; k < size; ++k) {
      CHECK(order[k].place == places[k]);
      CHECK(order[k].value == values[places[k]]);
    }
  }
}
