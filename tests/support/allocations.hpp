#pragma once

#include <cstddef>

namespace test {

/// What the whole program has asked of the heap so far.
struct Allocations {
  std::size_t count;
  std::size_t bytes;
};

Allocations allocations();

}  // namespace test
