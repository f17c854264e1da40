#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/model/sources.hpp>
#include <calor/model/surface.hpp>
#include <calor/network/stream_energy.hpp>
#include <calor/solve/enthalpy.hpp>

#include <cstddef>

namespace calor {

/// Energy since the start of a run: J/m^2 in 1D, J/m in 2D and J in 3D. For a plant, in J, what the
/// streams carry counts as through the faces, and what the zones give as from the source.
struct EnergyBalance {
  double stored = 0;         // from the field
  double through_faces = 0;  // from the boundary flows, integrated by the scheme
  double from_source = 0;

  [[nodiscard]] constexpr double supplied() const { return through_faces + from_source; }

  /// Zero but for rounding.
  [[nodiscard]] constexpr double residual() const { return stored - supplied(); }
};

namespace detail {

inline void require_tracking(bool is_tracking) {
  if (!is_tracking) fail("energy_balance() needs a Stepper built with TrackEnergy{}");
}

/// Power or energy, by where it came from.
struct Supply {
  double faces = 0;
  double source = 0;

  void add(double weight, const Supply& other) {
    faces += weight * other.faces;
    source += weight * other.source;
  }
};

template <class Model, class Real>
double stored_energy(const Model& model, const Real* cells, Enthalpy& enthalpy) {
  AccurateSum sum;
  for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t flat) {
    if (window_of(model).owns(flat))
      sum.add(enthalpy.of(model, cell, static_cast<double>(cells[flat])));
  });
  return sum.value();
}

template <class Model, class Real>
Supply power_on(const Model& view, const Real* cells, double time) {
  AccurateSum faces;
  for_each_exchange(view, time, [&](Face, std::size_t cell, const Exchange& exchange) {
    if (window_of(view).owns(cell)) faces.add(exchange.flux(cells[cell]));
  });
  AccurateSum source;
  for_each_source_power(view, time, [&](std::size_t cell, double watts) {
    if (window_of(view).owns(cell)) source.add(watts);
  });
  return {faces.value(), source.value()};
}

template <class Model, class Real>
Supply power_into(const Model& model, const Real* cells, double time) {
  return power_on(frozen(model, cells, time), cells, time);
}

/// A steady state needs a face that is tied to a temperature.
template <class Model, class Real>
void require_tied(const Model& view, double time, const Real* any_field) {
  bool is_tied = false;
  for_each_exchange(view, time, [&](Face, std::size_t, const Exchange& exchange) {
    is_tied = is_tied || exchange.conductance > 0;
  });
  if (window_of(view).largest(is_tied ? 1 : 0) > 0) return;
  const Supply power = power_on(view, any_field, time);
  fail(
      "this body has no unique steady state: no face ties it to a temperature, and the net heat "
      "flow into it is ",
      window_of(view).sum(power.faces + power.source),
      ". Give a face a Temperature or a Convection, or run a Stepper");
}

template <StreamModel Plant, class Real>
double stored_energy(const Plant& plant, const Real* cells, Enthalpy& /*enthalpy*/) {
  return plant_energy(plant, cells);
}

}  // namespace detail
}  // namespace calor
