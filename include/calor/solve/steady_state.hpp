#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/holders.hpp>
#include <calor/engines/choose.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/voids.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/options.hpp>
#include <calor/solve/solve_report.hpp>

#include <utility>
#include <vector>

namespace calor {

/// The field on which a body settles, with a copy of its model.
template <ThermalModel Model, FieldScalar Real = double>
class SteadyState {
 public:
  /// Inputs that vary in time are held at their values at `time`.
  explicit SteadyState(Model model, double time = 0)
      : model_{std::move(model)},
        time_{detail::require_finite(time, "the time of the steady state's inputs (s)")},
        body_{detail::assembled(*model_)},
        cells_(detail::field_size(detail::layout_of(*model_))),
        settled_{detail::settle(*model_, body_, time_, cells_)} {
    if constexpr (detail::MadeOfParts<Model>) detail::mark_voids(*body_.network, cells_);
  }

  /// The time at which the inputs were read, in s.
  [[nodiscard]] double time() const { return time_; }

  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] SolveReport report() const {
    return {settled_.log.iterations, settled_.log.residual};
  }

  /// A read-only xtensor view of the cells; from a temporary, a copy.
  [[nodiscard]] auto field() const& { return detail::view_of(cells_, detail::layout_of(*model_)); }
  [[nodiscard]] auto field() const&& { return detail::copy_of(cells_, detail::layout_of(*model_)); }
  /// The same of one block of a `Body`, whose cells are those of `grid(block)`.
  [[nodiscard]] auto field(std::size_t block) const& {
    return detail::view_of(cells_, model().grid(block));
  }
  [[nodiscard]] auto field(std::size_t block) const&& {
    return detail::copy_of(cells_, model().grid(block));
  }

  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    return detail::measure(*model_, body_.network.get(), settled_.tables.get(), body_.inputs,
                           cells_.data(), time_, probe);
  }

  template <ProbeRange Probes>
  [[nodiscard]] std::vector<double> measure(const Probes& probes) const {
    return detail::measure_each(*this, probes);
  }

 private:
  detail::Assignable<Model> model_;
  double time_;
  detail::Assembled body_;
  detail::Buffer<Real> cells_;
  detail::Settled settled_;
};

/// Solves for the steady field directly, with the inputs held at their values at `time`.
/// `steady_state<float>(model)` gives a field of floats.
template <FieldScalar Real = double, ThermalModel Model>
[[nodiscard]] SteadyState<Model, Real> steady_state(const Model& model, double time = 0) {
  return SteadyState<Model, Real>{model, time};
}

}  // namespace calor
