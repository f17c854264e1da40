#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/films.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/model/part_probes.hpp>
#include <calor/network/network.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace calor {

template <std::size_t Dim>
class Assembly;

/// The cells of one block of a `Body`. It has the members of a `Grid`, and knows what lies in each
/// cell.
template <std::size_t Dim>
class BodyGrid : public detail::CellGeometry<detail::AnyAxis, Dim> {
 public:
  using AxisType = detail::AnyAxis;
  static constexpr std::size_t dimension = Dim;
  static constexpr bool is_curved = false;  // by its type; `curvature()` tells at run time

  explicit BodyGrid(const detail::SharedNetwork& network, std::size_t block = 0)
      : detail::CellGeometry<AxisType, Dim>{axes_of(network->body_blocks()[block].mesh),
                                            network->coarsest().mesh.curvature()},
        network_{network},
        block_{&network->body_blocks()[block]} {}

  /// The number in `Body::solids()` of the solid whose temperature a cell holds, or none in a void.
  /// A cell that finer blocks cover has that of the largest cell of theirs.
  [[nodiscard]] std::optional<std::size_t> solid_in(const CellIndex<Dim>& cell) const {
    if (!CellBlock<Dim>{{}, this->shape()}.contains(cell))
      detail::fail("there is no cell ", cell, " in a grid of ", this->shape());
    if (!block_->window.held().contains(detail::with_axes<3>(cell)))
      detail::fail("the cell ", cell, " of this body was meshed by another rank");
    std::size_t flat = block_->flat_of(detail::with_axes<3>(cell));
    if (const auto shares = network_->coarse_view.shares_of(flat); !shares.empty())
      flat = shares[0].flat;
    if (network_->is_void(flat)) return std::nullopt;
    return network_->solid_number(flat);
  }
  [[nodiscard]] bool is_void(const CellIndex<Dim>& cell) const { return !solid_in(cell); }

 private:
  friend const detail::SharedNetwork& network_of(const BodyGrid& grid) { return grid.network_; }

  friend const detail::Block& block_of(const BodyGrid& grid) { return *grid.block_; }

  /// Resolves a probe's name, and checks that it fits the body.
  template <Probe Type>
  friend detail::Query query_in(const BodyGrid& grid, [[maybe_unused]] const Type& probe,
                                const detail::Query& query) {
    const std::string* name = nullptr;
    if constexpr (std::derived_from<Type, detail::Selection>)
      name = probe.has_name ? &probe.name : nullptr;
    return detail::placed_query(*grid.network_, query, name);
  }

  friend std::vector<double> values_by_solid(const BodyGrid& grid, const ByPart& given) {
    const detail::PartList& list = *grid.network_->assembly;
    std::vector<double> values(list.solids.size());
    std::vector<bool> is_given(values.size());
    for (const auto& [name, value] : given.starts) {
      if (list.parts[list.find(name)].fluid) continue;
      const std::uint32_t solid = list.parts[list.find_solid(name, "ByPart")].solid;
      if (is_given[solid]) detail::fail("ByPart has two temperatures for \"", name.c_str(), "\"");
      if (!detail::is_finite(value))
        detail::fail("the temperature of \"", name.c_str(), "\" in ByPart must be finite, but is ",
                     value);
      is_given[solid] = true;
      values[solid] = value;
    }
    for (std::size_t solid = 0; solid < values.size(); ++solid) {
      if (!is_given[solid])
        detail::fail("ByPart needs a temperature for every solid, but has none for \"",
                     list.name_of(list.solids[solid]), "\"");
    }
    return values;
  }

  static std::array<AxisType, Dim> axes_of(const detail::Mesh& mesh) {
    std::array<AxisType, Dim> axes;
    for (std::size_t axis = 0; axis < Dim; ++axis) axes[axis] = mesh.axis(axis);
    return axes;
  }

  detail::SharedNetwork network_;
  const detail::Block* block_;
};

/// A meshed `Assembly`. It stands wherever a `Conduction` does. It never changes, and its copies
/// share their cells.
template <std::size_t Dim>
class Body {
 public:
  using GridType = BodyGrid<Dim>;
  using MediumType = detail::Parts;
  using Sources = std::tuple<>;

  // As far as its type tells. The rest is known at run time.
  static constexpr std::size_t dimension = Dim;
  static constexpr std::array<bool, Dim> periodic{};
  static constexpr detail::BoundaryTraits boundaries{};
  /// True for every `Body`: the type rules out no call that needs a linear one. Ask
  /// `has_linear_parts()`.
  static constexpr bool is_linear = true;

  /// Whether no part follows the temperature, and every h is a number.
  [[nodiscard]] bool has_linear_parts() const {
    return network_of(grid_)->form != detail::Form::nonlinear;
  }

  /// The coarsest block, which spans the whole body.
  [[nodiscard]] const GridType& grid() const { return grid_; }
  /// How many there are. Block 0 is the coarsest, and the others lie over it but not over each
  /// other.
  [[nodiscard]] std::size_t blocks() const { return network_of(grid_)->body_blocks().size(); }
  [[nodiscard]] GridType grid(std::size_t block) const {
    if (block >= blocks())
      detail::fail("there is no block ", block, ": the body has ", blocks(), ", numbered from 0");
    return GridType{network_of(grid_), block};
  }
  /// In all blocks, with the voids.
  [[nodiscard]] std::size_t cells() const {
    std::size_t count = 0;
    for (const detail::Block& block : network_of(grid_)->body_blocks()) count += block.mesh.cells();
    return count;
  }

