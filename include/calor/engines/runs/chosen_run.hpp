#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/krylov_leaps.hpp>
#include <calor/engines/runs/step_chooser.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

namespace calor::detail {

/// Steps that meet a tolerance. They work on a field of double, whatever the state's is: in float,
/// short steps would lose their changes, and no estimate of their error would show it.
template <class Real>
class ChosenRun final : public Run<Real> {
  using Work = std::common_type_t<Real, double>;

 public:
  ChosenRun(StageWalker<Work> walker, double tolerance, InputPlaces places,
            std::optional<KrylovLeaps> leaps, const RunState<Real>& state)
      : walker_{std::move(walker)},
        level_{Buffer<double>(state.field.begin(), state.field.end())},
        chooser_{level_.field, walker_.settings().window, PulseFinder{std::move(places)}},
        leaps_{std::move(leaps)},
        tolerance_{tolerance},
        spare_(state.field.size()) {
    // Steps grow fourfold at most, and so pass through every scale of time. A function may hide a
    // pulse at any of them.
    bool has_function = false;
    for (const Input& input : state.inputs)
      has_function = has_function || input.of_time || input.of_place || input.watched;
    const double start = state.clock.now();
    chooser_.restart(level_.field, start,
                     {.kelvin = (std::same_as<Real, float> ? 0.75 : 1) * tolerance,
                      .reserve = walker_.settings().may_magnify ? 30.0 : 1.0},
                     std::max(has_function ? 1e-15 : 1e-6, 0x1p-40 * std::abs(start)));
    if (walker_.settings().tracks_energy) initial_energy_ = walker_.stored(level_.field.data());
  }

  [[nodiscard]] Run<Real>* clone() const override { return new ChosenRun{*this}; }

  void advance(RunState<Real>& state, std::size_t count) override {
    for (; count > 0; --count) move_on(state, unbounded, true);
    require_fit_to_show(state);
  }

  void run_until(RunState<Real>& state, const Stop& stop) override {
    Clock& clock = state.clock;
    const auto has_landed = [&] { return clock.is_same(clock.now(), stop.time); };
    if (clock.steps_taken() == 0 && !has_landed())
      chooser_.limit_next_step(1e-6 * (stop.time - clock.now()));
    for (std::size_t taken = 0; taken < stop.steps && !has_landed(); ++taken)
      move_on(state, stop.time, stop.steps != Stop{}.steps);
    if (!has_landed()) return;
    clock.tick(0, stop.time);
    require_fit_to_show(state);
  }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& /*state*/) const override {
    require_tracking(walker_.settings().tracks_energy);
    return {walker_.stored(level_.field.data()) - initial_energy_, level_.supplied};
  }

  [[nodiscard]] const PropertyTables* tables() const override { return walker_.tables(); }

  void restart(const RunState<Real>& state) override {
    walker_.restart(state.inputs, nullptr);
    if (leaps_) leaps_->restart(state.inputs, false);
  }

  void settle_nodes(RunState<Real>& state) override {
    walker_.settle_nodes(state.inputs, state.clock.now(), level_.field.data());
    for (std::size_t i = walker_.settings().window.cells(); i < state.field.size(); ++i)
      state.field[i] = static_cast<Real>(level_.field[i]);
  }
  Buffer<Real>& spare() override { return spare_; }

  void take_spare(RunState<Real>& state) override {
    widened_.assign(spare_.begin(), spare_.end());
    walker_.restart(state.inputs, widened_.data());
    if (walker_.settings().tracks_energy)
      initial_energy_ += walker_.stored(widened_.data()) - walker_.stored(level_.field.data());
    level_.field.swap(widened_);
    state.field.swap(spare_);
    chooser_.resume(level_.field, state.clock.now(), false);
    if (leaps_) leaps_->restart(state.inputs, true);
  }

  void mark(const RunState<Real>& state, Mark& mark) const override {
    mark.field = level_.field;
    mark.clock = state.clock;
    mark.supplied = level_.supplied;
  }

  void go_back(RunState<Real>& state, const Mark& mark) override {
    restore(state, mark);
    level_.field = mark.field;
    level_.supplied = mark.supplied;
    chooser_.resume(level_.field, state.clock.now(), true);
  }

 private:
  /// By a leap while those succeed, and else by a step.
  void move_on(RunState<Real>& state, double stop, bool is_step) {
    if (leaps_ && leap(state, stop, is_step)) return;
    if (leaps_) {
      constexpr double share_left = 0.75;  // of the tolerance, by the leaps so far
      leaps_.reset();
      chooser_.set_goal({.kelvin = share_left * chooser_.goal().kelvin});
      chooser_.resume(level_.field, state.clock.now(), false);
    }
    take_step(state, stop);
  }

  bool leap(RunState<Real>& state, double stop, bool is_step) {
    SolveLog log;
    widened_ = level_.field;
    const std::optional<double> end =
        leaps_ ? leaps_->leap(state.inputs, state.clock, stop, is_step, widened_, log)
               : std::nullopt;
    if (!end) return false;
    require_resolved(extent_of(widened_.data(), widened_.size()).range.size(), *end);
    level_.field.swap(widened_);
    std::transform(level_.field.begin(), level_.field.end(), state.field.begin(),
                   [](double value) { return static_cast<Real>(value); });
    state.clock.tick_short(*end);
    state.log = log;
    return true;
  }

  /// Steps that are too short to move the clock count as one with the next.
  void take_step(RunState<Real>& state, double stop) {
    const double now = state.clock.now();
    require_resolved(chooser_.range().size(), now);
    stop = std::min(stop, next_corner(state.inputs, now));
    SolveLog log;
    chooser_.set_watched(bool{state.watch});
    do {
      chooser_.step(walker_, state.inputs, level_, stop, log);
      ++log.substeps;
      std::transform(level_.field.begin(), level_.field.end(), spare_.begin(),
                     [](double value) { return static_cast<Real>(value); });
    } while (chooser_.now() <= now && !(state.watch && state.watch(spare_.data(), now)));
    if (log.substeps == 1) log.substeps = 0;
    require_resolved(chooser_.range().size(), chooser_.now());
    state.field.swap(spare_);
    state.clock.tick_short(chooser_.now());
    state.log = log;
  }

  /// A search for a crossing is after its time, which magnified errors hardly shift. Other bodies
  /// are checked at every step.
  void require_fit_to_show(const RunState<Real>& state) const {
    if (walker_.settings().may_magnify && !state.watch) chooser_.require_within_goal();
  }

  /// Beside temperatures of a size. Storing the field in float may use a quarter of the tolerance.
  void require_resolved(double size, double time) const {
    constexpr bool is_float = std::same_as<Real, float>;
    const double rounding = static_cast<double>(std::numeric_limits<Real>::epsilon()) * size;
    if (tolerance_ >= (is_float ? 2 : 16) * rounding) return;
    fail("a tolerance of ", tolerance_, " K cannot be met at t = ", time,
         " s, since temperatures of ", size, " are rounded by up to ", Rounded{rounding / 2, 2},
         "; loosen it", is_float ? ", or use double" : "");
  }

  StageWalker<Work> walker_;
  Level<Work> level_;
  StepChooser<Work> chooser_;
  std::optional<KrylovLeaps> leaps_;
  double tolerance_;
  Buffer<Real> spare_;
  Buffer<double> widened_{level_.field};
  double initial_energy_ = 0;
};

}  // namespace calor::detail
