#pragma once

#include <calor/engines/runs/fixed_steps.hpp>
#include <calor/engines/runs/retakes.hpp>

#include <cstddef>
#include <utility>

namespace calor::detail {

/// Steps of one length, on any engines.
template <class Real>
class FixedRun final : public Run<Real> {
 public:
  FixedRun(StageWalker<Real> walker, const RunState<Real>& state)
      : steps_{state, checked(std::move(walker), state)} {}

  [[nodiscard]] Run<Real>* clone() const override { return new FixedRun{*this}; }

  void advance(RunState<Real>& state, std::size_t count) override {
    steps_.advance(state, count, IndirectCalls{});
  }

  void run_until(RunState<Real>& state, const Stop& stop) override {
    steps_.run_until(state, stop, IndirectCalls{});
  }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& state) const override {
    return steps_.energy(state);
  }

  [[nodiscard]] const PropertyTables* tables() const override { return steps_.walker().tables(); }

  [[nodiscard]] double longest_step() const override { return steps_.longest_step(); }
  void restart(const RunState<Real>& state) override { steps_.restart(state); }
  void settle_nodes(RunState<Real>& state) override {
    steps_.walker().settle_nodes(state.inputs, state.clock.now(), state.field.data());
  }
  Buffer<Real>& spare() override { return steps_.spare(); }
  void take_spare(RunState<Real>& state) override { steps_.take_spare(state); }
  void mark(const RunState<Real>& state, Mark& mark) const override { steps_.mark(state, mark); }
  void go_back(RunState<Real>& state, const Mark& mark) override { steps_.go_back(state, mark); }

 private:
  /// A limit that moves is checked before the first step too.
  static StageWalker<Real> checked(StageWalker<Real> walker, const RunState<Real>& state) {
    const RunSettings& settings = walker.settings();
    if (settings.checks_limits && settings.moving_limit < unbounded) {
      const HeldInputs inputs{state.inputs, state.clock.now()};
      const double step = state.clock.step();
      require_stable(settings.method->name, step,
                     walker.limit_at(state.field.data(), inputs.moment(), step), "on this model");
    }
    return walker;
  }

  FixedSteps<Real, StageWalker<Real>, Retakes<Real>> steps_;
};

}  // namespace calor::detail