  /// Their names, in the order added.
  [[nodiscard]] std::vector<std::string> solids() const {
    std::vector<std::string> names;
    for (const std::uint32_t part : list().solids) names.emplace_back(list().name_of(part));
    return names;
  }

  /// For each input of `state_space` and `set_input`, the name of its space, its channel or its
  /// heater.
  [[nodiscard]] std::vector<std::string> input_names() const {
    std::vector<std::string> names;
    for (const detail::Part& part : list().parts) {
      for (std::size_t i = part.boundaries.begin; i < part.boundaries.end; ++i) {
        if (list().boundaries[i].input) names.push_back(*part.name);
      }
      if (part.fluid && part.fluid->inlet) names.push_back(*part.name);
    }
    for (const detail::Heater& heater : list().heaters) {
      if (!heater.term.source.law)
        names.emplace_back(heater.part == detail::no_part ? "source" : list().name_of(heater.part));
    }
    return names;
  }

  /// Of a solid, or of the solids in a heater's box: m^3, or m^2 in a plane.
  [[nodiscard]] double volume_of(std::string_view name) const {
    const std::uint32_t part = list().find(name);
    if (list().is_space(part))
      detail::fail("\"", name, "\" is a space, which has an area_of and no volume");
    if (list().is(detail::Part::Kind::node, part) || list().is(detail::Part::Kind::spot, part))
      detail::fail("\"", name, "\" is ", list().parts[part].noun(), " with no volume");
    return list().parts[part].size;
  }

  /// Of the surface that a space touches: m^2, or m in a plane.
  [[nodiscard]] double area_of(std::string_view name) const {
    const std::uint32_t part = list().find(name);
    if (!list().is_space(part)) detail::fail("area_of needs a space, but \"", name, "\" is none");
    return list().parts[part].size;
  }

  /// Of what leaves the radiating surfaces of one solid, the share that falls straight on another,
  /// on itself, or on no surface in a space.
  [[nodiscard]] double view_factor(std::string_view from, std::string_view to) const {
    return detail::view_factor(*network_of(grid_), list().find_solid(from, "view_factor"),
                               list().find(to));
  }

  /// A copy with these sources in W/m^3 of solid, in place of any from an earlier call. They are
  /// those of `Conduction::with_source`, and their inputs follow the heaters'.
  template <std::copy_constructible... Values>
  [[nodiscard]] Body with_source(Values... sources) const {
    detail::PartList parts = list();
    for (; !parts.heaters.empty() && parts.heaters.back().part == detail::no_part;
         parts.heaters.pop_back()) {
      if (!parts.heaters.back().term.source.law) parts.heater_inputs.pop_back();
    }
    (add_source(parts, detail::source_term(*this, std::move(sources))), ...);
    return Body{detail::redriven(*network_of(grid_), std::move(parts))};
  }

  /// A copy with the same cells, in which a space's `Convection` has another h, in W/(m^2 K).
  [[nodiscard]] Body with_film(std::string_view space, double coefficient) const {
    detail::PartList parts = list();
    detail::set_film(parts.boundaries[detail::film_of(parts, space)], coefficient);
    return Body{detail::redriven(*network_of(grid_), std::move(parts))};
  }

 private:
  friend Assembly<Dim>;

  explicit Body(detail::Assembled body) : grid_{body.network} {
    inputs_ = std::make_shared<const std::vector<detail::Input>>(std::move(body.inputs));
  }

  [[nodiscard]] const detail::PartList& list() const { return *network_of(grid_)->assembly; }

  template <class Term>
  static void add_source(detail::PartList& parts, const Term& term) {
    if constexpr (detail::source_traits<Term>.has_list) {
      for (const auto& each : term.terms) add_source(parts, each);
    } else {
      parts.add_heater<Dim>(detail::no_part, term.value, "the source", false);
      if constexpr (!detail::is_everywhere<Term>) {
        for (std::size_t axis = 0; axis < Dim; ++axis)
          parts.heaters.back().term.region[axis] = {term.low[axis], term.high[axis]};
      }
    }
  }

  friend detail::Assembled cells_at_hand(const Body& body) {
    return {network_of(body.grid_), *body.inputs_};
  }

  friend detail::Assembled assembled_parts(const Body& body) {
    detail::require_whole(*network_of(body.grid_));
    return cells_at_hand(body);
  }

  friend void require_shared_inputs_of(const Body& body) {
    for (std::size_t number = 0; number < network_of(body.grid_)->numbered_inputs; ++number) {
      if (const detail::Input& input = (*body.inputs_)[number]; input.of_place || input.is_moving) {
        detail::fail(input.name,
                     " differs from place to place, so it cannot be one input of a system; use a "
                     "number, f(t) or Samples");
      }
    }
  }

  friend void require_linear_parts(const Body& body, const char* what) {
    if (body.has_linear_parts()) return;
    detail::fail(what, " needs a linear body, but \"", network_of(body.grid_)->nonlinear_part,
                 "\" follows the temperature, or its h or its flow varies. Where the call takes a "
                 "state, add About{field} after the body");
  }

  GridType grid_;
  std::shared_ptr<const std::vector<detail::Input>> inputs_;
};

namespace detail {

template <std::size_t Dim>
inline constexpr bool is_conduction<Body<Dim>> = true;

}  // namespace detail
}  // namespace calor
