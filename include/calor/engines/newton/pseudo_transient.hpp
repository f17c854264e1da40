#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/newton/newton.hpp>
#include <calor/engines/stages/engine.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>

namespace calor::detail {

/// Finds the steady state that a body reaches in time, where it may have several: by
/// pseudo-transient continuation (Kelley and Keyes). Backward steps grow until one of infinite
/// length ends the run. A step counts only if it has passed no state at which the body would stop.
class PseudoTransient {
 public:
  /// The body starts at one temperature.
  PseudoTransient(const Network& network, StageEquations& equations, Newton& newton, double start)
      : network_{network},
        equations_{equations},
        newton_{newton},
        from_(network.cells(), start),
        allowed_{start, start} {
    equations.reached = allowed_;
  }

  /// Tries to go the whole way at once, from a first guess at one temperature. Most bodies need no
  /// more.
  bool leap_from(double guess) {
    std::fill(equations_.field.begin(), equations_.field.end(), guess);
    allowed_.include(guess);
    return take_step(0);
  }

  /// Returns false if the body runs away or a solve keeps failing. It may also end early with true,
  /// at a temperature that has no meaning.
  bool follow() {
    double finite_shift = first_shift();
    double first_speed = 0;
    double speed = 0;  // K/s, of the fastest cell
    bool is_slowing = false;
    bool has_failed = false;
    for (int tries = 0; tries < most_tries; ++tries) {
      const double shift = is_slowing ? 0 : finite_shift;
      is_slowing = false;
      equations_.field = from_;
      if (!take_step(shift)) {
        if (shift == 0 && speed == 0) return false;  // It sits on an unstable state.
        if (shift > 0) finite_shift *= growth;
        has_failed = true;
        continue;
      }
      if (shift == 0 || equations_.balance.fault(network_, allowed_)) return true;
      const double speed_before = std::exchange(speed, shift * advance());
      if (first_speed == 0) first_speed = speed;
      is_running_away_ =
          speed > runaway_speedup * first_speed || equations_.reached.size() >= runaway_temperature;
      if (is_running_away_) return false;
      is_slowing = speed <= speed_before / growth;
      finite_shift /= std::exchange(has_failed, false) ? growth / 2 : growth;
    }
    return false;
  }

  [[nodiscard]] bool is_running_away() const { return is_running_away_; }
  [[nodiscard]] const Interval& allowed() const { return allowed_; }
  [[nodiscard]] SolveLog log() const { return {iterations_, newton_.residual()}; }

 private:
  static constexpr double growth = 4;  // of a step's length
  static constexpr int most_tries = 2000;
  /// Heat that has come to grow this much faster than at the start outruns any real loss.
  static constexpr double runaway_speedup = 1e12;
  /// J/(m^3 K), of most solids to a factor of 2. It stands for a `VariableMaterial`'s, whose table
  /// is dear. Capacities only decide the end where some parts warm while others cool.
  static constexpr double usual_capacity = 2e6;

  bool take_step(double shift) {
    equations_.shift = shift;
    if (shift > 0) equations_.known = from_;
    const bool is_solved = newton_.solve(network_, equations_, allowed_, {});
    iterations_ += newton_.iterations();
    return is_solved && newton_.is_first_on_way(network_, equations_, from_.data(), false);
  }

  /// Goes on from the equations' field. Returns the largest move in K.
  double advance() {
    double largest = 0;
    for (std::size_t i = 0; i < network_.first_radiant(); ++i) {
      if (!network_.is_void(i))
        largest = std::max(largest, std::abs(equations_.field[i] - from_[i]));
    }
    from_ = equations_.field;
    equations_.reached.include(equations_.balance.cells_range);
    return network_.share.largest(largest);
  }

  /// Gives the cells their capacities, and returns about the rate in 1/s at which the whole body
  /// follows its surroundings. The steps soon correct it.
  double first_shift() {
    Buffer<double>& sizes = equations_.sizes;
    sizes = capacities_of(network_);
    equations_.shift = 0;
    equations_.field = from_;
    equations_.balance.evaluate_given(network_, from_.data(), allowed_);
    equations_.weigh(network_);
    double capacity = 0;
    double ties = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (network_.is_void(i)) continue;
      const double conductivity = equations_.balance.conductivity[i];
      if (network_.substance(i).variable) sizes[i] *= usual_capacity;
      capacity += network_.share.owns(i) ? sizes[i] : 0;
      ties += std::abs(equations_.ground[i]) * conductivity;
    }
    capacity = network_.share.sum(capacity);
    ties = network_.share.sum(ties);
    return is_finite(ties) && ties > 0 ? ties / capacity : 1;
  }

  const Network& network_;
  StageEquations& equations_;
  Newton& newton_;
  Buffer<double> from_;
  Interval allowed_;
  std::size_t iterations_ = 0;
  bool is_running_away_ = false;
};

}  // namespace calor::detail
