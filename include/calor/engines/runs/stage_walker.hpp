#pragma once

#include <calor/analysis/stability_report.hpp>
#include <calor/engines/runs/run.hpp>
#include <calor/engines/runs/step_inputs.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/network/description.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

inline void require_stable(std::string_view scheme, double step, double limit, const char* where) {
  if (is_within(step, limit)) return;
  fail("a time step of ", step, " s is unstable for ", scheme, " ", where,
       ": the largest stable step is ", limit, " s. ",
       limit > 0 ? "Shorten the step, use" : "No step is stable, so use",
       " an implicit scheme such as TrBdf2, or pass AllowUnstable{} to watch it grow");
}

/// A field, and the energy that had entered by its time.
template <class Real>
struct Level {
  Buffer<Real> field;
  Supply supplied = {};
};

/// `count` fields, of which the first `unused` are empty.
template <class Real>
std::vector<Buffer<Real>> work_fields(std::size_t count, std::size_t cells,
                                      std::size_t unused = 0) {
  std::vector<Buffer<Real>> fields(count);
  for (std::size_t i = unused; i < count; ++i) Buffer<Real>(cells).swap(fields[i]);
  return fields;
}

/// In place of the engine for a kind of stage that a scheme does not have.
struct NoEngine {
  template <class... Arguments>
  explicit NoEngine(const Arguments&... /*arguments*/) {}
};

/// Gives each stage of a step to an engine. `Explicit` and `Implicit` hold one each, or none; an
/// engine that takes both kinds of stage is the implicit one.
template <class Real, class Explicit = AnyEngine<Real>, class Implicit = AnyEngine<Real>>
class StageWalker {
 public:
  /// Its engines are a uniform box's own, held by value: on one process, and with a fixed limit.
  static constexpr bool is_direct = !std::same_as<Explicit, AnyEngine<Real>>;
  static constexpr bool may_chain = !is_direct || std::same_as<Implicit, NoEngine>;

  StageWalker(Explicit explicit_engine, Implicit implicit_engine, const RunSettings& settings,
              const std::vector<Input>& inputs, std::size_t cells)
      : explicit_{std::move(explicit_engine)},
        implicit_{std::move(implicit_engine)},
        settings_{settings},
        inputs_{inputs},
        work_{work_fields<Real>(stages_of(settings) - 1, cells)} {}

  /// Builds a direct walker's engines in place.
  StageWalker(const SharedNetwork& network, const RunSettings& settings,
              const RunState<Real>& state)
    requires is_direct
      : explicit_{network, settings, state.inputs},
        implicit_{network, settings, state.inputs},
        settings_{settings},
        inputs_{state.inputs},
        work_{work_fields<Real>(stages_of(settings) - 1, state.field.size())},
        network_{network.get()} {}

  [[nodiscard]] const RunSettings& settings() const { return settings_; }
  [[nodiscard]] Explicit& explicit_engine() { return explicit_; }
  [[nodiscard]] StepInputs& inputs() { return inputs_; }

  [[nodiscard]] double stored(const Real* cells) const {
    if constexpr (is_direct) {
      return stored_energy(*network_, cells);
    } else {
      return implicit_ ? implicit_->stored(cells) : explicit_->stored(cells);
    }
  }
  [[nodiscard]] double hidden_gap(const Real* first, const Real* second, double reach) const {
    return implicit_ ? implicit_->hidden_gap(first, second, reach) : 0;
  }
  [[nodiscard]] const PropertyTables* tables() const {
    return implicit_ ? implicit_->tables() : nullptr;
  }

  void settle_nodes(const std::vector<Input>& inputs, double time, Real* field)
    requires(!is_direct)
  {
    implicit_->settle_nodes(field, HeldInputs{inputs, time}.moment());
  }

  /// As `Engine::restart`.
  void restart(const std::vector<Input>& inputs, const Real* field) {
    const auto tell = [&]<class Holder>([[maybe_unused]] Holder& engine) {
      if constexpr (requires { engine->restart(field); }) {
        if (engine) engine->restart(field);
      }
    };
    tell(implicit_);
    tell(explicit_);
    inputs_.read_constants(inputs);
  }

  /// A function may fail on some MPI ranks only, so they vote on an action that reads one.
  template <class Action>
  void reading_inputs(const Action& action) const {
    if constexpr (!is_direct) {
      std::size_t progress = 0;
      if (settings_.window.ranks != nullptr && !inputs_.is_constant())
        return settings_.window.ranks->together(std::cref(action), progress);
    }
    action();
  }

