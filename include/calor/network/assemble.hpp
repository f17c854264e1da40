#pragma once

#include <calor/network/cell_sizes.hpp>
#include <calor/network/clip_surfaces.hpp>
#include <calor/network/description.hpp>
#include <calor/network/finish.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

// The one place where a body becomes a network.
namespace calor::detail {

inline Substance substance_of(const AnisotropicMaterial& material, std::size_t dimension) {
  Substance substance{{1, 1, 1}};
  for (std::size_t axis = 0; axis < dimension; ++axis)
    substance.conductivity[axis] = conductivity_of(material, axis, 0);
  substance.capacity = capacity_of(material, 0);
  return substance;
}

inline std::uint32_t add_substance(Network& network, const AnisotropicMaterial& constant,
                                   const OptionalMaterial& variable = {}) {
  Substance substance{{1, 1, 1}, 1};
  if (variable.get() != nullptr) {
    substance.variable = static_cast<std::uint32_t>(network.variable_materials.size());
    network.variable_materials.push_back(variable);
  } else {
    substance = substance_of(constant, network.dimension());
  }
  if (network.substances.size() == ~std::uint32_t{0}) fail("a body has too many materials");
  substance.solid = static_cast<std::uint32_t>(network.substances.size());
  network.substances.push_back(substance);
  return substance.solid;
}

/// Gives the same substance to the cells of a material by position that are alike.
class SubstancesByPosition {
 public:
  std::uint32_t number_of(Network& network, const AnisotropicMaterial& material) {
    const auto& [k, density, heat] = material;
    const bool is_number = is_finite(k[0] + k[1] + k[2] + density + heat);
    const auto is_same = [&](const Seen& other) {
      return other.material.conductivity == material.conductivity &&
             other.material.density == material.density &&
             other.material.specific_heat == material.specific_heat;
    };
    if (is_number && latest_ < seen_.size() && is_same(seen_[latest_]))
      return seen_[latest_].number;
    for (latest_ = 0; is_number && latest_ < seen_.size(); ++latest_) {
      if (is_same(seen_[latest_])) return seen_[latest_].number;
    }
    const std::uint32_t number = add_substance(network, material);
    if (seen_.size() < most_kept) seen_.push_back({material, number});
    return number;
  }

 private:
  static constexpr std::size_t most_kept = 32;  // a smooth material has one for each cell

  struct Seen {
    AnisotropicMaterial material;
    std::uint32_t number = 0;
  };

  std::vector<Seen> seen_;
  std::size_t latest_ = 0;
};

/// Calls `number_at(place, centre)` once for each cell.
template <class NumberAt>
void number_cells(Network& network, const NumberAt& number_at) {
  const CellSizes sizes = cell_sizes(network.box());
  network.substance_numbers.resize(network.cells());
  std::uint32_t known = 0;
  for_each_place(network.box().window.shape, {0, network.cells()},
                 [&](const CellIndex<3>& place, std::size_t flat) {
                   const Point<3> centre{sizes[0][place[0]].centre, sizes[1][place[1]].centre,
                                         sizes[2][place[2]].centre};
                   const std::uint32_t number = number_at(place, centre);
                   network.substance_numbers[flat] = number;
                   if (number < known) return;
                   known = number + 1;
                   const Substance& substance = network.substances[number];
                   for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
                     check_rate(network.box().mesh, network.box().window.cell_at(place), axis,
                                substance.conductivity[axis], substance.capacity);
                   }
                 });
  if (network.substances.size() == 1) network.substance_numbers = std::vector<std::uint32_t>{};
}

