#pragma once

#include <calor/analysis/stability.hpp>
#include <calor/engines/stream_stages.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/solve/implicit_stages.hpp>
#include <calor/solve/linked_stages.hpp>
#include <calor/solve/network_stages.hpp>
#include <calor/solve/stencil_stages.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace calor::detail {

template <class Model, class Real>
using LinearStages =
    std::conditional_t<UniformBox<Model>, StencilStages<Model, Real>, LinkedStages<Model, Real>>;

/// What takes a model's explicit stages, and what takes its implicit ones and settles it.
template <class Model, class Real>
struct Engines {
  using Explicit =
      std::conditional_t<Model::is_linear, LinearStages<Model, Real>, NetworkStages<Model, Real>>;
  using Implicit =
      std::conditional_t<Separable<Model>, ImplicitStages<Model, Real>, NetworkStages<Model, Real>>;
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

/// Finds the stable step of a model whose limit moves during a run, or any safe step of at least
/// `wanted`, which can be found sooner.
template <TimeScheme Scheme, class Model>
class MovingLimit {
 public:
  template <class Real>
  double at(const Model& model, const Real* field, double time, double wanted) {
    if constexpr (StreamModel<Model>) {
      if (disc_limit<Scheme>() == infinity) return infinity;
      const auto rates = model.capacity_rates(time);
      const auto is_no_faster = [](double now, double then) {
        return std::abs(now) <= std::abs(then);
      };
      if (last_limit_ >= wanted && std::ranges::equal(rates, last_rates_, is_no_faster))
        return last_limit_;
      last_rates_.assign(rates.begin(), rates.end());
      return last_limit_ = step_at(disc_limit<Scheme>(), rates_of(model, rates).disc);
    } else {
      const double limit = limits_of<Scheme>().stable;
      if (limit == infinity) return limit;
      assemble(frozen(model, field, time), network_);
      return step_at(limit, fastest_.bound(network_, limit / wanted));
    }
  }

 private:
  std::vector<double> last_rates_;
  double last_limit_ = 0;
  BoxNetwork<Model::dimension> network_;
  FastestRate fastest_;
};

}  // namespace calor::detail
