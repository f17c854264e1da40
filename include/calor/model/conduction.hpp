#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/material.hpp>
#include <calor/model/network.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

namespace calor {

/// A solid body: its grid, its material, one `Ends` or `Periodic` for each axis, and a source. It
/// is physics only, and keeps its own copy of everything that it is given.
template <AnyGrid GridType, Medium MediumType, class SourceType, AxisEnds... EndsTypes>
class Conduction {
  static_assert(sizeof...(EndsTypes) == GridType::dimension,
                "calor: Conduction needs one Ends{low, high} or Periodic{} for each axis");

 public:
  using Source = SourceType;
  static constexpr std::size_t dimension = GridType::dimension;
  static constexpr std::array<bool, sizeof...(EndsTypes)> periodic{
      std::same_as<EndsTypes, Periodic>...};

  constexpr Conduction(GridType grid, MediumType material, EndsTypes... ends)
    requires std::same_as<Source, detail::NoSource>
      : Conduction{Source{}, std::move(grid), std::move(material), {std::move(ends)...}} {
    detail::check_material(material_);
    detail::for_each_boundary(*this, [&](Face face, const auto& end) { check(face, end); });
    for (const auto& axis : detail::axis_operators(*this)) {
      detail::require_positive(4 * axis.scale, "diffusivity / cell width^2 (1/s)");
    }
  }

  /// A copy of this body that generates `source` W/m^3, in place of any source that it had.
  template <std::copy_constructible Value>
  [[nodiscard]] constexpr auto with_source(Value source) const {
    static_assert(Signal<Value, dimension>,
                  "calor: a source must be a number, f(t), f(t, Point<Dim>) or Samples");
    detail::check_signal(source, "the source");
    using Stored = detail::Stored<Value>;
    return Conduction<GridType, MediumType, Stored, EndsTypes...>{
        static_cast<Stored>(std::move(source)), grid_, material_, ends_};
  }

  [[nodiscard]] constexpr const GridType& grid() const { return grid_; }
  [[nodiscard]] constexpr const MediumType& material() const { return material_; }
  [[nodiscard]] constexpr const Source& source() const { return source_; }

  template <std::size_t AxisNumber>
  [[nodiscard]] constexpr const auto& ends() const {
    return std::get<AxisNumber>(ends_);
  }

 private:
  template <AnyGrid, Medium, class, AxisEnds...>
  friend class Conduction;

  constexpr Conduction(Source source, GridType grid, MediumType material,
                       std::tuple<EndsTypes...> ends)
      : grid_{std::move(grid)},
        material_{std::move(material)},
        ends_{std::move(ends)},
        source_{std::move(source)} {}

  template <Boundary Type>
  constexpr void check(Face face, const Type& boundary) const {
    if constexpr (DrivenBoundary<Type>) {
      static_assert(Signal<decltype(boundary.value), dimension>,
                    "calor: a boundary value must be a number, f(t), f(t, Point<Dim>) or Samples");
      detail::check_signal(boundary.value, detail::value_name(face));
    }
    const EndCell cell = detail::half_cell(*this, {}, face);
    const Tie tie = boundary.tie(cell);
    if (!detail::is_finite(tie.conductance + tie.gain + tie.offset) || tie.conductance < 0 ||
        tie.conductance > cell.conductance * (1 + 4 * detail::epsilon)) {
      detail::fail("the tie of the boundary on face ", detail::name_of(face), " has conductance ",
                   tie.conductance, ", gain ", tie.gain, " and offset ", tie.offset,
                   "; all must be finite, and the conductance from 0 to ", cell.conductance);
    }
  }

  GridType grid_;
  MediumType material_;
  std::tuple<EndsTypes...> ends_;
  Source source_;
};

template <class GridType, class MediumType, class... EndsTypes>
Conduction(GridType, MediumType, EndsTypes...)
    -> Conduction<GridType, MediumType, detail::NoSource, EndsTypes...>;

namespace detail {

template <class Type>
inline constexpr bool is_conduction = false;

template <class GridType, class MediumType, class Source, class... EndsTypes>
inline constexpr bool is_conduction<Conduction<GridType, MediumType, Source, EndsTypes...>> = true;

}  // namespace detail

/// A body that can be stepped, settled and analysed.
template <class Type>
concept ThermalModel = detail::is_conduction<Type>;

}  // namespace calor
