#include <calor/kernels/machine/threads.hpp>

#include <doctest/doctest.h>

#include <cstddef>
#include <vector>

TEST_CASE("workers that share blocks visit each item once") {
  using namespace calor::detail;
  for (const std::size_t workers : {1U, 2U, 3U, 7U}) {
    std::vector<int> visits(1001);
    share_blocks(visits.size(), /*block=*/200, workers, [&](IndexRange range) {
      for (std::size_t item = range.begin; item < range.end; ++item) ++visits[item];
    });
    CHECK(visits == std::vector<int>(1001, 1));
  }
}
