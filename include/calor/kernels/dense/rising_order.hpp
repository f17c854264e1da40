#pragma once

#include <calor/core/compiler.hpp>

#include <cstddef>
#include <cstdlib>
#include <type_traits>
#include <vector>

namespace calor::detail {

/// For lists whose sorting takes no time that matters. Each `std::sort` compiles a tenth of a
/// second of code of its own.
template <auto IsBefore, class Value>
  requires std::is_trivially_copyable_v<Value>
void sort_by(std::vector<Value>& values) {
  if (values.empty()) return;
  std::qsort(values.data(), values.size(), sizeof(Value), [](const void* one, const void* other) {
    const Value& first = *static_cast<const Value*>(one);
    const Value& second = *static_cast<const Value*>(other);
    return IsBefore(first, second) ? -1 : static_cast<int>(IsBefore(second, first));
  });
}

/// A value and its place in a list.
struct Ranked {
  double value = 0;
  std::size_t place = 0;

  static bool is_before(const Ranked& first, const Ranked& second) {
    return first.value != second.value ? first.value < second.value : first.place < second.place;
  }
};

/// The values from the lowest to the highest. Equal ones keep their order.
inline std::vector<Ranked> rising_order(const std::vector<double>& values) {
  std::vector<Ranked> order(values.size());
  for (std::size_t place = 0; place < order.size(); ++place) order[place] = {values[place], place};
  sort_by<Ranked::is_before>(order);
  return order;
}

}  // namespace calor::detail
