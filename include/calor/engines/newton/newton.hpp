#pragma once

#include <calor/core/at_exit.hpp>
#include <calor/core/math.hpp>
#include <calor/engines/newton/cell_moves.hpp>
#include <calor/engines/newton/jacobian.hpp>
#include <calor/engines/newton/stage_equations.hpp>
#include <calor/engines/stages/acceptance.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/network/nonlinear/secant_slopes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace calor::detail {

/// An inexact Newton's method in the cells' potentials (Dembo, Eisenstat and Steihaug), with a
/// nonmonotone backtracking line search (Grippo, Lampariello and Lucidi).
///
/// A trial reads only the tables, so the user's properties are not called at temperatures that the
/// solution does not come near. On MPI ranks each decision is taken on sums over all of them.
class Newton {
 public:
  /// `solver` may be empty for a bar with two ends.
  Newton(const Network& network, Cloned<LinkSolver> solver)
      : jacobian_{std::move(solver), network.share}, may_rise_{network.may_magnify()} {}

  /// The imbalance is the strict test here, and the field's change is its range of temperatures.
  static constexpr Acceptance exact{.heat_share = 1e-10, .field_share = 1e-9};

  /// What is known of the first guess.
  struct Guess {
    double error = unbounded;  // K, roughly
    /// It is extrapolated from earlier steps, so its residual tells of the time scheme's own error.
    bool is_forecast = false;
  };

  /// Starts from the equations' field, and leaves the solution there and in their balance. The
  /// inputs must have been read. Tables grow only within `allowed`, which is widened by what the
  /// inputs draw toward. Returns false if it finds no solution, or an unstable one.
  bool solve(const Network& network, StageEquations& equations, Interval& allowed, Guess guess) {
    start(network, equations, allowed, guess);
    std::size_t most = most_iterations_on(network);
    const AtExit sharpen_jumps{[&] { equations.balance.blur = 0; }};
    while (is_finite(equations.heat.imbalance) && iterations_ < most) {
      if (follow_blur(network, equations)) continue;
      if (!is_accepted(equations)) {
        if (!iterate(network, equations, allowed, guess.is_forecast && iterations_ == 0))
          return false;
      } else if (grow_tables(network, equations, allowed)) {
        most += iterations_after_growth;
      } else {
        return is_stable(network, equations);
      }
    }
    return false;
  }

  /// After a `solve`: whether the equations have no other solution on the way from a field to this
  /// one, at which the body would have stopped. A stage that `may_overshoot` could pass such a
  /// state even so.
  bool is_first_on_way(const Network& network, StageEquations& equations, AnyCells from,
                       bool may_overshoot) {
    if (!may_rise_) return true;
    Interval span = equations.reached;
    span.include(equations.balance.cells_range);
    const WayOfCells way{from, equations.field.data(), span.width()};
    if (!network.share.any(secants_.survey(network, equations.balance, way))) return true;
    is_unstable_ = may_overshoot &&
                   network.share.any(secants_.leaps_over_hump(network, equations.balance, way));
    if (is_unstable_) return false;
    secants_.find_excess(network, equations.balance, way, change_);
    equations.weigh(network);
    for (std::size_t i = 0; i < change_.size(); ++i) equations.ground[i] -= change_[i];
    is_unstable_ = !is_positive(network, equations);
    return !is_unstable_;
  }

  /// Whether the last solve met heat that grows with the temperature.
  [[nodiscard]] bool may_run_away() const {
    return is_unstable_ || creeps_ > 0 || has_rising_flows_ || overflows_ > 0;
  }

  [[nodiscard]] std::size_t iterations() const { return iterations_; }
  /// As `Acceptance::residual`.
  [[nodiscard]] double residual() const { return residual_; }

