#pragma once

#include <calor/kernels/buffer.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/schemes/standard.hpp>
#include <calor/solve/clock.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/engines.hpp>
#include <calor/solve/stage_term.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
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

 public:
  Integrator(Model model, Clock clock, Buffer<Real> initial, bool tracks_energy, bool checks_limit)
      : model_{std::move(model)},
        clock_{clock},
        explicit_{model_, is_forward_euler<Scheme> && !tracks_energy},
        implicit_{model_},
        tracks_energy_{tracks_energy},
        checks_limit_{checks_limit} {
    check_scheme<Scheme>();
    check_scheme<Starter>();
    fields_[0] = std::move(initial);
    for (Buffer<Real>& field : fields_) field.resize(fields_[0].size());
    if (tracks_energy) initial_energy_ = stored_energy(model_, fields_[0].data());
  }

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] const Buffer<Real>& field() const { return fields_[0]; }

  [[nodiscard]] EnergyBalance energy_balance() const {
    if (!tracks_energy_) fail("energy_balance() needs a Stepper built with TrackEnergy{}");
    return {stored_energy(model_, field().data()) - initial_energy_, supplied_[0].faces,
            supplied_[0].source};
  }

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
      for (; loaded < wanted; ++loaded) {
        explicit_.load(model_, loaded, clock_.after(loaded), fields_[1].data());
      }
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
      if (checks_limit_ && stage.rates[j] != 0)
        require_still_stable<Scheme>(model_, terms[j].field, times[j], step);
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
    for (std::size_t j = 0; j < Slot; ++j) {
      supplied.add(terms[j].value, supplied_[place_of<Method>(j)]);
      if (terms[j].rate == 0) continue;
      supplied.add(terms[j].rate, power_into(model_, terms[j].field, terms[j].time));
    }
    if (stage.implicit != 0)
      supplied.add(step * stage.implicit, power_into(model_, out, times[Slot]));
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
};

}  // namespace calor::detail
