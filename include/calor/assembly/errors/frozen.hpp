#pragma once

#include <calor/network/description.hpp>
#include <calor/network/nonlinear/view.hpp>
#include <calor/network/pairs.hpp>
#include <calor/network/ties.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace calor::detail {

/// A linear body that passes small changes about as a nonlinear one does at a state. Properties are
/// those of each cell's temperature, a boundary with a law is a film of its slope, and a source
/// with a law gives its present heat. Radiation between surfaces goes to their fluid, or is lost.
class Freezer {
 public:
  Freezer(const Assembled& body, const PropertyTables& tables, const Snapshot& state)
      : network_{*body.network},
        view_{network_, tables, state},
        state_{state},
        frozen_{std::make_shared<Network>(network_)},
        inputs_{body.inputs} {}

  Assembled run() && {
    freeze_substances();
    for (Surface& surface : frozen_->surfaces) freeze(surface);
    for (SurfacePart& part : frozen_->parts) {
      if (!part.is_linear())
        part = {.kind = BoundaryKind::film,
                .input = part.input,
                .has_ports = part.has_ports && !part.is_mutual()};
    }
    if (network_.nodes) freeze(*frozen_->nodes);
    if (network_.has_contact_laws) freeze_contacts();
    for (Source& source : frozen_->sources) freeze(source);
    frozen_->form = Form::linked;
    return {frozen_, std::move(inputs_)};
  }

 private:
  void freeze_substances() {
    frozen_->substance_numbers.resize(network_.cells());
    for (std::size_t flat = 0; flat < network_.cells(); ++flat) {
      Substance substance = network_.substance(flat);
      if (!substance.variable) continue;
      const ErasedMaterial& material = *network_.variable_materials[*substance.variable].get();
      substance.conductivity.fill(conductivity_of(material, 0, state_.cells[flat]));
      substance.capacity = capacity_of(material, state_.cells[flat]);
      substance.variable.reset();
      frozen_->substance_numbers[flat] = static_cast<std::uint32_t>(frozen_->substances.size());
      frozen_->substances.push_back(substance);
    }
    frozen_->variable_materials.clear();
  }

  void freeze(Surface& surface) {
    constexpr double weakest = 1e-9;  // of the half cell, which keeps the matrix regular
    const Surface& original =
        network_.surfaces[static_cast<std::size_t>(&surface - frozen_->surfaces.data())];
    surface.has_films = false;
    if (!network_.parts[surface.parts[0]].has_ports || network_.parts[surface.parts[0]].is_mutual())
      surface.ports.clear();
    const auto laws = static_cast<double>(
        std::count_if(surface.parts.begin(), surface.parts.end(),
                      [&](std::size_t part) { return !network_.parts[part].is_linear(); }));
    for (std::size_t number = 0; number < surface.count; ++number) {
      SurfaceElement& element = surface.elements[number];
      const std::size_t axis = axis_of(surface.face);
      const EndCell half{frozen_->substance(element.cell).conductivity[axis] / element.depth,
                         2 * element.depth};
      // As a share of the half cell. Its size stands in for a slope that is negative.
      const double grip = laws == 0 ? 0
                                    : magnitude(view_.flow_through(original, number).loss) *
                                          element.depth /
                                          network_.substance(element.cell).conductivity[axis];
      const double tie = half.conductance * std::clamp(grip / std::max(laws, 1.0), weakest, 0.99);
      Tie* const ties = &surface.ties[number * surface.parts.size()];
      for (std::size_t i = 0; i < surface.parts.size(); ++i) {
        const SurfacePart& part = network_.parts[surface.parts[i]];
        ties[i] = part.is_linear() ? part.tie(half) : Tie{tie, tie};
      }
      element.conductance =
          join_ties(ties, surface.parts.size(), half.conductance, 0, surface.face);
    }
  }

  /// A flow that has stopped is kept from being 0, which would leave its fluid loose.
  void freeze(Nodes& nodes) const {
    constexpr double least_flow = 1e-9;  // W/K
    const auto is_radiant = [](const Transfer& each) {
      return each.kind == Transfer::Kind::radiation;
    };
    std::erase_if(nodes.transfers, is_radiant);
    std::erase_if(nodes.ties, is_radiant);
    // The patches are then idle. With a one-way link, the solver still keeps them from the cells'.
    if (!nodes.patches.empty())
      nodes.transfers.push_back({.to = nodes.radiosity_of(0),
                                 .from = nodes.radiosity_of(0) + 1,
                                 .strength = 1,
                                 .kind = Transfer::Kind::fluid});
    const auto value_of = [&](std::size_t input) { return state_.inputs[input].at(state_.time); };
    for (Port& port : nodes.ports) port.blend = blend_at(network_, port, value_of);
    for (ChannelFlow& flow : nodes.flows) {
      if (const auto input = std::exchange(flow.input, {}))
        flow.rate = std::max(value_of(*input), least_flow);
    }
  }

  /// Each pair keeps its own resistance.
  void freeze_contacts() {
    frozen_->has_contact_laws = false;
    for (Block& block : frozen_->blocks) block.cuts = {};
    for_each_pair(network_, [&](CellPair pair, const LinkName& name) {
      const bool is_cut =
          !name.coupling && cut_from(network_.block_at(pair.flat), name.axis, pair.flat) != nullptr;
      const bool has_law = !network_.is_void(pair.flat) && !network_.is_void(pair.next) &&
                           network_.contact_law(pair.flat, pair.next, pair.contact) != nullptr;
      if (has_law) {
        pair.contact = network_.contact(pair);
        pair.contact = view_.flow_across(name.axis, pair).contact;
      }
      if (name.coupling) frozen_->couplings[*name.coupling].pair = pair;
      if (!name.coupling && (is_cut || has_law))
        frozen_->block_at(pair.flat).cuts[name.axis].push_back(pair);
    });
  }

  void freeze(Source& source) {
    if (!source.law) return;
    for (const HeatedRun& run : std::exchange(source.runs, {})) {
      for (std::size_t flat = run.first; flat < run.first + run.count; ++flat)
        source.runs.push_back(
            {flat, 1, run.volume * source.heat_at(state_.cells[flat], state_.time).value});
    }
    source.law = {};
    source.input = inputs_.size();
    inputs_.push_back({.constant = 1});
  }

  const Network& network_;
  NonlinearView view_;
  const Snapshot& state_;
  std::shared_ptr<Network> frozen_;
  std::vector<Input> inputs_;
};

}  // namespace calor::detail
