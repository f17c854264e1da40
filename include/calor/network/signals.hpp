#pragma once

#include <calor/model/thermal_model.hpp>

#include <concepts>
#include <cstddef>

// What drives a model, read through the user's types, and whether it can drive a linear system.
namespace calor::detail {

/// Calls `visit(signal, its name, its lowest value)` for everything that drives a model.
/// This order numbers the inputs: a body's faces, low before high, and then its sources.
template <ThermalModel Model, class Visit>
constexpr void for_each_signal(const Model& model, const Visit& visit) {
  if constexpr (StreamModel<Model>) {
    for_each_in(model.inlets(), [&](const auto& inlet, std::size_t) {
      visit(inlet, "an inlet temperature", -unbounded);
    });
    for_each_in(model.zones(), [&](const auto& zone, std::size_t) {
      visit(zone.value, "a zone's temperature", -unbounded);
    });
    for_each_in(model.flows(), [&](const auto& flow, std::size_t) {
      visit(flow.capacity_rate, "a capacity rate", -unbounded);
    });
  } else {
    for_each_boundary(model, [&](Face face, const auto& boundary) {
      for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t) {
        if constexpr (DrivenBoundary<Part>)
          visit(part.value, value_name(face), traits_of<Part>().floor());
      });
    });
    for_each_source_term(model, [&]<class Term>([[maybe_unused]] const Term& term, std::size_t) {
      if constexpr (source_traits<Term>.has_exchange) {
        visit(term.value.value, "the temperature of an Exchange", -unbounded);
      } else if constexpr (!source_traits<Term>.is_nonlinear) {
        visit(term.value, "the source", -unbounded);
      }
    });
  }
}

/// How many that visits.
template <ThermalModel Model>
constexpr std::size_t inputs_in(const Model& model) {
  std::size_t count = 0;
  for_each_signal(model, [&](const auto&, const char*, double) { ++count; });
  return count;
}

template <class Value>
constexpr void require_one_input() {
  static_assert(SameEverywhere<Value>,
                "calor: a value f(t, Point) differs from place to place, so it cannot be one input "
                "of a system; use a number, f(t) or Samples, and Within for a local source");
}

/// Each input of a system is one number.
template <ConductionModel Model>
constexpr void require_shared_inputs([[maybe_unused]] const Model& model) {
  if constexpr (MadeOfParts<Model>) {
    require_shared_inputs_of(model);
  } else if constexpr (Model::boundaries.varies_by_place || source_count<Model> > 0) {
    for_each_signal(
        model, []<class Value>(const Value&, const char*, double) { require_one_input<Value>(); });
  }
}

/// `what` names the call or the class that needs a linear body.
template <ConductionModel Model>
constexpr void require_linear([[maybe_unused]] const Model& model,
                              [[maybe_unused]] const char* what) {
  static_assert(Model::is_linear,
                "calor: this model varies in h or is nonlinear, so it needs a state: add "
                "About{field} after it");
  if constexpr (MadeOfParts<Model>) require_linear_parts(model, what);
  if constexpr (std::same_as<typename Model::MediumType, Layers>) {
    if (!model.material().is_linear()) {
      fail(what,
           " needs a linear body, but a layer of this one is a VariableMaterial. Where the call "
           "takes a state, add About{field} after the body");
    }
  }
}

}  // namespace calor::detail
