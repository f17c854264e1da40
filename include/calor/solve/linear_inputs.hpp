#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/operators.hpp>
#include <calor/model/sources.hpp>

#include <cstddef>

namespace calor::detail {

/// dT/dt of a linear body that is at one temperature everywhere, in two parts.
template <class Model, class Real>
class LinearInputs {
 public:
  explicit LinearInputs(const Model& model) : capacities_{heat_capacity(model, {})} {
    if constexpr (!UniformBox<Model>) assemble_capacities(model, capacities_);
  }

  static constexpr bool heats_evenly = UniformBox<Model> && has_uniform_source<Model>;

  /// The part of scale * f that is the same in every cell.
  static Real uniform_part(const Model& model, double time, double scale) {
    if constexpr (heats_evenly) {
      const double rate = uniform_source(model, time) / model.material().volumetric_heat_capacity();
      return narrow<Real>(scale * rate, "the source");
    } else {
      return 0;
    }
  }

  [[nodiscard]] Real rate_of(std::size_t cell, double watts, const char* input) const {
    return narrow<Real>(watts / capacities_[UniformBox<Model> ? 0 : cell], input);
  }

  /// Adds the rest of scale * f(time, V) for a body that is at `origin` everywhere.
  void add_rest(const Model& model, double time, double scale, Real origin, Real* out) const {
    const auto add = [&](std::size_t cell, double watts, const char* input) {
      out[cell] += rate_of(cell, scale * watts, input);
    };
    for_each_exchange(model, time, [&](Face face, std::size_t cell, const Exchange& exchange) {
      add(cell, exchange.flux(origin), value_name(face));
    });
    if constexpr (!heats_evenly)
      for_each_source_power(
          model, time, [&](std::size_t cell, double watts) { add(cell, watts, "the source"); });
  }

 private:
  Buffer<double> capacities_;  // only one on a uniform box
};

}  // namespace calor::detail
