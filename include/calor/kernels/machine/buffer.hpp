#pragma once

#include <calor/core/span.hpp>
#include <calor/kernels/machine/storage.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <initializer_list>
#include <new>
#include <type_traits>
#include <vector>

namespace calor::detail {

/// The storage of every field and every internal list. It is a `std::vector` that starts on a cache
/// line unless it is small, and reports a failed allocation as an `Error`. It also compiles a few
/// functions for each type of value, where that compiles some seventy; so its members hardly call
/// each other.
template <class Value>
class Buffer : public Storage {
 public:
  using value_type = Value;
  using iterator = Value*;
  using const_iterator = const Value*;

  Buffer() = default;
  CALOR_APART explicit Buffer(std::size_t count) : Buffer() {
    make_room(count, sizeof(Value));
    fill_up_to(count);
  }
  CALOR_APART Buffer(std::size_t count, const Value& value) : Buffer() { assign(count, value); }
  template <class Other>
  Buffer(const Other* first, const Other* last) : Buffer() {
    assign(first, last);
  }
  explicit Buffer(Span<const Value> values) : Buffer(values.begin(), values.end()) {}
  Buffer(std::initializer_list<Value> values) : Buffer(values.begin(), values.end()) {}

  CALOR_APART Buffer(const Buffer& other) : Buffer() { *this = other; }
  Buffer(Buffer&&) noexcept = default;
  /// Keeps its memory if that is enough.
  Buffer& operator=(const Buffer& other) {
    if (this == &other) return *this;
    if constexpr (is_plain) {
      copy_from(other.block_, other.size_, sizeof(Value));
    } else {
      copy_each(static_cast<const Value*>(other.block_), other.size_);
    }
    return *this;
  }
  Buffer& operator=(Buffer&& other) noexcept {
    if constexpr (!is_plain) {
      if (this != &other) destroy_from(0);
    }
    Storage::operator=(static_cast<Storage&&>(other));
    return *this;
  }
  ~Buffer() {
    static_assert(alignof(Value) <= __STDCPP_DEFAULT_NEW_ALIGNMENT__);
    if constexpr (!is_plain) destroy_from(0);
  }

  [[nodiscard]] Value* data() { return static_cast<Value*>(block_); }
  [[nodiscard]] const Value* data() const { return static_cast<const Value*>(block_); }
  [[nodiscard]] Value* begin() { return static_cast<Value*>(block_); }
  [[nodiscard]] const Value* begin() const { return static_cast<const Value*>(block_); }
  [[nodiscard]] Value* end() { return static_cast<Value*>(block_) + size_; }
  [[nodiscard]] const Value* end() const { return static_cast<const Value*>(block_) + size_; }
  [[nodiscard]] Value& front() { return (*this)[0]; }
  [[nodiscard]] const Value& front() const { return (*this)[0]; }
  [[nodiscard]] Value& back() { return (*this)[size_ - 1]; }
  [[nodiscard]] const Value& back() const { return (*this)[size_ - 1]; }

#ifdef _GLIBCXX_ASSERTIONS
#define CALOR_CHECK_INDEX(index) ((index) < size_ ? (index) : (stop(), 0U))
#else
#define CALOR_CHECK_INDEX(index) (index)
#endif
  Value& operator[](std::size_t index) {
    return static_cast<Value*>(block_)[CALOR_CHECK_INDEX(index)];
  }
  const Value& operator[](std::size_t index) const {
    return static_cast<const Value*>(block_)[CALOR_CHECK_INDEX(index)];
  }
#undef CALOR_CHECK_INDEX

  friend bool operator==(const Buffer& left, const Buffer& right) {
    return std::equal(left.begin(), left.end(), right.begin(), right.end());
  }

  void swap(Buffer& other) noexcept { swap_with(other); }

  /// Drops the values from `count` on.
  void truncate(std::size_t count) noexcept {
    if constexpr (is_plain) {
      if (count < size_) size_ = count;
    } else {
      destroy_from(count);
    }
  }
  void clear() noexcept { truncate(0); }
  void pop_back() noexcept { truncate(size_ - 1); }

  /// Asks about each value once, in order.
  template <std::predicate<const Value&> Condition>
  void drop_if(const Condition& condition) {
    std::size_t kept = 0;
    for (const Value& value : *this) {
      if (!condition(value)) (*this)[kept++] = value;
    }
    truncate(kept);
  }

