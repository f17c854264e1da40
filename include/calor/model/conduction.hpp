#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/medium.hpp>
#include <calor/model/network.hpp>
#include <calor/model/operators.hpp>
#include <calor/model/sources.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

namespace calor {

/// A solid body: its grid, its material, one `Ends` or `Periodic` for each axis, and a source. It
/// is physics only, and keeps its own copy of everything that it is given.
template <AnyGrid Cells, Medium Matter, class SourceTerms, AxisEnds... EndsTypes>
class Conduction {
  static_assert(sizeof...(EndsTypes) == Cells::dimension,
                "calor: Conduction needs one Ends{low, high} or Periodic{} for each axis");

 public:
  using GridType = Cells;
  using MediumType = Matter;
  using Sources = SourceTerms;
  using AllEnds = std::tuple<EndsTypes...>;
  static constexpr std::size_t dimension = GridType::dimension;
  static constexpr std::array<bool, sizeof...(EndsTypes)> periodic{
      std::same_as<EndsTypes, Periodic>...};

  constexpr Conduction(GridType grid, MediumType material, EndsTypes... ends)
    requires std::same_as<Sources, std::tuple<>>
      : Conduction{Sources{}, std::move(grid), std::move(material), {std::move(ends)...}} {
    detail::check_medium(material_, grid_);
    detail::for_each_boundary(*this, [&](Face face, const auto& end) { check(face, end); });
    check_rates();
  }

  /// A copy of this body that generates heat, in place of any sources that it had. Each source is
  /// a value in W/m^3 for the whole body, a `Within` or an `InLayer`; they add up.
  template <std::copy_constructible... Values>
  [[nodiscard]] constexpr auto with_source(Values... sources) const {
    auto terms = std::make_tuple(detail::source_term(*this, std::move(sources))...);
    return Conduction<GridType, MediumType, decltype(terms), EndsTypes...>{std::move(terms), grid_,
                                                                           material_, ends_};
  }

  [[nodiscard]] constexpr const GridType& grid() const { return grid_; }
  [[nodiscard]] constexpr const MediumType& material() const { return material_; }
  [[nodiscard]] constexpr const Sources& sources() const { return sources_; }

  template <std::size_t AxisNumber>
  [[nodiscard]] constexpr const auto& ends() const {
    return std::get<AxisNumber>(ends_);
  }

 private:
  template <AnyGrid, Medium, class, AxisEnds...>
  friend class Conduction;

  constexpr Conduction(Sources sources, GridType grid, MediumType material, AllEnds ends)
      : grid_{std::move(grid)},
        material_{std::move(material)},
        ends_{std::move(ends)},
        sources_{std::move(sources)} {}

  template <Boundary Type>
  constexpr void check(Face face, const Type& boundary) const {
    if constexpr (DrivenBoundary<Type>) {
      static_assert(Signal<decltype(boundary.value), dimension>,
                    "calor: a boundary value must be a number, f(t), f(t, Point<Dim>) or Samples");
      detail::check_signal(boundary.value, detail::value_name(face));
    }
    CellIndex<dimension> end{};
    end[detail::axis_of(face)] = detail::side_of(face) * (grid_.shape()[detail::axis_of(face)] - 1);
    const EndCell cell = detail::half_cell(*this, end, face);
    const Tie tie = boundary.tie(cell);
    if (!detail::is_finite(tie.conductance + tie.gain + tie.offset) || tie.conductance < 0 ||
        tie.conductance > cell.conductance * (1 + 4 * detail::epsilon)) {
      detail::fail("the tie of the boundary on face ", detail::name_of(face), " has conductance ",
                   tie.conductance, ", gain ", tie.gain, " and offset ", tie.offset,
                   "; all must be finite, and the conductance from 0 to ", cell.conductance);
    }
  }

  /// Properties and widths that are each finite can still overflow together.
  constexpr void check_rates() const {
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const std::size_t cells = detail::UniformBox<Conduction> ? 1 : grid_.axis(axis).cells();
      const Face high = detail::face_of(axis, 1);
      for (CellIndex<dimension> cell{}; cell[axis] < cells; ++cell[axis]) {
        const double half =
            detail::half_cell(*this, cell, high).conductance * grid_.area(cell, high);
        detail::require_positive(4 * half / detail::heat_capacity(*this, cell),
                                 "diffusivity / cell width^2 (1/s)");
      }
    }
  }

  GridType grid_;
  MediumType material_;
  AllEnds ends_;
  Sources sources_;
};

template <class GridType, class MediumType, class... EndsTypes>
Conduction(GridType, MediumType, EndsTypes...)
    -> Conduction<GridType, MediumType, std::tuple<>, EndsTypes...>;

namespace detail {

template <class Type>
inline constexpr bool is_conduction = false;

template <class GridType, class MediumType, class Source, class... EndsTypes>
inline constexpr bool is_conduction<Conduction<GridType, MediumType, Source, EndsTypes...>> = true;

}  // namespace detail

template <class Type>
concept ConductionModel = detail::is_conduction<Type>;

/// A body of conduction along one axis with two ends: a uniform bar or a `layered_bar`.
template <class Type>
concept Bar = detail::is_conduction<Type> && Type::dimension == 1 && !Type::periodic[0];

}  // namespace calor
