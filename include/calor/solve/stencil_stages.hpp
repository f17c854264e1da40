#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/clock.hpp>
#include <calor/engines/stage_term.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/stencil/stencil_sweep.hpp>
#include <calor/model/operators.hpp>
#include <calor/model/sources.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// Explicit stages and forward steps on a uniform box: turns a model into a stencil.
template <class Model, class Real>
class StencilStages {
 public:
  /// `chains_steps` prepares for several forward steps in one pass.
  StencilStages(const Model& model, bool chains_steps)
      : sweep_{window_of(model).shape(), tiling_for(model, chains_steps)}, steps_(sweep_.depth()) {
    const auto axes = axis_operators(model);
    stencil_.shape = window_of(model).shape();
    stencil_.periodic = Model::periodic;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      rates_[axis] = axes[axis].scale;
      stencil_.leak[2 * axis] = static_cast<Real>(axes[axis].modes.low_leak);
      stencil_.leak[2 * axis + 1] = static_cast<Real>(axes[axis].modes.high_leak);
    }
    for_each_driven_face(
        model, [&](Face face, const auto& boundary) { prepare_face(model, face, boundary); });
  }

  /// The most steps that one `sweep` takes.
  [[nodiscard]] std::size_t depth() const { return sweep_.depth(); }

  /// Sets the update to keep * V + step * f(V).
  void set_update(double step, double keep) {
    if (step == step_ && keep == keep_) return;
    std::array<double, dimension> weights{};
    for (std::size_t axis = 0; axis < dimension; ++axis) weights[axis] = step * rates_[axis];
    stencil_.set_weights(weights, keep);
    step_ = step;
    keep_ = keep;
  }

  /// Reads the inputs of the next `wanted` steps, and counts in `loaded` those that succeed.
  void load_steps(const Model& model, const Clock& clock, std::size_t wanted, std::size_t& loaded,
                  Real* out) {
    for (; loaded < wanted; ++loaded) load<Write::replace>(model, loaded, clock.after(loaded), out);
  }

  /// Takes the first `count` loaded steps.
  template <Write Mode = Write::replace>
  void sweep(std::size_t count, const Real* in, Real* out) {
    constexpr Write mode = has_uniform_source<Model> ? Mode : Write::add;
    sweep_.template run<mode>(stencil_, std::span{steps_.data(), count}, in, out);
  }

  template <std::size_t Terms>
  void stage(const Model& model, const std::array<StageTerm<Real>, Terms>& terms, Real* out) {
    write_values(terms, out, count_of(stencil_.shape));
    for (const StageTerm<Real>& term : terms) {
      if (term.rate == 0) continue;
      set_update(term.rate, 0);
      load<Write::add>(model, 0, term.time, out);
      sweep<Write::add>(1, term.field, out);
    }
  }

 private:
  static constexpr std::size_t dimension = Model::dimension;

  template <class Type>
  static constexpr bool is_by_cell =
      traits_of<Type>().inputs > 0 && !requires { requires SameEverywhere<decltype(Type::value)>; };

  template <class Visit>
  static void for_each_driven_face(const Model& model, const Visit& visit) {
    for_each_boundary(model, [&]<class Type>(Face face, const Type& boundary) {
      if constexpr (traits_of<Type>().inputs > 0) {
        if (window_of(model).reaches(face)) visit(face, boundary);
      }
    });
  }

  /// All of the user's code runs here, before any field changes. A source that varies in space is
  /// written to `out`, where the sweep adds to it.
  template <Write Mode>
  void load(const Model& model, std::size_t level, double time, Real* out) {
    for_each_driven_face(model, [&](Face face, const auto& boundary) {
      load_face(model, face, boundary, level, time);
    });
    if constexpr (source_count<Model> > 0) {
      const double scale = step_ / model.material().volumetric_heat_capacity();
      if constexpr (has_uniform_source<Model>) {
        steps_[level].source = narrow<Real>(scale * uniform_source(model, time), "the source");
      } else {
        for_each_source(model, time, [&](const auto&, std::size_t flat, double value) {
          const Real rise = narrow<Real>(scale * value, "the source");
          out[flat] = Mode == Write::add ? out[flat] + rise : rise;
        });
      }
    }
  }

  /// A face whose value varies in space keeps it for every step of a pass, so it counts as scratch.
  static Tiling tiling_for(const Model& model, bool chains_steps) {
    const auto shape = window_of(model).shape();
    Tiling tiling = choose_tiling(shape, sizeof(Real), Model::periodic.back());
    std::size_t face_cells = 0;
    for_each_driven_face(model, [&]<class Type>(Face face, const Type&) {
      if (is_by_cell<Type>) face_cells += cells_on(model, face);
    });
    if (face_cells > 0) {
      tiling.depth = std::clamp<std::size_t>(count_of(shape) / (8 * face_cells), 1, tiling.depth);
    }
    if (!chains_steps || !has_uniform_source<Model>) tiling.depth = 1;
    return tiling;
  }

  static std::size_t cells_on(const Model& model, Face face) {
    return window_of(model).cells() / window_of(model).shape()[axis_of(face)];
  }

  /// A ghost cell is one link away, so a flux q through the face puts it q / link above the cell.
  template <class Type>
  void prepare_face(const Model& model, Face face, const Type& boundary) {
    const std::size_t number = number_of(face);
    gains_[number] = 1 / link_conductance(model, {}, face);
    if constexpr (is_by_cell<Type>) {
      face_values_[number].resize(steps_.size() * cells_on(model, face));
    } else {
      gains_[number] *= ties_at(model, {}, face, boundary).gains[0];
      if constexpr (Number<decltype(boundary.value)>) {
        const double value = gains_[number] * static_cast<double>(boundary.value);
        for (auto& step : steps_)
          step.faces[number].uniform = narrow<Real>(value, value_name(face));
      }
    }
  }

  template <class Type>
  void load_face(const Model& model, Face face, const Type& boundary, std::size_t level,
                 double time) {
    const std::size_t number = number_of(face);
    FaceForcing<Real>& forcing = steps_[level].faces[number];
    const auto scaled = [&](double value) {
      return narrow<Real>(gains_[number] * value, value_name(face));
    };
    if constexpr (is_by_cell<Type>) {
      Real* values = &face_values_[number][level * cells_on(model, face)];
      for_each_exchange_on(
          model, face, boundary, time,
          [&](const auto&, std::size_t cell, std::size_t, const Exchange& exchange) {
            values[cell] = scaled(exchange.drive);
          });
      forcing.by_cell = values;
    } else if constexpr (!Number<decltype(boundary.value)>) {
      forcing.uniform = scaled(part_value(model, boundary, 0, face, time, {}));
    }
  }

  StencilSweep<Real, dimension> sweep_;
  std::vector<Forcing<Real, dimension>> steps_;
  Stencil<Real, dimension> stencil_;
  std::array<double, dimension> rates_{};
  std::array<double, 2 * dimension> gains_{};
  std::array<Buffer<Real>, 2 * dimension> face_values_;
  double step_ = 0;
  double keep_ = 1;
};

}  // namespace calor::detail
