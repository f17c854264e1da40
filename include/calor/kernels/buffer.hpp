#pragma once

#include <calor/core/error.hpp>

#include <cstddef>
#include <new>
#include <type_traits>
#include <vector>

namespace calor::detail {

inline constexpr std::size_t cache_line = 64;  // bytes

/// Aligns an array to a cache line, and reports a failed allocation as an `Error`.
template <class Value>
struct AlignedAllocator {
  using value_type = Value;
  using is_always_equal = std::true_type;

  AlignedAllocator() = default;
  template <class Other>
  explicit AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

  [[nodiscard]] Value* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    void* block = ::operator new(bytes, std::align_val_t{cache_line}, std::nothrow);
    if (block == nullptr) {
      fail("out of memory: an array of ", count, " values needs ", bytes,
           " bytes; use fewer cells");
    }
    return static_cast<Value*>(block);
  }

  void deallocate(Value* values, std::size_t /*count*/) noexcept {
    ::operator delete(values, std::align_val_t{cache_line});
  }

  friend bool operator==(AlignedAllocator /*left*/, AlignedAllocator /*right*/) { return true; }
};

/// The storage of every field and work array.
template <class Value>
using Buffer = std::vector<Value, AlignedAllocator<Value>>;

}  // namespace calor::detail
