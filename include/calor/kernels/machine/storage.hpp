#pragma once

#include <calor/core/error.hpp>
#include <calor/core/holders.hpp>

#include <cstddef>
#include <cstring>
#include <new>
#include <utility>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace calor::detail {

inline constexpr std::size_t cache_line = 64;  // bytes

/// Smaller blocks do not start on a cache line, since asking for that makes them several times as
/// slow to allocate.
inline constexpr std::size_t least_aligned = 1024;  // bytes

/// The part of a `Buffer` that is the same whatever is in it, so that its code is compiled once.
/// `width` is the size of a value in bytes, and values are moved as bytes.
class Storage {
 public:
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 protected:
  Storage() = default;

  CALOR_APART Storage(Storage&& other) noexcept
      : block_{other.block_}, bytes_{other.bytes_}, size_{other.size_} {
    other.block_ = nullptr;
    other.bytes_ = other.size_ = 0;
  }
  CALOR_APART Storage& operator=(Storage&& other) noexcept {
    Storage{std::move(other)}.swap_with(*this);
    return *this;
  }
  CALOR_APART ~Storage() {
    if (block_ != nullptr) release();
  }

  void swap_with(Storage& other) noexcept {
    swap_plain(block_, other.block_);
    swap_plain(bytes_, other.bytes_);
    swap_plain(size_, other.size_);
  }

  /// For `count` values in all.
  CALOR_LAZY
  CALOR_APART void make_room(std::size_t count, std::size_t width);

  /// The values must not be its own.
  CALOR_APART void copy_from(const void* values, std::size_t count, std::size_t width) {
    size_ = 0;
    if (count * width > bytes_) make_room(count, width);
    if (count > 0) std::memcpy(block_, values, count * width);
    size_ = count;
  }

  /// Puts them before the value at `place`. They must not be its own.
  CALOR_APART void copy_into(std::size_t place, const void* values, std::size_t count,
                             std::size_t width) {
    if (count == 0) return;
    if ((size_ + count) * width > bytes_) make_room(size_ + (count > size_ ? count : size_), width);
    char* const gap = static_cast<char*>(block_) + place * width;
    std::memmove(gap + count * width, gap, (size_ - place) * width);
    std::memcpy(gap, values, count * width);
    size_ += count;
  }

  void* block_ = nullptr;
  std::size_t bytes_ = 0;
  std::size_t size_ = 0;  // values

 private:
  static constexpr std::size_t large_page = std::size_t{2} << 20U;

  static std::align_val_t alignment_of(std::size_t bytes) {
    return std::align_val_t{bytes >= large_page ? large_page : cache_line};
  }

  void release() const {
    if (bytes_ < least_aligned) {
      ::operator delete(block_);
    } else {
      ::operator delete(block_, alignment_of(bytes_));
    }
  }
};

template <class>
CALOR_APART void Storage::make_room(std::size_t count, std::size_t width) {
  if (count == 0 || (block_ != nullptr && count <= bytes_ / width)) return;
  const std::size_t bytes = count * width;
  void* larger = nullptr;
  if (count < least_aligned && bytes < least_aligned) {
    larger = ::operator new(bytes, std::nothrow);
  } else if (count <= (~std::size_t{0} >> 1U) / width) {
    larger = ::operator new(bytes, alignment_of(bytes), std::nothrow);
  }
  if (larger == nullptr)
    fail("out of memory: an array of ", count, " values needs ", bytes, " bytes; use fewer cells");
#ifdef MADV_HUGEPAGE
  // Large pages spare a large field most of its address translations and page faults.
  if (bytes >= large_page) madvise(larger, bytes, MADV_HUGEPAGE);
#endif
  if (block_ != nullptr) {
    std::memcpy(larger, block_, size_ * width);
    release();
  }
  block_ = larger;
  bytes_ = bytes;
}

#ifdef CALOR_COMPILED
extern template void Storage::make_room<void>(std::size_t, std::size_t);
#endif

}  // namespace calor::detail
