#pragma once

#include <calor/core/compiler.hpp>

#include <cstddef>
#include <tuple>

namespace calor::detail {

/// Calls `visit(item, number)` for each item of a tuple.
template <class Tuple, class Visit>
constexpr void for_each_in(const Tuple& items, const Visit& visit) {
  [[maybe_unused]] std::size_t number = 0;
  std::apply([&](const auto&... each) { (visit(each, number++), ...); }, items);
}

}  // namespace calor::detail
