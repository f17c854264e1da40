#pragma once

#include <calor/core/error.hpp>

#include <cstddef>
#include <new>
#include <type_traits>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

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

  [[nodiscard]] CALOR_APART Value* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    void* block = ::operator new(bytes, alignment_for(count), std::nothrow);
    if (block == nullptr) {
      fail("out of memory: an array of ", count, " values needs ", bytes,
           " bytes; use fewer cells");
    }
#ifdef MADV_HUGEPAGE
    // Large pages spare a large field most of its address translations and page faults.
    if (bytes >= large_page) madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return static_cast<Value*>(block);
  }

  void deallocate(Value* values, std::size_t count) noexcept {
    ::operator delete(values, alignment_for(count));
  }

  static constexpr std::size_t large_page = std::size_t{2} << 20U;

  static std::align_val_t alignment_for(std::size_t count) {
    return std::align_val_t{count * sizeof(Value) >= large_page ? large_page : cache_line};
  }

  friend bool operator==(AlignedAllocator /*left*/, AlignedAllocator /*right*/) { return true; }
};

/// The storage of every field and work array.
template <class Value>
using Buffer = std::vector<Value, AlignedAllocator<Value>>;

}  // namespace calor::detail
