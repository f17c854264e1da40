#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stages/stencil_engine.hpp>
#include <calor/network/axis_operators.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

// The members of `StencilEngine`. `calor::compiled` holds them for each dimension and scalar type.
namespace calor::detail {

template <std::size_t Dim, class Real>
StencilEngine<Dim, Real>::StencilEngine(SharedNetwork body, const std::vector<Input>& inputs,
                                        bool chains_steps)
    : LinearEngine<Real>{std::move(body)},
      sweep_{with_axes<Dim>(network().box().window.shape),
             tiling_for(network(), inputs.data(), chains_steps)},
      steps_(sweep_.depth()),
      local_{network(), inputs.data(), false,
             [&](const Source& source) {
               return !source.is_everywhere && !inputs[source.input].of_place;
             },
             [](std::size_t) { return 1.0; }},
      has_shared_sources_{are_shared(network(), inputs.data())},
      is_constant_{has_shared_sources_ && are_constant(inputs)} {
  local_.reserve(steps_.size());
  stencil_.shape = with_axes<Dim>(network().box().window.shape);
  stencil_.periodic = with_axes<Dim>(network().box().mesh.periodic);
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    const UniformOperator along = even_operator(network(), axis, face_ties(network()));
    rates_[axis] = along.scale;
    per_flux_[axis] = 2 / network().half_conductance({&network().box()}, face_of(axis, 0));
    stencil_.leak[2 * axis] = static_cast<Real>(along.modes.low_leak);
    stencil_.leak[2 * axis + 1] = static_cast<Real>(along.modes.high_leak);
  }
  for (const Surface& surface : network().surfaces) {
    if (varies_by_place(network(), surface, inputs.data()))
      face_values_[number_of(surface.face)].resize(steps_.size() * surface.count);
  }
}

template <std::size_t Dim, class Real>
Engine<Real>* StencilEngine<Dim, Real>::clone() const {
  return new StencilEngine{*this};
}

template <std::size_t Dim, class Real>
bool StencilEngine<Dim, Real>::run(const StageJob<Real>& job, StepNotes& /*notes*/) {
  this->write_values(job);
  for (const StageTerm<Real>& term : job.terms) {
    if (term.rate == 0) continue;
    set_update(term.rate, 0);
    load_inputs(0, term.at, job.out);
    sweep_.template run<Write::add>(stencil_, loaded_steps(1), term.field, job.out);
  }
  return true;
}

template <std::size_t Dim, class Real>
void StencilEngine<Dim, Real>::sweep(std::size_t count, const Real* in, Real* out) {
  const auto loaded = loaded_steps(count);
  if (has_shared_sources_) return sweep_.template run<Write::replace>(stencil_, loaded, in, out);
  sweep_.template run<Write::add>(stencil_, loaded, in, out);
}

template <std::size_t Dim, class Real>
bool StencilEngine<Dim, Real>::varies_by_place(const Network& body, const Surface& surface,
                                               const Input* inputs) {
  return std::any_of(surface.parts.begin(), surface.parts.end(), [&](std::size_t part) {
    return body.parts[part].input && inputs[*body.parts[part].input].of_place;
  });
}

template <std::size_t Dim, class Real>
bool StencilEngine<Dim, Real>::are_shared(const Network& body, const Input* inputs) {
  return std::all_of(body.sources.begin(), body.sources.end(),
                     [&](const Source& source) { return !inputs[source.input].of_place; });
}

/// A face whose value varies in space keeps it for every step of a pass, so it counts as scratch.
template <std::size_t Dim, class Real>
Tiling StencilEngine<Dim, Real>::tiling_for(const Network& body, const Input* inputs,
                                            bool chains_steps) {
  Tiling tiling = choose_tiling(with_axes<Dim>(body.box().window.shape), sizeof(Real),
                                body.box().mesh.periodic[Dim - 1]);
  std::size_t face_cells = 0;
  for (const Surface& surface : body.surfaces)
    face_cells += varies_by_place(body, surface, inputs) ? surface.count : 0;
  if (face_cells > 0)
    tiling.depth = std::clamp<std::size_t>(body.cells() / (8 * face_cells), 1, tiling.depth);
  if (!chains_steps || !are_shared(body, inputs)) tiling.depth = 1;
  return tiling;
}

/// Sets the update to keep * V + step * f(V).
template <std::size_t Dim, class Real>
void StencilEngine<Dim, Real>::set_update(double step, double keep) {
  if (step == step_ && keep == keep_) return;
  std::array<double, Dim> weights{};
  for (std::size_t axis = 0; axis < Dim; ++axis) weights[axis] = step * rates_[axis];
  stencil_.set_weights(weights, keep);
  step_ = step;
  keep_ = keep;
  lasting_levels_ = 0;
}

template <std::size_t Dim, class Real>
void StencilEngine<Dim, Real>::load_anew(std::size_t level, double step, const Moment& at,
                                         Real* out) {
  set_update(step, 1);
  if (!has_shared_sources_) std::fill_n(out, network().cells(), Real{0});
  load_inputs(level, at, out);
  if (is_constant_ && level == lasting_levels_) ++lasting_levels_;
}

/// Pointers are set last, since a copy of the engine must not keep them.
template <std::size_t Dim, class Real>
std::span<const Forcing<Real, Dim>> StencilEngine<Dim, Real>::loaded_steps(std::size_t count) {
  for (std::size_t level = 0; local_.values_a_step() > 0 && level < count; ++level) {
    steps_[level].local = &local_.terms;
    steps_[level].local_values = local_.values() + level * local_.values_a_step();
  }
  return {steps_.data(), count};
}

/// A source that varies in space is added to `out`, where the sweep adds to it.
template <std::size_t Dim, class Real>
void StencilEngine<Dim, Real>::load_inputs(std::size_t level, const Moment& at, Real* out) {
  for (const Surface& surface : network().surfaces) {
    FaceForcing<Real>& forcing = steps_[level].faces[number_of(surface.face)];
    Buffer<Real>& by_cell = face_values_[number_of(surface.face)];
    const auto scaled = [&](double flux) {
      return narrow<Real>(per_flux_[axis_of(surface.face)] * flux, value_name(surface.face));
    };
    if (by_cell.empty()) {
      forcing.uniform = scaled(shared_drive(network(), surface, at).value_or(0));
      continue;
    }
    Real* const values = &by_cell[level * surface.count];
    for_each_drive(network(), surface, at,
                   [&](std::size_t number, const SurfaceElement&, double drive) {
                     values[number] = scaled(drive);
                   });
    forcing.by_cell = values;
  }
  if (network().sources.empty()) return;
  double even = 0;  // W/m^3
  const double per_watt = step_ / network().heat_capacity({&network().box()});
  for (const Source& source : network().sources) {
    if (heats_evenly(source, at)) even += at.values[source.input];
    if (!at.inputs[source.input].of_place) continue;
    for_each_heated(network(), source, at, [&](std::size_t cell, double watts) {
      out[cell] += narrow<Real>(per_watt * watts, "the source");
    });
  }
  steps_[level].local_factor = per_watt;
  local_.load(network(), level, per_watt, at);
  steps_[level].source =
      narrow<Real>(step_ / network().substances[0].capacity * even, "the source");
}

}  // namespace calor::detail
