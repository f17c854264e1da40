#pragma once

#include <calor/engines/clock.hpp>
#include <calor/engines/stage_term.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/schemes/standard.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/engines.hpp>
#include <calor/solve/fixed_steps.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

namespace calor::detail {

/// Stands in for a part that a scheme does not use.
struct Unused {
  template <class... Arguments>
  explicit Unused(const Arguments&... /*arguments*/) {}
};

/// Runs `action` when the scope ends, also by an exception.
template <class Action>
class AtExit {
 public:
  explicit AtExit(Action action) : action_{std::move(action)} {}
  AtExit(const AtExit&) = delete;
  AtExit& operator=(const AtExit&) = delete;
  ~AtExit() { action_(); }

 private:
  Action action_;
};

/// Applies a scheme's coefficients to a model. Stages write only to work fields, and a step is
/// committed by swapping, so a step that fails changes nothing.
template <TimeScheme Scheme, class Model, class Real>
class Integrator {
  using Parts = Engines<Model, Real>;
  using Starter = StarterOf<Scheme>;
  static_assert(OneStepScheme<Starter> && Starter::order + 1 >= Scheme::order,
                "calor: this scheme needs a one-step Starter of at most one order less");
  static_assert(
      std::is_same_v<Real, double> ||
          !requires { requires is_variable<typename Model::MediumType>; },
      "calor: a VariableMaterial needs a field of double, since float would lose the heat that "
      "enters a peak");

 public:
  Integrator(Model model, TimeStep step, Buffer<Real> initial, const RunSettings& settings)
      : model_{std::move(model)},
        clock_{settings.start, step.seconds()},
        explicit_{model_, is_forward_euler<Scheme> && !settings.tracks_energy},
        implicit_{model_},
        tracks_energy_{settings.tracks_energy},
        checks_limit_{settings.checks_limit} {
    check_scheme<Scheme>();
    check_scheme<Starter>();
    fields_[0] = std::move(initial);
    if constexpr (requires { requires !Model::is_linear; })
      check_state(model_, field().data(), settings.start);
    if (checks_limit_)
      require_stable<Scheme>(step.seconds(),
                             limit_at(field().data(), settings.start, step.seconds()),
                             "on this model");
    for (Buffer<Real>& each : fields_) each.resize(fields_[0].size());
    if (tracks_energy_) initial_energy_ = stored_energy(model_, field().data(), enthalpy_);
  }

  [[nodiscard]] std::size_t steps() const { return clock_.steps_taken(); }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] const Buffer<Real>& field() const { return fields_[0]; }

  [[nodiscard]] EnergyBalance energy_balance() const {
    require_tracking(tracks_energy_);
    return {stored_energy(model_, field().data(), enthalpy_) - initial_energy_, supplied_[0].faces,
            supplied_[0].source};
  }

  void advance(std::size_t count) { take_steps(count, clock_.after(count)); }

  void run_until(const Pause& pause) { run_fixed_steps(*this, pause); }

  /// Takes whole steps, the last of which ends at `end`.
  void take_steps(std::size_t count, double end) {
    if (count == 0) clock_.tick(0, end);
    if constexpr (is_forward_euler<Scheme> && UniformBox<Model>) {
      if (!tracks_energy_) return take_forward_steps(count, end);
    }
    for (; count > 0; --count) {
      const double next = count == 1 ? end : clock_.after(1);
      if (known_ == history) {
        run_step<Scheme>(clock_.step(), next);
      } else {
        run_step<Starter>(clock_.step(), next);
        ++known_;
      }
      clock_.tick(1, next);
    }
  }

  /// The past fields are no longer evenly spaced after this, so the history starts again.
  void take_short_step(double end) {
    run_step<Starter>(end - clock_.now(), end);
    known_ = 1;
    clock_.tick_short(end);
  }

 protected:
  static constexpr bool has_fixed_limit =
      requires { requires Model::is_linear; } || requires { requires !Model::has_varying_flow; };

  /// The stable step, or any safe step of at least `wanted`.
  double limit_at(const Real* cells, double time, double wanted) {
    if constexpr (!has_fixed_limit) {
      return limit_.at(model_, cells, time, wanted);
    } else if constexpr (StreamModel<Model>) {
      return max_stable_step(Scheme{}, model_);
    } else {
      return stable_step<Scheme>(model_, wanted);
    }
  }

  /// All that a one-step scheme changes.
  struct Snapshot {
    Buffer<Real> field;
    Supply supplied;
    Clock clock;
  };

  [[nodiscard]] Snapshot snapshot() const { return {fields_[0], supplied_[0], clock_}; }

  void save(Snapshot& into) const {
    std::tie(into.field, into.supplied, into.clock) = std::tie(fields_[0], supplied_[0], clock_);
  }

  void restore(const Snapshot& from) {
    std::tie(fields_[0], supplied_[0], clock_) = std::tie(from.field, from.supplied, from.clock);
  }