 private:
  /// A table follows the user's function to this share, so no residual need be smaller for its
  /// sake.
  static constexpr double loosest_residual = 1e-7;
  /// Of the linear solves. Float's multigrid reaches the first in one pass.
  static constexpr Interval forcing_range{1e-6, 1e-3};
  /// The forcing term is this share of the residual, which keeps the convergence quadratic. After a
  /// forecast one move should be enough.
  static constexpr double forcing_share = 0.1;
  static constexpr double forcing_share_after_forecast = 1e-3;
  /// A last move aims at this share of the imbalance that is accepted.
  static constexpr double last_aim = 0.2;
  /// A step's own error is about the square of its forecast's, or more. A solve may add this share.
  static constexpr double share_of_step_error = 0.01;
  /// Moves that fall by less than this factor have stalled.
  static constexpr double stalled_fall = 0.5;
  /// A move of this many resolutions of a temperature may be the noise of a few operations.
  static constexpr double noisy_move = 512;
  /// Great contrasts magnify that noise by up to this much.
  static constexpr double magnified_noise = 1e4;
  static constexpr std::size_t iterations_after_growth = 4;
  static constexpr std::size_t iterations_before_blur = 12;
  static constexpr double sharpening = 8;
  /// Of the temperatures. From there on, a jump's own ramp will do.
  static constexpr double least_blur = 10 * ramp_share;
  /// A step that creeps for longer is better retaken shorter.
  static constexpr int most_creeps = 10;
  /// A field that keeps overflowing is running away.
  static constexpr int most_overflows = 4;
  static constexpr int halvings_before_bold_move = 4;
  static constexpr int bold_lengths = 3;  // the whole move, a half and a quarter, in turn
  static constexpr int most_halvings = 40;
  /// Of the fall in the imbalance that the linear model foretells (Armijo's condition).
  static constexpr double sufficient_decrease = 0.125;

  /// A front moves by about a cell in an iteration, and may cross the body several times.
  static std::size_t most_iterations_on(const Network& network) {
    constexpr std::size_t on_any_body = 100;
    constexpr std::size_t crossings = 4;
    constexpr std::size_t longest_crossing = 100;  // cells; beyond that, shorter steps are cheaper
    const CellIndex<3>& shape = network.share.whole;
    // The ranks that share several blocks each have a shape of their own, but must agree.
    const std::size_t across =
        network.block_share ? longest_crossing : std::max({shape[0], shape[1], shape[2]});
    return on_any_body + crossings * std::min(across, longest_crossing);
  }

  void start(const Network& network, StageEquations& equations, Interval& allowed, Guess guess) {
    jacobian_.set_shift(equations.shift);
    iterations_ = 0;
    creeps_ = 0;
    bold_moves_ = 0;
    overflows_ = 0;
    is_unstable_ = false;
    has_met_fall_ = false;
    has_blurred_ = false;
    longest_move_ = 0;
    forget_moves();
    moves_.latest = guess.error;
    equations.balance.evaluate_given(network, equations.field.data(), allowed);
    equations.weigh(network);
    start_ = equations.balance.cells_range;
    acceptance_ = exact;
    note(equations);
    if (!guess.is_forecast) return;
    const double loosening =
        std::clamp(share_of_step_error * square(residual_), exact.heat_share, loosest_residual) /
        exact.heat_share;
    acceptance_ = {loosening * exact.heat_share, loosening * exact.field_share};
    note(equations);
  }

  void forget_moves() {
    recent_imbalances_ = {};
    moves_ = {};
  }

  /// After the equations have been weighed.
  void note(const StageEquations& equations) {
    residual_ = acceptance_.residual(equations.heat);
    has_rising_flows_ = may_rise_ && has_negative_ground(equations);
  }

  /// A film on a node is in the ground too, and may hide one.
  static bool has_negative_ground(const StageEquations& equations) {
    return !equations.balance.one_way.empty() ||
           equations.balance.share.any(
               extent_of(equations.ground.data(), equations.ground.size()).range.low < 0);
  }

  /// The error that is left is the next move, which is foretold from how fast the moves fall.
  [[nodiscard]] bool is_accepted(const StageEquations& equations) const {
    if (equations.heat.imbalance == 0) return true;
    Interval range = start_;
    range.include(equations.balance.cells_range);
    FieldError error{moves_.latest * std::max(moves_.fall, moves_.forcing), range.width(),
                     noisy_move * resolution_at(equations.temperature_size())};
    if (moves_.has_stalled) error.rounding *= magnified_noise;
    return acceptance_.accepts(equations.heat, error);
  }

