#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/detail/body_checks.hpp>
#include <calor/model/grid.hpp>
#include <calor/model/medium.hpp>
#include <calor/model/sources.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

namespace calor {
namespace detail {

/// The medium of a `Body`.
struct Parts {};

/// Its network may show that it is separable, as that of a stack of layers does.
template <class Model>
concept MaybeSeparable = Model::is_linear && !Model::boundaries.has_patch &&
                         !source_traits<typename Model::Sources>.has_exchange;

template <class Model>
concept MadeOfParts = std::same_as<typename Model::MediumType, Parts>;

/// Equal cells of one material, with linear boundaries that are the same all along each face.
template <class Model>
concept UniformBox = MaybeSeparable<Model> && !source_traits<typename Model::Sources>.has_list &&
                     std::same_as<typename Model::GridType::AxisType, Axis> &&
                     !Model::GridType::is_curved && ConstantMaterial<typename Model::MediumType>;

/// Layers and parts tell only at run time whether one of them is nonlinear.
template <class Model>
concept MaybeNonlinear =
    !Model::is_linear || std::same_as<typename Model::MediumType, Layers> || MadeOfParts<Model>;

/// Its type says that C^-1 K is a sum of one operator for each axis, each with known modes.
template <class Model>
concept Separable =
    UniformBox<Model> || (MaybeSeparable<Model> && Model::periodic == decltype(Model::periodic){} &&
                          (Model::dimension == 1 || ConstantMaterial<typename Model::MediumType>));

template <class Model>
Model recut(const Model& model, std::size_t count);  // in with_cells.hpp

template <class GridType, class... EndsTypes>
struct CheckedBody {
  static_assert(AnyGrid<GridType>,
                "calor: Conduction's first argument is a Grid, such as Grid{Axis{length, cells}}");
  static_assert((AxisEnds<EndsTypes> && ...),
                "calor: boundaries come in pairs; Conduction needs one Ends{low, high} or "
                "Periodic{} for each axis");
  using Grid = GridType;
};

}  // namespace detail

/// A solid body: its grid, its material, one `Ends` or `Periodic` for each axis, and a source. It
/// is physics only, and keeps its own copy of everything that it is given.
template <AnyGrid Cells, class Matter, class SourceTerms, AxisEnds... EndsTypes>
class Conduction {
  static_assert(sizeof...(EndsTypes) == Cells::dimension,
                "calor: Conduction needs one Ends{low, high} or Periodic{} for each axis");
  static_assert(Medium<Matter, Cells::dimension>,
                "calor: a body is made of a Material, an AnisotropicMaterial, a VariableMaterial, "
                "a Composite, or f(Point<Dim>) that returns one of the first two");

 public:
  using GridType = Cells;
  using MediumType = Matter;
  using Sources = SourceTerms;
  using AllEnds = std::tuple<EndsTypes...>;
  static constexpr std::size_t dimension = GridType::dimension;
  static constexpr std::array<bool, sizeof...(EndsTypes)> periodic{
      std::same_as<EndsTypes, Periodic>...};
  static constexpr detail::BoundaryTraits boundaries = (... + detail::traits_of<EndsTypes>());
  static constexpr bool is_linear = !boundaries.is_nonlinear && !detail::is_variable<MediumType> &&
                                    !detail::source_traits<Sources>.is_nonlinear;

  constexpr Conduction(GridType grid, MediumType medium, EndsTypes... ends)
    requires std::same_as<Sources, std::tuple<>>
      : Conduction{Sources{}, std::move(grid), std::move(medium), {std::move(ends)...}} {
    if constexpr (std::same_as<MediumType, Layers>) {
      const std::size_t cells = material_.first_cell(material_.layers().size());
      if (cells != grid_.cells())
        detail::fail("the layers have ", cells, " cells, but the grid has ", grid_.cells());
    }
    static_assert(!GridType::is_curved || !periodic[0], "calor: a radius cannot be Periodic");
    detail::check_body(*this);
  }

  /// A copy of this body that generates heat, in place of any sources that it had. Each source is
  /// a value in W/m^3 for the whole body, a `Within`, an `InLayer` or a range of those; they add
  /// up. A function of one argument is f(t); for f(temperature), write `OfTemperature{f}`.
  template <std::copy_constructible... Values>
  [[nodiscard]] constexpr auto with_source(Values... sources) const {
    auto terms = std::make_tuple(detail::source_term(*this, std::move(sources))...);
    return Conduction<GridType, MediumType, decltype(terms), EndsTypes...>{std::move(terms), grid_,
                                                                           material_, ends_};
  }

  /// The same uniform or layered bar on `cells` cells in all. Layers keep their grading.
  template <std::integral Count>
  [[nodiscard]] Conduction with_cells(Count cells) const {
    constexpr bool can_change =
        dimension == 1 && (detail::UniformBox<Conduction> || std::same_as<MediumType, Layers>);
    static_assert(can_change,
                  "calor: only a uniform bar or a layered_bar() can change its cell count");
    if constexpr (can_change) {
      return detail::recut(*this, detail::require_count(cells, 1, "the cell count"));
    } else {
      return *this;
    }
  }

  [[nodiscard]] constexpr const GridType& grid() const { return grid_; }
  [[nodiscard]] constexpr const MediumType& material() const { return material_; }
  [[nodiscard]] constexpr const Sources& sources() const { return sources_; }

  template <std::size_t AxisNumber>
  [[nodiscard]] constexpr const auto& ends() const {
    return std::get<AxisNumber>(ends_);
  }

 private:
  template <AnyGrid, class, class, AxisEnds...>
  friend class Conduction;

  constexpr Conduction(Sources sources, GridType grid, MediumType medium, AllEnds ends)
      : grid_{std::move(grid)},
        material_{std::move(medium)},
        ends_{std::move(ends)},
        sources_{std::move(sources)} {}

  GridType grid_;
  MediumType material_;
  AllEnds ends_;
  Sources sources_;
};

template <class GridType, class MediumType, class... EndsTypes>
Conduction(GridType, MediumType, EndsTypes...)
    -> Conduction<typename detail::CheckedBody<GridType, EndsTypes...>::Grid, MediumType,
                  std::tuple<>, EndsTypes...>;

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
concept BarModel = detail::is_conduction<Type> && Type::dimension == 1 && !Type::periodic[0] &&
                   Type::is_linear && !detail::source_traits<typename Type::Sources>.has_exchange;

}  // namespace calor
