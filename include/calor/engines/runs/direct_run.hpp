#pragma once

#include <calor/engines/runs/fixed_steps.hpp>
#include <calor/engines/stages/separable_engine.hpp>
#include <calor/engines/stages/stencil_engine.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// An engine by value, with the calls of a pointer to it.
template <class Type>
class Held {
 public:
  explicit operator bool() const { return true; }
  Type* operator->() { return &engine_; }
  const Type* operator->() const { return &engine_; }

 protected:
  template <class... Arguments>
  explicit Held(const SharedNetwork& network, const Arguments&... others)
      : engine_{network, others...} {}

 private:
  Type engine_;
};

template <std::size_t Dim, class Real>
struct HeldStencil : Held<StencilEngine<Dim, Real>> {
  HeldStencil(const SharedNetwork& network, const RunSettings& settings,
              const std::vector<Input>& inputs)
      : Held<StencilEngine<Dim, Real>>{
            network, inputs, settings.method->is_forward_euler() && !settings.tracks_energy} {}
};

template <class Real, class Solver>
struct HeldSeparable : Held<SeparableStages<Real, Solver>> {
  HeldSeparable(const SharedNetwork& network, const RunSettings& /*settings*/,
                const std::vector<Input>& /*inputs*/)
      : Held<SeparableStages<Real, Solver>>{network} {}
};

/// Fixed steps on a uniform box, with no indirect call unless it tracks energy: its engines are
/// held by value, and its functions of time are read from the model.
template <class Real, class Explicit, class Implicit>
class DirectRun {
 public:
  DirectRun(const SharedNetwork& network, const RunSettings& settings, const RunState<Real>& state);

  template <class Model>
  void advance(const Model& model, RunState<Real>& state, std::size_t count) {
    steps_.advance(state, count, direct_calls(model));
  }

  template <class Model>
  void run_until(const Model& model, RunState<Real>& state, const Stop& stop) {
    steps_.run_until(state, stop, direct_calls(model));
  }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& state) const {
    return steps_.energy(state);
  }
  [[nodiscard]] static const PropertyTables* tables() { return nullptr; }
  auto& steering() { return steps_; }

 private:
  FixedSteps<Real, StageWalker<Real, Explicit, Implicit>> steps_;
};

template <class Real, class Explicit, class Implicit>
DirectRun<Real, Explicit, Implicit>::DirectRun(const SharedNetwork& network,
                                               const RunSettings& settings,
                                               const RunState<Real>& state)
    : steps_{state, network, settings, state} {}

// `calor::compiled` holds the implicit runs in double. Each further one would cost every program
// the instantiation of its classes.
#ifdef CALOR_COMPILED
extern template class FixedSteps<double,
                                 StageWalker<double, NoEngine, HeldSeparable<double, LineSolver>>>;
extern template class FixedSteps<
    double, StageWalker<double, NoEngine, HeldSeparable<double, SeparableSolver>>>;
extern template class DirectRun<double, NoEngine, HeldSeparable<double, LineSolver>>;
extern template class DirectRun<double, NoEngine, HeldSeparable<double, SeparableSolver>>;
#endif

}  // namespace calor::detail