  /// The edge of a region that rests on a thermostat's jump moves by only a cell in an iteration.
  /// If that goes on, the jump is spread out and then sharpened by stages, in each of which the
  /// edge has little way to go (continuation). Returns whether it has changed the equations.
  bool follow_blur(const Network& network, StageEquations& equations) {
    double& blur = equations.balance.blur;
    const bool has_jump =
        has_met_fall_ || (may_rise_ && network.share.any(!equations.balance.holds.empty()));
    if (has_jump && !has_blurred_ && iterations_ >= iterations_before_blur) {
      has_blurred_ = true;
      blur = longest_move_ / 2;
    } else if (blur > 0 && (moves_.latest < blur / sharpening || is_accepted(equations))) {
      blur = blur > least_blur * equations.temperature_size() ? blur / sharpening : 0;
    } else {
      return false;
    }
    equations.evaluate(network);
    note(equations);
    forget_moves();
    return true;
  }

  /// False if the tables already cover the solution.
  bool grow_tables(const Network& network, StageEquations& equations, const Interval& allowed) {
    PropertyTables& tables = equations.balance.tables;
    if (!tables.grow(equations.balance.touched, allowed, false)) return false;
    Buffer<double>& field = equations.field;
    for (std::size_t i = 0; i < field.size(); ++i) {
      if (allowed.nearest_to(field[i]) == field[i])
        field[i] = tables.span_of(network.substance(i)).nearest_to(field[i]);
    }
    equations.evaluate(network);
    note(equations);
    forget_moves();
    return true;
  }

  /// A step that is longer than the time in which a disturbance grows fails this too.
  bool is_stable(const Network& network, StageEquations& equations) {
    if (!has_rising_flows_) return true;
    equations.weigh(network);
    is_unstable_ = !is_positive(network, equations);
    return !is_unstable_;
  }

  bool is_positive(const Network& network, StageEquations& equations) {
    return !has_negative_ground(equations) || jacobian_.is_positive(network, equations, change_);
  }

  /// One move. Returns false where more would not help.
  bool iterate(const Network& network, StageEquations& equations, Interval& allowed,
               bool is_forecast) {
    const HeatSums before = equations.heat;
    recent_imbalances_[iterations_ % recent_imbalances_.size()] = before.imbalance;
    ++iterations_;
    // No more digits are asked for than the next residual can keep, or than the last one needs.
    const double share = is_forecast ? forcing_share_after_forecast : forcing_share;
    const double forcing = forcing_range.nearest_to(
        std::max(share * residual_, last_aim * acceptance_.heat_share / residual_));
    const int creeps_before = creeps_;
    if (!find_change(network, equations, {forcing, before.rounding_in_energy()})) return false;
    if (is_at_rest(network, equations)) {
      moves_ = {.latest = 0};
      return true;
    }
    const bool is_creeping = creeps_ > creeps_before;
    const double moved = search_line(network, equations, allowed, is_creeping);
    longest_move_ = std::max(longest_move_, moved);
    // A first move has none before it to tell how they fall, but the imbalance does.
    double fall = is_forecast ? equations.heat.imbalance / before.imbalance : 1;
    if (moves_.latest > 0 && moves_.latest < unbounded) fall = moved / moves_.latest;
    if (is_forecast) fall = std::max(fall, forcing_range.high);
    moves_ = {moved, std::min(fall, 1.0), forcing, fall > stalled_fall && iterations_ > 1};
    allowed.include(equations.balance.drawn_to);
    return !(creeps_ > most_creeps && equations.shift > 0) && overflows_ <= most_overflows;
  }

  /// Whether the equations are balanced, and `change_` would move no cell by more than its
  /// rounding.
  [[nodiscard]] bool is_at_rest(const Network& network, const StageEquations& equations) const {
    if (!acceptance_.is_balanced(equations.heat)) return false;
    const double resolution = 2 * resolution_at(equations.temperature_size());
    bool has_move = false;
    for (std::size_t i = 0; !has_move && i < network.first_radiant(); ++i)
      has_move = std::abs(change_[i]) > resolution * equations.balance.conductivity[i];
    return !network.share.any(has_move);
  }

  /// Sets `change_`. Where the Jacobian is not positive, Newton's move leads to an unstable state.
  /// The field then *creeps*: with the slopes of the rising flows turned round, it moves as it
  /// would in time.
  bool find_change(const Network& network, StageEquations& equations, Accuracy wanted) {
    if (has_rising_flows_ || has_blurred_) kept_residual_ = equations.residual;
    if (!has_rising_flows_) return jacobian_.solve(network, equations, wanted, change_);
    if (jacobian_.solve(network, equations, wanted, change_) &&
        pull_along_change(network, kept_residual_) > 0)
      return true;
    equations.weigh(network);
    for (double& ground : equations.ground) ground = std::abs(ground);
    jacobian_.renew_preconditioner();
    ++creeps_;
    return jacobian_.solve(network, equations, wanted, change_);
  }

