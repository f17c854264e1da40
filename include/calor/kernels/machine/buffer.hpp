#pragma once

#include <calor/core/error.hpp>

#include <concepts>
#include <cstddef>
#include <cstring>
#include <initializer_list>
#include <new>
#include <type_traits>
#include <utility>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace calor::detail {

inline constexpr std::size_t cache_line = 64;  // bytes

/// The memory of a `Buffer`, whatever is in it.
struct Storage {
  static constexpr std::size_t large_page = std::size_t{2} << 20U;

  static std::align_val_t alignment_for(std::size_t bytes) {
    return std::align_val_t{bytes >= large_page ? large_page : cache_line};
  }

  CALOR_APART static void* allocate(std::size_t count, std::size_t size) {
    const std::size_t bytes = count * size;
    void* const block = count > (~std::size_t{0} >> 1U) / size
                            ? nullptr
                            : ::operator new(bytes, alignment_for(bytes), std::nothrow);
    if (block == nullptr) {
      fail("out of memory: an array of ", count, " values needs ", bytes,
           " bytes; use fewer cells");
    }
#ifdef MADV_HUGEPAGE
    // Large pages spare a large field most of its address translations and page faults.
    if (bytes >= large_page) madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
  }

  CALOR_APART static void release(void* block, std::size_t bytes) noexcept {
    if (block != nullptr) ::operator delete(block, alignment_for(bytes));
  }
};

/// The storage of every field, and of the lists that every program builds. It is a `std::vector`
/// that starts on a cache line and reports a failed allocation as an `Error`. It also compiles a
/// few functions for each type of value, where that compiles some seventy.
template <class Value>
class Buffer {
 public:
  using value_type = Value;
  using iterator = Value*;
  using const_iterator = const Value*;

  Buffer() = default;
  explicit Buffer(std::size_t count) : Buffer() { resize(count); }
  Buffer(std::size_t count, const Value& value) : Buffer() { assign(count, value); }
  template <class Other>
  Buffer(const Other* first, const Other* last) : Buffer() {
    assign(first, last);
  }
  Buffer(std::initializer_list<Value> values) : Buffer() { assign(values.begin(), values.end()); }

  Buffer(const Buffer& other) : Buffer() { assign(other.begin(), other.end()); }
  Buffer(Buffer&& other) noexcept
      : values_{other.values_}, size_{other.size_}, capacity_{other.capacity_} {
    other.values_ = nullptr;
    other.size_ = other.capacity_ = 0;
  }
  /// Keeps its memory if that is enough.
  Buffer& operator=(const Buffer& other) {
    if (this != &other) assign(other.begin(), other.end());
    return *this;
  }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(static_cast<Buffer&&>(other)).swap(*this);
    return *this;
  }
  CALOR_APART ~Buffer() {
    if constexpr (!is_plain()) clear();
    Storage::release(values_, capacity_ * sizeof(Value));
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Value* data() { return values_; }
  [[nodiscard]] const Value* data() const { return values_; }
  [[nodiscard]] Value* begin() { return values_; }
  [[nodiscard]] const Value* begin() const { return values_; }
  [[nodiscard]] Value* end() { return values_ + size_; }
  [[nodiscard]] const Value* end() const { return values_ + size_; }
  [[nodiscard]] Value& front() { return (*this)[0]; }
  [[nodiscard]] const Value& front() const { return (*this)[0]; }
  [[nodiscard]] Value& back() { return (*this)[size_ - 1]; }
  [[nodiscard]] const Value& back() const { return (*this)[size_ - 1]; }

#ifdef _GLIBCXX_ASSERTIONS
#define CALOR_CHECK_INDEX(index) ((index) < size_ ? (index) : (stop(), 0U))
#else
#define CALOR_CHECK_INDEX(index) (index)
#endif
  Value& operator[](std::size_t index) { return values_[CALOR_CHECK_INDEX(index)]; }
  const Value& operator[](std::size_t index) const { return values_[CALOR_CHECK_INDEX(index)]; }
#undef CALOR_CHECK_INDEX

  void swap(Buffer& other) noexcept {
    Value* const values = values_;
    values_ = other.values_;
    other.values_ = values;
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  void clear() noexcept {
    if constexpr (is_plain()) size_ = 0;
    while (size_ > 0) pop_back();
  }

  void pop_back() noexcept { values_[--size_].~Value(); }

  void push_back(Value value) {
    if (size_ == capacity_) reserve(2 * size_ + 1);
    ::new (values_ + size_) Value(static_cast<Value&&>(value));
    ++size_;
  }

  template <class... Arguments>
  Value& emplace_back(Arguments&&... arguments) {
    push_back(Value(static_cast<Arguments&&>(arguments)...));
    return back();
  }

  void resize(std::size_t count, const Value& value) {
    while (size_ > count) pop_back();
    while (size_ < count) push_back(value);
  }

  CALOR_APART void resize(std::size_t count) {
    if (count > capacity_) reserve(count > 2 * size_ ? count : 2 * size_);
    if constexpr (std::is_arithmetic_v<Value>) {
      if (count > size_) std::memset(values_ + size_, 0, (count - size_) * sizeof(Value));
      size_ = count;
    } else {
      while (size_ > count) pop_back();
      for (; size_ < count; ++size_) ::new (values_ + size_) Value();
    }
  }

  CALOR_APART void assign(std::size_t count, Value value)
    requires std::is_trivially_copyable_v<Value>
  {
    size_ = 0;
    reserve(count);
    for (Value *next = values_, *const last = next + count; next < last; ++next)
      ::new (next) Value(value);
    size_ = count;
  }

  /// The values must not be its own.
  template <class Other>
  CALOR_APART void assign(const Other* first, const Other* last) {
    clear();
    const auto count = static_cast<std::size_t>(last - first);
    reserve(count);
    if constexpr (is_plain() && std::same_as<Other, Value>) {
      if (count > 0) std::memcpy(values_, first, count * sizeof(Value));
      size_ = count;
    } else {
      for (; size_ < count; ++size_)
        ::new (values_ + size_) Value(static_cast<Value>(first[size_]));
    }
  }

  /// Moving a value must not throw.
  CALOR_APART void reserve(std::size_t count) {
    if (count <= capacity_) return;
    auto* const larger = static_cast<Value*>(Storage::allocate(count, sizeof(Value)));
    if constexpr (is_plain()) {
      if (size_ > 0) std::memcpy(larger, values_, size_ * sizeof(Value));
    } else {
      for (std::size_t i = 0; i < size_; ++i) {
        ::new (larger + i) Value(static_cast<Value&&>(values_[i]));
        values_[i].~Value();
      }
    }
    Storage::release(values_, capacity_ * sizeof(Value));
    values_ = larger;
    capacity_ = count;
  }

 private:
  static constexpr bool is_plain() { return std::is_trivially_copyable_v<Value>; }

  Value* values_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace calor::detail
