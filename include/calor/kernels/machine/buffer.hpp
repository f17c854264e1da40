#pragma once

#include <calor/core/error.hpp>
#include <calor/core/span.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <initializer_list>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace calor::detail {

inline constexpr std::size_t cache_line = 64;  // bytes

/// The memory of a `Buffer`, whatever is in it, so that its code is compiled once.
class Storage {
 public:
  Storage() = default;

  /// For `count` values of `size` bytes.
  CALOR_APART Storage(std::size_t count, std::size_t size) : bytes_{count * size} {
    if (count == 0) return;
    if (count <= (~std::size_t{0} >> 1U) / size)
      block_ = ::operator new(bytes_, alignment(), std::nothrow);
    if (block_ == nullptr) {
      fail("out of memory: an array of ", count, " values needs ", bytes_,
           " bytes; use fewer cells");
    }
#ifdef MADV_HUGEPAGE
    // Large pages spare a large field most of its address translations and page faults.
    if (bytes_ >= large_page) madvise(block_, bytes_, MADV_HUGEPAGE);
#endif
  }

  Storage(Storage&& other) noexcept : block_{other.block_}, bytes_{other.bytes_} {
    other.block_ = nullptr;
    other.bytes_ = 0;
  }
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  CALOR_APART ~Storage() {
    if (block_ != nullptr) ::operator delete(block_, alignment());
  }

  [[nodiscard]] void* block() const { return block_; }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  void swap(Storage& other) noexcept {
    std::swap(block_, other.block_);
    std::swap(bytes_, other.bytes_);
  }

  /// Makes room for `count` values, and keeps the bytes of the first `kept`.
  CALOR_APART void reserve(std::size_t count, std::size_t size, std::size_t kept) {
    if (count <= bytes_ / size) return;
    Storage larger{count, size};
    if (kept > 0) std::memcpy(larger.block_, block_, kept * size);
    swap(larger);
  }

  /// The values must not be its own.
  CALOR_APART void copy_from(const void* values, std::size_t count, std::size_t size) {
    if (count * size > bytes_) reserve(count, size, 0);
    if (count > 0) std::memcpy(block_, values, count * size);
  }

  /// Puts `count` bytes at `place` among the `used` ones. They must not be its own.
  CALOR_APART void insert(std::size_t place, std::size_t used, const void* bytes,
                          std::size_t count) {
    if (count == 0) return;
    if (used + count > bytes_) reserve(used + (count > used ? count : used), 1, used);
    char* const gap = static_cast<char*>(block_) + place;
    std::memmove(gap + count, gap, used - place);
    std::memcpy(gap, bytes, count);
  }

 private:
  static constexpr std::size_t large_page = std::size_t{2} << 20U;

  [[nodiscard]] std::align_val_t alignment() const {
    return std::align_val_t{bytes_ >= large_page ? large_page : cache_line};
  }

  void* block_ = nullptr;
  std::size_t bytes_ = 0;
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
  explicit Buffer(std::size_t count) : Buffer(count, Room{}) { fill_up_to(count); }
  Buffer(std::size_t count, const Value& value) : Buffer() { assign(count, value); }
  template <class Other>
  Buffer(const Other* first, const Other* last) : Buffer() {
    assign(first, last);
  }
  explicit Buffer(Span<const Value> values) : Buffer() { assign(values.begin(), values.end()); }
  Buffer(std::initializer_list<Value> values) : Buffer() { assign(values.begin(), values.end()); }