  /// Minus the slope of the equations' energy along `change_`, where they have a residual.
  [[nodiscard]] double pull_along_change(const Network& network,
                                         const Buffer<double>& residual) const {
    return network.share.sum(dot_product(residual.data(), change_.data(), change_.size()));
  }

  /// Takes as much of the change as brings the imbalance below the worst of the last few; a front
  /// can raise it for a while. Returns the largest move in K that the whole change asked for.
  double search_line(const Network& network, StageEquations& equations, const Interval& allowed,
                     bool is_creeping) {
    const Balance& balance = equations.balance;
    const double worst = *std::max_element(recent_imbalances_.begin(), recent_imbalances_.end());
    const Interval bounds = equations.shift == 0 ? allowed : any_temperature;
    const auto is_defined = [&] {
      return is_finite(equations.heat.imbalance) && !balance.undefined_at;
    };
    // Around a jump the imbalance has false minima, and stopped cells can go in circles. The
    // equations' energy has none.
    const bool goes_by_energy = has_blurred_;
    const double first_pull = goes_by_energy ? pull_along_change(network, kept_residual_) : 0;
    const auto is_better = [&](double share) {
      if (!is_defined()) return false;
      if (is_creeping || acceptance_.is_balanced(equations.heat)) return true;
      if (goes_by_energy)
        return pull_along_change(network, equations.residual) >= -sufficient_decrease * first_pull;
      return equations.heat.imbalance <= (1 - sufficient_decrease * share) * worst;
    };
    cell_moves_.anchor(network, equations);
    const double asked = cell_moves_.move(network, equations, change_, 1, bounds);
    bool has_stopped =
        has_met_fall_ && !goes_by_energy && cell_moves_.stop_on_falls(network, equations);
    equations.evaluate(network);
    if (!has_met_fall_ && !is_better(1) && cell_moves_.stop_on_falls(network, equations)) {
      has_stopped = true;
      has_met_fall_ = true;
      equations.evaluate(network);
    }
    if (balance.undefined_at) ++overflows_;
    bool is_taken = has_stopped ? is_defined() : is_better(1);
    for (int halvings = 1; !is_taken && halvings <= most_halvings; ++halvings) {
      // Where flat cells of two materials lie side by side, any real move unbalances the strong
      // links between them, which the next one mends. So a search that stalls gives way to a bold
      // move. Each is later than the last, and of another length, so that they cannot go in
      // circles.
      const bool is_bold = halvings == halvings_before_bold_move + bold_moves_ && !is_creeping &&
                           !goes_by_energy && !balance.undefined_at;
      const double share = std::ldexp(1.0, is_bold ? -(bold_moves_ % bold_lengths) : -halvings);
      cell_moves_.move(network, equations, change_, share, bounds);
      equations.evaluate(network);
      is_taken = is_bold ? is_defined() : is_better(share);
      if (is_bold && is_taken) ++bold_moves_;
    }
    note(equations);
    return asked;
  }

  struct Moves {
    double latest = unbounded;  // K, in the cell that moved most
    double fall = 1;            // that over the move before
    double forcing = 0;         // the relative accuracy of its linear solve
    bool has_stalled = false;
  };

  Jacobian jacobian_;
  CellMoves cell_moves_;
  SecantSlopes secants_;
  bool may_rise_;
  Buffer<double> change_;  // of the potentials
  Buffer<double> kept_residual_;

  // Of the latest solve.
  Acceptance acceptance_ = exact;
  Interval start_;  // the temperatures of the first guess
  Moves moves_;
  std::array<double, 3> recent_imbalances_{};
  std::size_t iterations_ = 0;
  double residual_ = 0;
  double longest_move_ = 0;  // K
  int creeps_ = 0;
  int bold_moves_ = 0;
  int overflows_ = 0;              // whole moves to where a source is not defined
  bool has_rising_flows_ = false;  // some cell takes in more heat as it warms
  bool has_met_fall_ = false;      // of a source, on which cells had to be stopped
  bool has_blurred_ = false;
  bool is_unstable_ = false;
};

}  // namespace calor::detail
