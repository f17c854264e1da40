#include <calor/kernels/dense/rising_order.hpp>

#include <cstddef>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("rising_order sorts by value, and then by place") {
  CHECK(detail::rising_order({2, -1, 2, 0, -1}) == std::vector<std::size_t>{1, 4, 3, 0, 2});
}