  Buffer(const Buffer& other) : Buffer() { assign(other.begin(), other.end()); }
  Buffer(Buffer&& other) noexcept
      : storage_{static_cast<Storage&&>(other.storage_)}, size_{other.size_} {
    other.size_ = 0;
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
  ~Buffer() {
    if constexpr (!is_plain()) destroy_all();
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Value* data() { return static_cast<Value*>(storage_.block()); }
  [[nodiscard]] const Value* data() const { return static_cast<const Value*>(storage_.block()); }
  [[nodiscard]] Value* begin() { return data(); }
  [[nodiscard]] const Value* begin() const { return data(); }
  [[nodiscard]] Value* end() { return data() + size_; }
  [[nodiscard]] const Value* end() const { return data() + size_; }
  [[nodiscard]] Value& front() { return (*this)[0]; }
  [[nodiscard]] const Value& front() const { return (*this)[0]; }
  [[nodiscard]] Value& back() { return (*this)[size_ - 1]; }
  [[nodiscard]] const Value& back() const { return (*this)[size_ - 1]; }

#ifdef _GLIBCXX_ASSERTIONS
#define CALOR_CHECK_INDEX(index) ((index) < size_ ? (index) : (stop(), 0U))
#else
#define CALOR_CHECK_INDEX(index) (index)
#endif
  Value& operator[](std::size_t index) { return data()[CALOR_CHECK_INDEX(index)]; }
  const Value& operator[](std::size_t index) const { return data()[CALOR_CHECK_INDEX(index)]; }
#undef CALOR_CHECK_INDEX

  friend bool operator==(const Buffer& left, const Buffer& right) {
    return std::equal(left.begin(), left.end(), right.begin(), right.end());
  }

  void swap(Buffer& other) noexcept {
    storage_.swap(other.storage_);
    std::swap(size_, other.size_);
  }

  void clear() noexcept {
    if constexpr (is_plain()) {
      size_ = 0;
    } else {
      destroy_all();
    }
  }

  void pop_back() noexcept { data()[--size_].~Value(); }

  void push_back(Value value) {
    if (size_ * sizeof(Value) == storage_.bytes()) reserve(2 * size_ + 1);
    ::new (data() + size_) Value(static_cast<Value&&>(value));
    ++size_;
  }

  template <class... Arguments>
  Value& emplace_back(Arguments&&... arguments) {
    push_back(Value(static_cast<Arguments&&>(arguments)...));
    return back();
  }

  /// The values must not be its own.
  void append(Span<const Value> values) { insert(size_, values); }

  /// Puts them before the value at `place`. They must not be its own.
  void insert(std::size_t place, Span<const Value> values)
    requires std::is_trivially_copyable_v<Value>
  {
    storage_.insert(place * sizeof(Value), size_ * sizeof(Value), values.data(),
                    values.size() * sizeof(Value));
    size_ += values.size();
  }
  void insert(std::size_t place, Value value) { insert(place, Span<const Value>{&value, 1}); }

  [[nodiscard]] std::size_t place_of(const Value* value) const {
    return static_cast<std::size_t>(value - data());
  }

  /// Asks about each value once, in order.
  template <std::predicate<const Value&> Condition>
  void drop_if(const Condition& condition) {
    std::size_t kept = 0;
    for (const Value& value : *this) {
      if (!condition(value)) data()[kept++] = value;
    }
    truncate(kept);
  }

  /// Drops the values from `count` on.
  void truncate(std::size_t count) noexcept {
    while (size_ > count) pop_back();
  }

  CALOR_APART void resize(std::size_t count, const Value& value) {
    truncate(count);
    const Value filler = value;
    reserve(count);
    for (; size_ < count; ++size_) ::new (end()) Value(filler);
  }

  CALOR_APART void resize(std::size_t count) {
    if (count > capacity()) reserve(count > 2 * size_ ? count : 2 * size_);
    truncate(count);
    fill_up_to(count);
  }

  CALOR_APART void assign(std::size_t count, Value value) {
    clear();
    storage_.reserve(count, sizeof(Value), 0);
    for (Value *next = data(), *const last = next + count; next < last; ++next)
      ::new (next) Value(value);
    size_ = count;
  }

  /// The values must not be its own.
  template <class Other>
  void assign(const Other* first, const Other* last) {
    const auto count = static_cast<std::size_t>(last - first);
    if constexpr (is_plain() && std::same_as<Other, Value>) {
      storage_.copy_from(first, count, sizeof(Value));
      size_ = count;
    } else {
      copy_each(first, count);
    }
  }

  /// Moving a value must not throw.
  void reserve(std::size_t count) {
    if constexpr (is_plain()) {
      storage_.reserve(count, sizeof(Value), size_);
    } else if (count > capacity()) {
      move_to_room_for(count);
    }
  }

 private:
  struct Room {};

  Buffer(std::size_t count, Room /*empty*/) : storage_{count, sizeof(Value)} {}

  static constexpr bool is_plain() { return std::is_trivially_copyable_v<Value>; }
  [[nodiscard]] std::size_t capacity() const { return storage_.bytes() / sizeof(Value); }

  CALOR_APART void destroy_all() noexcept {
    while (size_ > 0) pop_back();
  }

  CALOR_APART void fill_up_to(std::size_t count) {
    if constexpr (std::is_arithmetic_v<Value>) {
      if (count > size_) std::memset(end(), 0, (count - size_) * sizeof(Value));
      size_ = count;
    } else {
      for (; size_ < count; ++size_) ::new (end()) Value();
    }
  }

  template <class Other>
  CALOR_APART void copy_each(const Other* values, std::size_t count) {
    clear();
    storage_.reserve(count, sizeof(Value), 0);
    for (; size_ < count; ++size_) ::new (end()) Value(static_cast<Value>(values[size_]));
  }

  CALOR_APART void move_to_room_for(std::size_t count) {
    Buffer larger(count, Room{});
    for (; larger.size_ < size_; ++larger.size_)
      ::new (larger.end()) Value(static_cast<Value&&>(data()[larger.size_]));
    swap(larger);
  }

  Storage storage_;
  std::size_t size_ = 0;
};

/// For a result that users get.
template <class Value>
std::vector<Value> vector_of(const Buffer<Value>& values) {
  return {values.begin(), values.end()};
}

}  // namespace calor::detail