 private:
  static constexpr std::size_t history = history_of<Scheme>;
  static constexpr std::size_t field_count =
      history + std::max(Scheme::stages.size(), Starter::stages.size());

  template <bool Implicit>
  static constexpr bool has_stage = [] {
    const auto differs = [](const Stage& stage, std::size_t) {
      return (stage.implicit != 0) != Implicit;
    };
    return !every_stage<Scheme>(differs) || !every_stage<Starter>(differs);
  }();

  /// Several steps in each pass through memory. If an input fails, the steps before it are taken.
  void take_forward_steps(std::size_t count, double end) {
    explicit_.set_update(clock_.step(), 1);
    while (count > 0) {
      const std::size_t wanted = std::min(count, explicit_.depth());
      std::size_t loaded = 0;
      const AtExit take_loaded{[&] {
        if (loaded == 0) return;
        explicit_.sweep(loaded, fields_[0].data(), fields_[1].data());
        fields_[0].swap(fields_[1]);
        count -= loaded;
        clock_.tick(loaded, count == 0 ? end : clock_.after(loaded));
      }};
      explicit_.load_steps(model_, clock_, wanted, loaded, fields_[1].data());
    }
  }

  /// Where a slot of `Method`, which is the scheme or its starter, is stored.
  template <class Method>
  static constexpr std::size_t place_of(std::size_t slot) {
    return slot < history_of<Method> ? slot : history + slot - history_of<Method>;
  }

  template <class Method>
  void run_step(double step, double end) {
    constexpr auto offsets = slot_times<Method>();
    std::array<double, offsets.size()> times{};
    for (std::size_t slot = 0; slot < times.size(); ++slot) {
      times[slot] =
          magnitude(offsets[slot] - 1) < 1e-12 ? end : clock_.now() + offsets[slot] * step;
    }
    [&]<std::size_t... Number>(std::index_sequence<Number...>) {
      (run_stage<Method, history_of<Method> + Number>(step, times), ...);
    }(std::make_index_sequence<Method::stages.size()>{});

    const std::size_t result = place_of<Method>(slots_of<Method> - 1);
    for (std::size_t past = 0; past < history; ++past) {
      fields_[past].swap(fields_[result]);
      std::swap(supplied_[past], supplied_[result]);
    }
  }

  template <class Method, std::size_t Slot>
  void run_stage(double step, const std::array<double, slots_of<Method>>& times) {
    constexpr Stage stage = stage_for<Method>(Slot);
    std::array<StageTerm<Real>, Slot> terms{};
    for (std::size_t j = 0; j < Slot; ++j) {
      terms[j] = {fields_[place_of<Method>(j)].data(), times[j], stage.values[j],
                  step * stage.rates[j]};
      if (has_fixed_limit || !checks_limit_ || stage.rates[j] == 0) continue;
      if (const double limit = limit_at(terms[j].field, times[j], step); !is_within(step, limit)) {
        require_stable<Scheme>(step, limit, Message{"at t = ", times[j], " s"}.c_str());
      }
    }
    Real* out = fields_[place_of<Method>(Slot)].data();
    if constexpr (stage.implicit == 0) {
      explicit_.stage(model_, terms, out);
    } else {
      implicit_.stage(model_, terms, times[Slot], step * stage.implicit, out);
    }
    if (!tracks_energy_) return;

    // The supplied energy is one more unknown, whose rate is the power: the same scheme steps it.
    Supply supplied;
    for (std::size_t j = 0; j < Slot; ++j)
      supplied.add(terms[j].value, supplied_[place_of<Method>(j)]);
    if constexpr (StreamModel<Model>) {
      const auto [carried, from_zones] =
          supply_in_stage(model_, terms, times[Slot], step * stage.implicit, out);
      supplied.add(1, {carried, from_zones});
    } else {
      for (const StageTerm<Real>& term : terms) {
        if (term.rate != 0) supplied.add(term.rate, power_into(model_, term.field, term.time));
      }
      if constexpr (stage.implicit != 0 && requires { requires !Model::is_linear; }) {
        supplied.add(step * stage.implicit, implicit_.last_power());
      } else if constexpr (stage.implicit != 0) {
        supplied.add(step * stage.implicit, power_into(model_, out, times[Slot]));
      }
    }
    supplied_[place_of<Method>(Slot)] = supplied;
  }

  Model model_;
  Clock clock_;
  std::conditional_t<has_stage<false>, typename Parts::Explicit, Unused> explicit_;
  std::conditional_t<has_stage<true>, typename Parts::Implicit, Unused> implicit_;
  std::array<Buffer<Real>, field_count> fields_;  // the past, newest first, and then the stages
  std::array<Supply, field_count> supplied_{};
  std::size_t known_ = 1;  // past fields that are one whole step apart
  bool tracks_energy_;
  bool checks_limit_;
  double initial_energy_ = 0;
  mutable Enthalpy enthalpy_;  // its tables grow on demand
  std::conditional_t<has_fixed_limit, Unused, MovingLimit<Scheme, Model>> limit_{};
};

}  // namespace calor::detail
