#pragma once

#include <calor/core/tolerance.hpp>
#include <calor/solve/integrator.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

namespace calor::detail {

/// Chooses its steps. Each is taken whole and as two halves, and the difference is its error.
///
/// A step may use the share of the tolerance that its change is of the range of temperatures so
/// far. The shares of a transient add up to about one, so the tolerance is on the result and not on
/// each step.
template <TimeScheme Scheme, class Model, class Real>
class AdaptiveIntegrator : Integrator<Scheme, Model, Real> {
  static_assert(OneStepScheme<Scheme>,
                "calor: a Tolerance needs a one-step scheme, such as TrBdf2");
  using Base = Integrator<Scheme, Model, Real>;

 public:
  using Base::clock;
  using Base::energy_balance;
  using Base::field;
  using Base::model;

  AdaptiveIntegrator(Model body, Tolerance tolerance, Buffer<Real> initial,
                     const RunSettings& settings)
      : Base{std::move(body),
             TimeStep{std::max(1e-6, 0x1p-40 * std::abs(settings.start))},
             std::move(initial),
             {settings.start, settings.tracks_energy, false}},
        tolerance_{tolerance.value()},
        next_step_{clock().step()},
        start_{this->snapshot()},
        whole_{field()},
        halfway_{field()} {
    if constexpr (Base::has_fixed_limit) limit_ = max_stable_step(Scheme{}, model());
    note_range();
  }

  [[nodiscard]] std::size_t steps() const { return accepted_; }

  void advance(std::size_t count) {
    for (; count > 0; --count) take_step(infinity);
  }

  void run_until(const Pause& pause) {
    for (std::size_t taken = 0; taken < pause.steps && !clock().is_same(clock().now(), pause.time);
         ++taken)
      take_step(pause.time);
    if (clock().is_same(clock().now(), pause.time)) this->take_steps(0, pause.time);
  }

 private:
  void note_range() {
    const auto& window = window_of(model());
    window.for_each_own(field().size(), [&](std::size_t i) {
      coldest_ = std::min(coldest_, static_cast<double>(field()[i]));
      hottest_ = std::max(hottest_, static_cast<double>(field()[i]));
    });
    coldest_ = -window.largest(-coldest_);
    hottest_ = window.largest(hottest_);
  }

  void take_step(double stop) {
    const double now = clock().now();
    stop = std::min(stop, next_corner(model(), now));
    const double shortest = std::max(64 * epsilon * std::abs(now), 1e-30);
    this->save(start_);
    bool is_accepted = false;
    const AtExit undo{[&] {
      if (!is_accepted) this->restore(start_);
    }};
    for (double step = std::min(next_step_, 0.9 * limit_);; this->restore(start_)) {
      if constexpr (!Base::has_fixed_limit)
        step = std::min(step, 0.9 * this->limit_at(field().data(), now, step / 0.9));
      if (step < shortest) {
        fail("a tolerance of ", tolerance_, " K cannot be met at t = ", now,
             " s, even by a step of ", step, " s; loosen it, or use double");
      }
      // Two equal steps reach a stop that one would just miss.
      const double end = now + step >= stop ? stop : now + std::min(step, (stop - now) / 2);
      const double excess = attempt(end, step < 8 * shortest);
      const double factor =
          std::clamp(0.85 * std::pow(excess, -1.0 / std::max(Scheme::order, 2)), 0.2, 4.0);
      if (excess <= 1) {
        next_step_ = std::min(std::max(factor * (end - now), factor >= 1 ? step : 0), 1e30);
        break;
      }
      step = factor * (end - now);
    }
    is_accepted = true;
    ++accepted_;
    note_range();
  }

  /// Returns the error over what is allowed. A solve that fails counts as a large one, unless the
  /// step can shrink no further.
  double attempt(double end, [[maybe_unused]] bool is_last_chance) {
#ifdef CALOR_HAS_EXCEPTIONS
    try {
      return compare_with_halves(end);
    } catch (const Error&) {
      if (is_last_chance) throw;
      return infinity;
    }
#else
    return compare_with_halves(end);
#endif
  }

  double compare_with_halves(double end) {
    const double middle = (clock().now() + end) / 2;
    this->take_short_step(end);
    whole_ = field();
    this->restore(start_);
    this->take_short_step(middle);
    halfway_ = field();
    this->take_short_step(end);
    double gap = 0;
    double change = 0;
    double bend = 0;
    const auto& window = window_of(model());
    window.for_each_own(whole_.size(), [&](std::size_t i) {
      if (!is_finite(static_cast<double>(field()[i] - whole_[i]))) gap = infinity;
      bend = std::max(
          bend, static_cast<double>(std::abs(halfway_[i] - (start_.field[i] + field()[i]) / 2)));
      gap = std::max(gap, static_cast<double>(std::abs(field()[i] - whole_[i])));
      change = std::max(change, static_cast<double>(std::abs(field()[i] - start_.field[i])));
    });
    for (double* largest : {&gap, &change, &bend}) *largest = window.largest(*largest);
    if (gap == infinity) return infinity;
    const double rounding = static_cast<double>(std::numeric_limits<Real>::epsilon()) *
                            (std::max(-coldest_, hottest_) + change);
    if (tolerance_ < 16 * rounding) return infinity;
    const double share =
        change == 0 ? 1 : std::max(change / std::max(hottest_ - coldest_, change), 1e-3);
    // Steps that are far too long agree too, since both settle on the last input. The path's bend
    // tells.
    return std::max(
        gap / (std::ldexp(1.0, Scheme::order) - 1) / (0.5 * tolerance_ * share + 4 * rounding),
        square(bend / std::max(0.1 * change, tolerance_ / 2)));
  }

  double tolerance_;
  double next_step_;
  double limit_ = infinity;
  typename Base::Snapshot start_;
  Buffer<Real> whole_;
  Buffer<Real> halfway_;
  double coldest_ = infinity;
  double hottest_ = -infinity;
  std::size_t accepted_ = 0;
};

}  // namespace calor::detail
