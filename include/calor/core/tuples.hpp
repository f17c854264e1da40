#pragma once

#include <calor/core/compiler.hpp>

#include <cstddef>
#include <iterator>
#include <tuple>

namespace calor::detail {

/// Calls `visit(item, number)` for each item of a tuple.
template <std::size_t Number = 0, class Tuple, class Visit>
constexpr void for_each_in([[maybe_unused]] const Tuple& items,
                           [[maybe_unused]] const Visit& visit) {
  if constexpr (Number < std::tuple_size_v<Tuple>) {
    visit(std::get<Number>(items), Number);
    for_each_in<Number + 1>(items, visit);
  }
}

template <class Type>
concept AnyRange = requires(const Type& range) {
  std::begin(range);
  std::end(range);
};

}  // namespace calor::detail
