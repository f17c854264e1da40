#pragma once

#include <calor/core/error.hpp>

#include <concepts>
#include <cstddef>

namespace calor::detail {

/// Refers to values that lie in a row. `std::span` takes ten times as long to compile for each type
/// of value, since it brings in the ranges' concepts.
template <class Value>
class Span {
 public:
  Span() = default;
  Span(Value* first, std::size_t count) : first_{first}, size_{count} {}

  template <class List>
    requires requires(const List& list) {
      { list.data() } -> std::convertible_to<Value*>;
    }
  Span(const List& list) : first_{list.data()}, size_{list.size()} {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Value* data() const { return first_; }
  [[nodiscard]] Value* begin() const { return first_; }
  [[nodiscard]] Value* end() const { return first_ + size_; }
  [[nodiscard]] Value& front() const { return (*this)[0]; }
  [[nodiscard]] Value& back() const { return (*this)[size_ - 1]; }

  Value& operator[](std::size_t index) const {
#ifdef _GLIBCXX_ASSERTIONS
    if (index >= size_) stop();
#endif
    return first_[index];
  }

  [[nodiscard]] Span first(std::size_t count) const { return {first_, count}; }
  [[nodiscard]] Span from(std::size_t index) const { return {first_ + index, size_ - index}; }

 private:
  Value* first_ = nullptr;
  std::size_t size_ = 0;
};

/// The number of values at the start of a list for which `is_before` holds. It must fail for all
/// the rest. Costs O(log count), and compiles as one function where `std::partition_point` is ten.
template <class List, class IsBefore>
std::size_t count_before(const List& values, const IsBefore& is_before) {
  std::size_t first = 0;
  for (std::size_t count = values.size(); count > 0;) {
    const std::size_t half = count / 2;
    if (is_before(values[first + half])) first += count - half;
    count = half;
  }
  return first;
}

/// How many of some rising values are below `limit`.
CALOR_LAZY
std::size_t count_below(Span<const double> values, double limit) {
  return count_before(values, [=](double value) { return value < limit; });
}

/// How many are not above it.
CALOR_LAZY
std::size_t count_up_to(Span<const double> values, double limit) {
  return count_before(values, [=](double value) { return !(limit < value); });
}

}  // namespace calor::detail
