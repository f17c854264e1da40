#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/solve/implicit_stages.hpp>
#include <calor/solve/linked_stages.hpp>
#include <calor/solve/stencil_stages.hpp>
#include <calor/solve/stream_stages.hpp>

#include <cmath>
#include <cstddef>
#include <type_traits>

namespace calor::detail {

/// What takes a model's explicit stages, and what takes its implicit ones and settles it.
template <class Model, class Real>
struct Engines {
  using Explicit =
      std::conditional_t<UniformBox<Model>, StencilStages<Model, Real>, LinkedStages<Model, Real>>;
  using Implicit = ImplicitStages<Model, Real>;
};

template <StreamModel Model, class Real>
struct Engines<Model, Real> {
  using Explicit = StreamStages<Model, Real>;
  using Implicit = ImplicitStreamStages<Model, Real>;
};

template <TimeScheme Scheme>
void require_stable(double step, double limit, const char* where) {
  if (is_within(step, limit)) return;
  fail("a time step of ", step, " s is unstable for ", Scheme::name, " ", where,
       ": the largest stable step is ", limit, " s. ",
       limit > 0 ? "Shorten the step, use" : "No step is stable, so use",
       " an implicit scheme such as TrBdf2, or pass AllowUnstable{} to watch it grow");
}

/// Checks the step again where the limit moves during a run.
template <TimeScheme Scheme, class Model, class Real>
void require_still_stable(const Model& model, const Real* /*field*/, double time, double step) {
  if constexpr (requires { requires Model::has_varying_flow; }) {
    if (disc_limit<Scheme>() == infinity) return;
    const auto rates = model.capacity_rates(time);
    for (std::size_t stream = 0; stream < rates.size(); ++stream) {
      if (std::abs(rates[stream]) <= std::abs(model.streams()[stream].capacity_rate)) continue;
      const double limit = step_at(disc_limit<Scheme>(), rates_of(model, rates).disc);
      if (is_within(step, limit)) return;
      require_stable<Scheme>(
          step, limit,
          Message{"at t = ", time, " s, when stream ", stream, " flows at ", rates[stream], " W/K"}
              .c_str());
    }
  }
}

}  // namespace calor::detail
