#pragma once

#include <calor/core/interval.hpp>
#include <calor/model/face.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/shapes.hpp>

#include <concepts>
#include <cstddef>
#include <string>
#include <utility>

// Probes of a named part of an assembly, of a box in any body, or of a part within a box.
namespace calor {
namespace detail {

struct Selection {
  explicit Selection(std::string part) : name{std::move(part)}, has_name{true} {}

  template <std::size_t Dim>
  constexpr explicit Selection(const Box<Dim>& box) : dimension{Dim} {
    for (std::size_t axis = 0; axis < Dim; ++axis) region[axis] = {box.low[axis], box.high[axis]};
  }

  template <std::size_t Dim>
  Selection(std::string part, const Box<Dim>& box) : Selection{box} {
    name = std::move(part);
    has_name = true;
  }

  std::string name;
  bool has_name = false;
  Region region = everywhere;
  std::size_t dimension = 0;  // of the box, if there is one
};

template <std::derived_from<Selection> Type>
inline constexpr bool is_probe<Type> = true;

}  // namespace detail

/// Over the volume of a solid, a heater or a box; over the surface that a space touches.
struct MeanTemperatureOf : detail::Selection {
  using Selection::Selection;
};

/// Of the same places, with their sides, edges and corners.
struct HighestTemperatureOf : detail::Selection {
  using Selection::Selection;
};

struct LowestTemperatureOf : detail::Selection {
  using Selection::Selection;
};

/// The heat flow into the solids from a space or a heater, or from one solid into the others. With
/// a box alone, it is that through all the boundaries in the box.
struct HeatFlowFrom : detail::Selection {
  using Selection::Selection;

  /// Through the part of one face that lies in the box.
  template <std::size_t Dim>
  constexpr HeatFlowFrom(Face through, const Box<Dim>& box)
      : Selection{box}, face{through}, has_face{true} {}

  Face face{};
  bool has_face = false;
};

/// Of a node.
struct TemperatureOf : detail::Selection {
  explicit TemperatureOf(std::string node) : Selection{std::move(node)} {}
};

/// The temperature at which the fluid leaves a channel.
struct OutletOf : detail::Selection {
  explicit OutletOf(std::string channel) : Selection{std::move(channel)} {}
};

}  // namespace calor