/// A material is checked when the first cell is made of it.
inline void add_substances(Network& network, const Description& body) {
  if (!body.layers && !body.choose && !body.material_at) {
    add_substance(network, body.material.constant, body.material.variable);
    return;
  }
  std::vector<std::optional<std::uint32_t>> chosen(body.materials.size());
  // All ranks must number the variable materials alike, whichever their own cells have.
  for (std::size_t i = 0; network.share.ranks != nullptr && i < chosen.size(); ++i) {
    if (body.materials[i].variable.get() != nullptr)
      chosen[i] = add_substance(network, {}, body.materials[i].variable);
  }
  SubstancesByPosition by_position;
  const auto of_layer = [&](const CellIndex<3>& cell) {
    const std::size_t number = body.layers->layer_of(cell[0] / body.layer_splits);
    const auto substance = static_cast<std::uint32_t>(number);
    if (number < network.substances.size()) return substance;
    if (const double contact = body.layers->contact_before(number); number > 0 && contact > 0)
      network.contacts.push_back({{substance - 1, substance}, contact});
    const Layer& layer = body.layers->layers()[number];
    return add_substance(network, described(layer.material).constant, layer.variable);
  };
  const auto of_composite = [&](const Point<3>& point) {
    const long long choice = body.choose(point);
    const auto number = static_cast<std::size_t>(choice);
    if (choice < 0 || number >= chosen.size())
      fail("a Composite of ", chosen.size(), " materials chose number ", choice, " at ",
           point_text(point, network.dimension()).c_str());
    if (!chosen[number])
      chosen[number] =
          add_substance(network, body.materials[number].constant, body.materials[number].variable);
    return *chosen[number];
  };
  number_cells(network, [&](const CellIndex<3>& place, const Point<3>& centre) {
    if (body.layers != nullptr) return of_layer(network.box().window.cell_at(place));
    return body.choose ? of_composite(centre)
                       : by_position.number_of(network, body.material_at(centre));
  });
}

/// Takes the parts out of the description.
inline void add_surfaces(Network& network, Description& body) {
  network.parts.assign(std::make_move_iterator(body.parts.begin()),
                       std::make_move_iterator(body.parts.end()));
  network.surfaces.reserve(2 * network.dimension());
  for (std::size_t side = 0; side < 2 * network.dimension(); ++side) {
    if (network.box().window.is_cut[side]) continue;
    const auto face = static_cast<Face>(side);
    Surface whole{.face = face};
    if (body.layers != nullptr)
      whole.contact = body.layers->contact_before(side * body.layers->layers().size());
    bool is_clipped = false;
    for (std::size_t number = 0; number < body.parts.size(); ++number) {
      if (body.parts[number].face != face) continue;
      whole.parts.push_back(number);
      is_clipped = is_clipped || !body.parts[number].clips.empty();
    }
    if (!is_clipped && !whole.parts.empty()) add_surface(network, std::move(whole), nullptr);
    if (is_clipped) add_clipped_surfaces(network, body.parts, face);
  }
}

/// Cells must come in rising order.
inline void add_heated(std::vector<HeatedRun>& runs, std::size_t flat, double volume) {
  HeatedRun* const last = runs.empty() ? nullptr : &runs.back();
  if (last != nullptr && last->first + last->count == flat && last->volume == volume) {
    ++last->count;
  } else {
    runs.push_back({flat, 1, volume});
  }
}

inline Source source_in(const Network& network, const DescribedSource& term) {
  Source source = term.source;
  source.is_everywhere = term.region[0].low == -unbounded;
  if (source.is_everywhere && network.is_uniform()) {
    source.runs = {{0, network.cells(), term.strength * network.box().mesh.volume({})}};
    return source;
  }
  for_each_share(network.box(), term.region, {{}, network.box().window.shape},
                 [&](std::size_t flat, const CellIndex<3>& cell, double share) {
                   add_heated(source.runs, flat,
                              term.strength * share * network.box().mesh.volume(cell));
                 });
  return source;
}

template <class>
Assembled assemble(Description body) {
  const auto shared = std::make_shared<Network>(body.mesh, body.window);
  Network& network = *shared;
  add_substances(network, body);
  add_surfaces(network, body);
  for (const DescribedSource& term : body.sources)
    network.sources.push_back(source_in(network, term));
  finish(network, body.inputs, body.films);
  return {shared, std::move(body.inputs)};
}

}  // namespace calor::detail