  void push_back(Value value) {
    if (size_ * sizeof(Value) == bytes_) reserve(2 * size_ + 1);
    ::new (static_cast<Value*>(block_) + size_) Value(static_cast<Value&&>(value));
    ++size_;
  }

  template <class... Arguments>
  Value& emplace_back(Arguments&&... arguments) {
    push_back(Value(static_cast<Arguments&&>(arguments)...));
    return static_cast<Value*>(block_)[size_ - 1];
  }

  /// Puts them before the value at `place`. They must not be its own.
  void insert(std::size_t place, Span<const Value> values) {
    static_assert(is_plain);
    copy_into(place, values.data(), values.size(), sizeof(Value));
  }
  void insert(std::size_t place, Value value) { insert(place, Span<const Value>{&value, 1}); }
  void append(Span<const Value> values) { insert(size_, values); }

  CALOR_APART void resize(std::size_t count) {
    if (count <= size_) return truncate(count);
    grow_for(count);
    fill_up_to(count);
  }

  CALOR_APART void resize(std::size_t count, Value value) {
    truncate(count);
    grow_for(count);
    Value* const values = static_cast<Value*>(block_);
    if constexpr (is_plain) {
      for (std::size_t place = size_; place < count; ++place) ::new (values + place) Value(value);
      size_ = count;
    } else {
      for (; size_ < count; ++size_) ::new (values + size_) Value(value);
    }
  }

  void assign(std::size_t count, Value value) {
    truncate(0);
    resize(count, static_cast<Value&&>(value));
  }

  /// The values must not be its own.
  template <class Other>
  void assign(const Other* first, const Other* last) {
    const auto count = static_cast<std::size_t>(last - first);
    if constexpr (is_plain && std::same_as<Other, Value>) {
      copy_from(first, count, sizeof(Value));
    } else {
      copy_each(first, count);
    }
  }

  /// Moving a value must not throw.
  void reserve(std::size_t count) {
    if constexpr (is_plain) {
      make_room(count, sizeof(Value));
    } else if (count > bytes_ / sizeof(Value)) {
      move_to_room_for(count);
    }
  }

 private:
  static constexpr bool is_plain = is_trivially_copyable<Value>;

  /// At least doubles, so that growing in small steps costs O(1) for each value.
  void grow_for(std::size_t count) {
    if (count > bytes_ / sizeof(Value)) reserve(count > 2 * size_ ? count : 2 * size_);
  }

  CALOR_APART void destroy_from(std::size_t count) noexcept {
    while (size_ > count) static_cast<Value*>(block_)[--size_].~Value();
  }

  /// It has the room.
  void fill_up_to(std::size_t count) {
    if constexpr (std::is_arithmetic_v<Value>) {
      if (count > size_)
        std::memset(static_cast<Value*>(block_) + size_, 0, (count - size_) * sizeof(Value));
      size_ = count;
    } else {
      for (; size_ < count; ++size_) ::new (static_cast<Value*>(block_) + size_) Value();
    }
  }

  template <class Other>
  CALOR_APART void copy_each(const Other* values, std::size_t count) {
    truncate(0);
    make_room(count, sizeof(Value));
    for (; size_ < count; ++size_)
      ::new (static_cast<Value*>(block_) + size_) Value(static_cast<Value>(values[size_]));
  }

  CALOR_APART void move_to_room_for(std::size_t count) {
    Buffer larger;
    larger.make_room(count, sizeof(Value));
    for (std::size_t& place = larger.size_; place < size_; ++place) {
      ::new (static_cast<Value*>(larger.block_) + place)
          Value(static_cast<Value&&>(static_cast<Value*>(block_)[place]));
    }
    swap_with(larger);
  }
};

/// Puts `value` among rising ones, unless it lies beyond them or within `slack` of one.
CALOR_LAZY
void insert_between(Buffer<double>& values, double value, double slack) {
  const std::size_t after = count_below(values, value - slack);
  if (after > 0 && after < values.size() && values[after] > value + slack)
    values.insert(after, value);
}

/// For a result that users get.
template <class Value>
std::vector<Value> vector_of(const Buffer<Value>& values) {
  return {values.begin(), values.end()};
}

}  // namespace calor::detail