  template <class Calls = IndirectCalls>
  void read(const std::vector<Input>& inputs, const StepPlan& plan, const Calls& calls = {}) {
    reading_inputs([&] { inputs_.read(inputs, plan, calls); });
  }

  /// The stable step where that moves, or any safe step of at least `wanted`.
  double limit_at(const Real* cells, const Moment& at, double wanted) {
    const double limit = settings_.moving_limit;
    return step_at(limit, limit == 0 ? 0 : implicit_->fastest_rate(cells, at, limit / wanted));
  }

  /// Takes a step whose inputs have been read, from the past fields into `result`.
  bool walk(const std::vector<Input>& inputs, const StepPlan& plan, const Real* const* pasts,
            const Supply* past_supplies, Level<Real>& result, StepNotes& notes) {
    const Method& method = *plan.method;
    notes.must_conserve = settings_.tracks_energy;
    for (std::size_t slot = 0; slot < method.history; ++slot) {
      terms_[slot] = {pasts[slot], inputs_.at(inputs, plan, slot)};
      supplies_[slot] = past_supplies[slot];
    }
    for (std::size_t slot = method.history; slot < method.slots; ++slot) {
      const Stage& stage = method.stages[slot];
      for (std::size_t j = 0; j < slot; ++j) {
        terms_[j].value = stage.values[j];
        terms_[j].rate = plan.length * stage.rates[j];
        if constexpr (!is_direct) {
          if (terms_[j].rate != 0 && checks_moving_limit_) check_limit(plan, terms_[j]);
        }
      }
      Real* const out =
          (slot + 1 == method.slots ? result.field : work_[slot - method.history]).data();
      const StageJob<Real> job{{terms_.data(), slot},
                               inputs_.at(inputs, plan, slot),
                               plan.length * stage.implicit,
                               out,
                               slot == method.history};
      if (!run_stage(stage.implicit == 0, job, notes)) return false;
      terms_[slot] = {out, job.at};
    }
    result.supplied = supplies_[method.slots - 1];
    return true;
  }

  /// Refuses an unstable step at every stage, or leaves that to whoever chooses the steps.
  void check_moving_limit(bool checks) {
    checks_moving_limit_ = checks && settings_.checks_limits && settings_.moving_limit < unbounded;
  }

 private:
  static std::size_t stages_of(const RunSettings& settings) {
    return std::max(settings.method->slots - settings.method->history, settings.starter->slots - 1);
  }

  void check_limit(const StepPlan& plan, const StageTerm<Real>& term) {
    const double limit = limit_at(term.field, term.at, plan.length);
    if (is_within(plan.length, limit)) return;
    require_stable(settings_.method->name, plan.length, limit,
                   Message{"at t = ", term.at.time, " s"}.c_str());
  }

  bool run_stage([[maybe_unused]] bool is_explicit, const StageJob<Real>& job, StepNotes& notes) {
    if constexpr (std::same_as<Explicit, NoEngine>) {
      return run(implicit_, job, notes);
    } else if constexpr (std::same_as<Implicit, NoEngine>) {
      return run(explicit_, job, notes);
    } else {
      return is_explicit && explicit_ ? run(explicit_, job, notes) : run(implicit_, job, notes);
    }
  }

  template <class Holder>
  bool run(Holder& engine, const StageJob<Real>& job, StepNotes& notes) {
    if (!engine->run(job, notes)) return false;
    if (!settings_.tracks_energy) return true;
    // The supplied energy is one more unknown, whose rate is the power: the same scheme steps it.
    Supply& supplied = supplies_[job.terms.size()];
    if constexpr (is_direct) {
      supplied = supplied_to(*network_, job);
    } else {
      reading_inputs([&] { supplied = engine->supplied_in(job); });
    }
    for (std::size_t j = 0; j < job.terms.size(); ++j)
      supplied.add(job.terms[j].value, supplies_[j]);
    return true;
  }

  Explicit explicit_;
  Implicit implicit_;
  RunSettings settings_;
  StepInputs inputs_;
  std::vector<Buffer<Real>> work_;  // for all the stages but the last
  std::array<StageTerm<Real>, most_slots> terms_{};
  std::array<Supply, most_slots> supplies_{};
  bool checks_moving_limit_ = false;
  const Network* network_ = nullptr;  // of a direct walker, whose engines keep it
};

}  // namespace calor::detail
