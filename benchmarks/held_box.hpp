#pragma once

#include <calor/model.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <utility>

namespace bench {

inline constexpr calor::Material unit{.conductivity = 1, .density = 1, .specific_heat = 1};
inline constexpr double wall = 100;
inline constexpr double initial = 20;
inline constexpr std::array widths{1.0, 1.1, 1.2};

/// `cells` along each axis, with the boundary that a hand-written ghost layer gives. It is static
/// because plain_build.cpp has a calor of its own.
template <std::size_t Dim>
static auto held_box(int cells) {
  using namespace calor;
  return [&]<std::size_t... Number>(std::index_sequence<Number...>) {
    return Conduction{Grid{Axis{cells * widths[Number], cells}...}, unit,
                      (static_cast<void>(Number), Ends{HeldNode{wall}, HeldNode{wall}})...};
  }(std::make_index_sequence<Dim>{});
}

template <std::size_t Dim>
std::array<double, Dim> weights_for(double step) {
  std::array<double, Dim> weights{};
  for (std::size_t axis = 0; axis < Dim; ++axis)
    weights[axis] = step / (widths[axis] * widths[axis]);
  return weights;
}

/// One round of `advance` on a 3D box, from a file that is compiled with plain -O2.
std::function<double()> plainly_built_advance(int cells, int steps);

}  // namespace bench
