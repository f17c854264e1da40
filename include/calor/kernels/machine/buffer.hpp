#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <new>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace calor::detail {

inline constexpr std::size_t cache_line = 64;  // bytes

/// Smaller blocks do not start on a cache line, since asking for that makes them several times as
/// slow to allocate.
inline constexpr std::size_t least_aligned = 1024;  // bytes

/// Starts a block on a cache line, or a large one on a large page, and reports a failed allocation
/// as an `Error`.
template <class Value>
struct FieldAllocator {
  using value_type = Value;

  FieldAllocator() = default;
  template <class Other>
  explicit FieldAllocator(const FieldAllocator<Other>& /*other*/) {}

  [[nodiscard]] static Value* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    void* const block = bytes < least_aligned
                            ? ::operator new(bytes, std::nothrow)
                            : ::operator new(bytes, alignment_of(bytes), std::nothrow);
    if (block == nullptr)
      fail("out of memory: an array of ", count, " values needs ", bytes,
           " bytes; use fewer cells");
#ifdef MADV_HUGEPAGE
    // Large pages spare a large field most of its address translations and page faults.
    if (bytes >= large_page) madvise(block, bytes, MADV_HUGEPAGE);
#endif
    if (bytes >= 2 * large_page) touch_pages(static_cast<char*>(block), bytes);
    return static_cast<Value*>(block);
  }

  static void deallocate(Value* block, std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    if (bytes < least_aligned) {
      ::operator delete(block);
    } else {
      ::operator delete(block, alignment_of(bytes));
    }
  }

  friend bool operator==(FieldAllocator, FieldAllocator) = default;

 private:
  static constexpr std::size_t large_page = std::size_t{2} << 20U;

  /// The system clears fresh memory for the thread that first writes to it, so all threads share
  /// that.
  static void touch_pages(char* block, std::size_t bytes) {
    constexpr std::size_t small_page = 4096;
    const std::size_t workers = std::min(workers_for(bytes), bytes / large_page);
    if (workers == 1) return;
    share_blocks(bytes, large_page, workers, [&](IndexRange part) {
      for (std::size_t byte = part.begin; byte < part.end; byte += small_page) block[byte] = 0;
    });
  }

  static std::align_val_t alignment_of(std::size_t bytes) {
    return std::align_val_t{bytes >= large_page ? large_page : cache_line};
  }
};

/// A number for each cell, which kernels read a pack at a time. Other lists are plain vectors.
template <class Value>
using Buffer = std::vector<Value, FieldAllocator<Value>>;

}  // namespace calor::detail
