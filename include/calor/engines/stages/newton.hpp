#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/functions/falling_root.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/network/nonlinear/balance.hpp>
#include <calor/network/nonlinear/symmetric_slopes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace calor::detail {

/// Solves shift * (known - H(T)) + P(T) = 0 on a nonlinear network, where H is a cell's enthalpy
/// and P the heat that flows into it. With a shift of 0 that is the steady state.
///
/// It is Newton's method in the cells' potentials, damped by halving, and accepted on its residual.
/// A trial reads only the tables, so the user's properties are not called at temperatures that the
/// solution does not come near.
template <class Lazy = void>
class Newton {
 public:
  /// `solver` may be empty for a bar with two ends. With `has_enthalpy` false, the shift must be 0.
  Newton(const Network& network, AnyCells start, Cloned<LinkSolver> solver, bool has_enthalpy)
      : balance{network, start, has_enthalpy},
        sizes{has_enthalpy ? capacities_of(network) : Buffer<double>{}},
        known(sizes.size()),
        field(network.cells()),
        solver_{std::move(solver)},
        may_rise_{network.may_magnify()} {}

  /// What is known of the first guess.
  struct Guess {
    double error = unbounded;  // K, roughly
    /// It is extrapolated from earlier steps, so its residual tells of the time scheme's own error.
    bool is_forecast = false;
  };

  /// Starts from `field`, and leaves the solution there and in `balance`. The inputs must have been
  /// read. Tables grow only within `allowed`, which is widened by what the inputs draw toward.
  bool solve(const Network& network, double shift, Interval& allowed, Guess guess) {
    prepare(shift);
    bold_moves_ = 0;
    overflows_ = 0;
    std::size_t creeps = 0;
    is_unstable = false;
    balance.evaluate_given(network, field.data(), allowed);
    start_ = balance.cells_range;
    find_imbalance(network);
    // A step's own error is about the square of its forecast's, or more.
    acceptable_ = guess.is_forecast ? std::clamp(1e-2 * square(residual), exact, 1e-7) : exact;
    double moved = guess.error;
    // A front moves by about a cell in an iteration.
    const CellIndex<3>& shape = network.window.shape;
    const std::size_t most =
        100 + std::min<std::size_t>(4 * std::max({shape[0], shape[1], shape[2]}), 400);
    std::array<double, 3> recent{};
    double moved_before = unbounded;
    std::size_t growths = 0;
    for (iterations = 0; is_finite(imbalance_) && iterations < most + 4 * growths;) {
      if (imbalance_ == 0 || (residual <= acceptable_ && is_settled(moved, moved_before))) {
        if (!grow_tables(network, allowed)) return is_stable(network);
        ++growths;
        recent = {};
        moved = moved_before = unbounded;
        continue;
      }
      recent[iterations++ % recent.size()] = imbalance_;
      const double before = residual;
      if (!find_change(network, guess.is_forecast && iterations == 1)) return false;
      moved_before = std::exchange(
          moved, move(network, *std::max_element(recent.begin(), recent.end()), allowed));
      // A step that creeps is better retaken shorter. A field that keeps overflowing is running
      // away.
      if ((is_creeping_ && shift > 0 && ++creeps > 10) || overflows_ > 4) return false;
      // From a forecast one move may do. With none before it, the residual shows that moves fall.
      if (guess.is_forecast && iterations == 1 && residual < 1e-3 * before)
        moved_before = 1e3 * moved;
    }
    return false;
  }

  /// Whether the last solve met heat that grows with the temperature.
  [[nodiscard]] bool may_run_away() const {
    return is_unstable || is_creeping_ || has_rising_flows() || overflows_ > 0;
  }

  /// In W, to judge by the last solve.
  [[nodiscard]] double acceptable_imbalance() const { return exact * throughput_; }

  Balance<Lazy> balance;
  Buffer<double> sizes;  // a cell's enthalpy in J is its size times its table's
  Buffer<double> known;  // in the table's units
  Buffer<double> field;
  std::size_t iterations = 0;
  double residual = 0;       // relative
  bool is_unstable = false;  // the field at which the last solve ended

 private:
  using Sums = std::array<double, 3>;
  static constexpr double exact = 1e-10;  // a relative residual

  void prepare(double shift) {
    if (solver_ && std::abs(shift - shift_) > 0.5 * std::min(shift, shift_))
      solver_->note(LinkSolver::change_between(shift, shift_));
    shift_ = shift;
    if (!link_sums_.empty()) return;
    for (Buffer<double>* each : {&anchor_, &imbalances_, &ground_, &change_})
      each->resize(field.size());
    link_sums_ = link_sums_of(balance.box);
    parts_.resize(blocks_in(field.size()));
  }

  /// After the balance has been evaluated at `field`. Also sets the ground of Newton's matrix.
  void find_imbalance(const Network& network) {
    const auto level_of = [&](std::size_t i) {
      return std::abs(balance.potential[i]) + balance.conductivity[i] * std::abs(field[i]);
    };
    for_each_block(field.size(), [&](IndexRange part) {
      Sums sums{};
      for_each_stretch(network, part,
                       [&](const Substance& substance, std::size_t first, std::size_t count) {
                         weigh_cells(shift_ > 0 ? balance.tables.enthalpy(substance) : nullptr,
                                     {first, first + count}, sums);
                       });
      parts_[part.begin / block_length] = sums;
    });
    Sums total{0, balance.throughput, 0};
    for (const Sums& part : parts_) {
      for (std::size_t i = 0; i < total.size(); ++i) total[i] += part[i];
    }
    for (const SkewLink& link : balance.skews)
      total[2] += 2 * (link.forward * level_of(link.first) + link.backward * level_of(link.second));
    range_ = start_;
    range_.include(balance.cells_range);
    residual = relative_residual(imbalance_ = total[0], throughput_ = total[1], total[2]);
  }

  /// Adds the sizes of the imbalances, of the heat that is stored, and of what rounding can drive.
  void weigh_cells(const IntegralTable* enthalpy, IndexRange cells, Sums& sums) {
    std::array<double, readings_at_once> heats;       // NOLINT(*-member-init): written first
    std::array<double, readings_at_once> capacities;  // NOLINT(*-member-init)
    const std::size_t first = cells.begin;
    if (enthalpy != nullptr)
      read_integrals(*enthalpy, &field[first], cells.end - first, heats.data(), capacities.data());
    const bool is_variable = enthalpy != nullptr || shift_ == 0;
    std::array<Pack<double, compiled_lanes<double>>, 3> wide{};
    std::array<Pack<double, 1>, 3> narrow{};
    const auto weigh = [&, shift = shift_]<class P>(std::array<P, 3>& totals,
                                                    std::size_t i) CALOR_INLINE_LAMBDA {
      const auto size_of = [](const P& value)
                               CALOR_INLINE_LAMBDA { return value.greater(P{} - value); };
      const P cell = P::load(&field[i]);
      const P conductivity = is_variable ? P::load(&balance.conductivity[i]) : P::filled(1);
      const P potential = is_variable ? P::load(&balance.potential[i]) : cell;
      P left = P::load(&balance.power[i]);
      P ground = P::load(&balance.ground[i]);
      P drivable = (P::load(&link_sums_[i]) + size_of(ground)) *
                   size_of(potential).plus_product(conductivity, size_of(cell));
      if (shift > 0) {
        const P heat = is_variable ? P::load(&heats[i - first]) : cell;
        const P capacity = is_variable ? P::load(&capacities[i - first]) : P::filled(1);
        const P storage = P::filled(shift) * P::load(&sizes[i]);
        const P storing = storage * (heat - P::load(&known[i]));
        left = left - storing;
        totals[1] = totals[1] + size_of(storing);
        drivable =
            drivable.plus_product(storage, size_of(heat).plus_product(capacity, size_of(cell)));
        ground = ground + (is_variable ? storage * capacity / conductivity : storage);
      }
      left.store(&imbalances_[i]);
      ground.store(&ground_[i]);
      totals[0] = totals[0] + size_of(left);
      totals[2] = totals[2] + drivable;
    };
    std::size_t i = first;
    for (; i + compiled_lanes<double> <= cells.end; i += compiled_lanes<double>) weigh(wide, i);
    for (; i < cells.end; ++i) weigh(narrow, i);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      for (const double lane : wide[k].split()) sums[k] += lane;
      sums[k] += narrow[k].native;
    }
  }

  /// A small residual can hide a large error in a part that is weakly tied, so the last move must
  /// be small too: beside the differences in the field, or else down to where rounding stops it.
  /// Where the moves fall fast, it is the next one that counts.
  [[nodiscard]] bool is_settled(double moved, double moved_before) const {
    const double floor = 1e-13 * range_.size();
    return moved <= 1e-7 * range_.width() + floor ||
           (moved <= 1e-9 * range_.size() && moved > moved_before / 2) ||
           (moved_before < unbounded && moved * std::max(moved / moved_before, tolerance_) <=
                                            10 * acceptable_ * range_.width());
  }

  /// False if the tables already cover the solution.
  bool grow_tables(const Network& network, const Interval& allowed) {
    if (!balance.tables.grow(balance.touched, allowed, false)) return false;
    for (std::size_t i = 0; i < field.size(); ++i) {
      if (allowed.nearest_to(field[i]) == field[i])
        field[i] = balance.tables.span_of(network.substance(i)).nearest_to(field[i]);
    }
    balance.evaluate(network, field.data());
    find_imbalance(network);
    return true;
  }

  /// Sets `change_` to Newton's move in the potentials.
  bool find_change(const Network& network, bool is_close) {
    if (shift_ > 0 && !network.variable_materials.empty()) {
      conductances_.resize(field.size());
      for_each_block(field.size(), [&](IndexRange part) {
        for (std::size_t i = part.begin; i < part.end; ++i)
          conductances_[i] = link_sums_[i] + std::max(balance.ground[i], 0.0);
      });
      for (const SkewLink& link : balance.skews) {
        conductances_[link.first] += link.forward;
        conductances_[link.second] += link.backward;
      }
    }
    // No more digits are asked for than the next residual can keep, or than the last one needs.
    tolerance_ = std::clamp(
        std::max((is_close ? 1e-3 : 0.1) * residual, 0.2 * acceptable_ / residual), 1e-6, 1e-3);
    is_creeping_ = false;
    if (!has_rising_flows()) return solve_matrix(network);
    // Where the matrix is not positive, Newton's move leads to an unstable state. Without the
    // slopes of the flows that rise with the temperature, the field moves as it would in time.
    kept_ = imbalances_;
    const bool is_solved = solve_matrix(network);
    if (is_solved && dot_product(kept_.data(), change_.data(), kept_.size()) > 0) return true;
    find_imbalance(network);
    for (double& ground : ground_) ground = std::abs(ground);
    if (solver_) solver_->note(LinkSolver::Change::all);
    is_creeping_ = true;
    return solve_matrix(network);
  }

  /// Whether some cell takes in more heat as it warms.
  [[nodiscard]] bool has_rising_flows() const {
    return may_rise_ && extent_of(ground_.data(), ground_.size()).range.low < 0;
  }

  /// Heat that is put into every cell of a stable state warms them all. A step that is longer than
  /// the time in which a disturbance grows fails this too.
  bool is_stable(const Network& network) {
    is_unstable = false;
    if (!has_rising_flows()) return true;
    for (std::size_t i = 0; i < field.size(); ++i)
      imbalances_[i] = link_sums_[i] + std::abs(balance.ground[i]);
    tolerance_ = 1e-6;
    const bool is_solved = solve_matrix(network);
    const Interval rise = extent_of(change_.data(), change_.size()).range;
    is_unstable = !is_solved || rise.low < -1e-4 * rise.size();
    return !is_unstable;
  }

  /// For `change_`. It uses the imbalances and the ground up.
  bool solve_matrix(const Network& network) {
    if (!solver_) {
      solve_line(balance.box, balance.skews, ground_.data(), imbalances_, change_);
    } else if (balance.skews.empty()) {
      solver_->note(LinkSolver::Change::ground);
      solver_->solve(balance.box, ground_.data(), imbalances_, change_, {tolerance_});
    } else {
      slopes_.links_into(network, balance, false, symmetric_);
      for (std::size_t i = 0; i < field.size(); ++i) ground_[i] *= slopes_.scale(network, i);
      solver_->note(LinkSolver::Change::links);
      skew_solver_.solve(*solver_, symmetric_, slopes_.skews, ground_.data(), imbalances_, change_,
                         tolerance_ = 1e-6);
      for (std::size_t i = 0; i < field.size(); ++i) change_[i] *= slopes_.scale(network, i);
    }
    // A linear solve that fell short is still worth a try, since the residual judges the move.
    return extent_of(change_.data(), change_.size()).is_finite();
  }

  /// Takes as much of the change as brings the imbalance below `worst_recent`; a front can raise it
  /// for a while. Returns the largest move in K that the whole change asked for.
  double move(const Network& network, double worst_recent, const Interval& allowed) {
    anchor_.swap(field);
    double asked = 0;
    for (int halvings = 0;; ++halvings) {
      // Where flat cells of two materials lie side by side, any real move unbalances the strong
      // links between them, which the next one mends. So a search that stalls gives way to a bold
      // move. Each is later than the last, and of another length, so that they cannot go in
      // circles.
      const bool is_bold = halvings == 4 + bold_moves_ && !is_creeping_ && !balance.undefined_at;
      const double share = std::ldexp(1.0, is_bold ? -(bold_moves_ % 3) : -halvings);
      for_each_block(field.size(), [&](IndexRange part) {
        double largest = 0;
        for_each_stretch(network, part,
                         [&](const Substance& substance, std::size_t first, std::size_t count) {
                           move_cells(substance, {first, first + count}, share, halvings == 0);
                           for (std::size_t i = first; i < first + count; ++i) {
                             if (shift_ == 0) field[i] = allowed.nearest_to(field[i]);
                             largest = std::max(largest, std::abs(field[i] - anchor_[i]));
                           }
                         });
        parts_[part.begin / block_length][0] = largest;
      });
      for (std::size_t i = 0; halvings == 0 && i < parts_.size(); ++i)
        asked = std::max(asked, parts_[i][0]);
      balance.evaluate(network, field.data());
      find_imbalance(network);
      overflows_ += halvings == 0 && balance.undefined_at ? 1 : 0;
      const bool is_better =
          is_finite(imbalance_) && !balance.undefined_at &&
          (is_creeping_ || is_bold || imbalance_ <= (1 - share / 8) * worst_recent ||
           residual <= acceptable_);
      bold_moves_ += is_bold && is_better ? 1 : 0;
      if (is_better || halvings == 40) return asked;
    }
  }

  /// `is_first` says that the balance is still that of the anchor.
  void move_cells(const Substance& substance, IndexRange cells, double share, bool is_first) {
    const IntegralTable* const potential = balance.tables.potential(substance);
    if (potential == nullptr) {
      for (std::size_t i = cells.begin; i < cells.end; ++i)
        field[i] = anchor_[i] + share * change_[i];
      return;
    }
    const IntegralTable* const enthalpy = shift_ > 0 ? balance.tables.enthalpy(substance) : nullptr;
    // Over a move that changes no property by a thousandth, the linear model is good as it is.
    const double gentle =
        enthalpy != nullptr ? 1e-3 / std::max({potential->steepest(), enthalpy->steepest(), 1e-100})
                            : 0;
    for (std::size_t i = cells.begin; i < cells.end; ++i) {
      const double change = share * change_[i];
      const double rise =
          change / (is_first ? balance.conductivity[i] : potential->at(anchor_[i]).value);
      if (std::abs(rise) <= std::max(gentle, 1e-13 * std::abs(anchor_[i]))) {
        field[i] = anchor_[i] + rise;
      } else if (enthalpy == nullptr) {
        field[i] = potential->inverse(potential->at(anchor_[i]).integral + change);
      } else {
        field[i] = moved_cell(*potential, *enthalpy, i, change, rise);
      }
    }
  }

  /// Moves a cell by the heat that the linear model gives it, to store and to pass on. So it moves
  /// in enthalpy in a short step and in potential in a long one, and jumps over no peak in either.
  [[nodiscard]] double moved_cell(const IntegralTable& potential, const IntegralTable& enthalpy,
                                  std::size_t cell, double change, double rise) const {
    const double from = anchor_[cell];
    const double level = potential.at(from).integral;
    const IntegralTable::Reading held = enthalpy.at(from);
    const double conductance = conductances_[cell];
    const double storage = shift_ * sizes[cell];
    const double heat = conductance * change + storage * held.value * rise;
    const double rounding =
        4 * epsilon * (conductance * std::abs(level) + storage * std::abs(held.integral));
    const auto shortfall = [&](double temperature) {
      const auto passed = potential.at(temperature);
      const auto stored = enthalpy.at(temperature);
      return Descent{heat - conductance * (passed.integral - level) -
                         storage * (stored.integral - held.integral),
                     conductance * passed.value + storage * stored.value,
                     1e-7 * std::abs(heat) + rounding};
    };
    return falling_root(shortfall, from + rise).value_or(from + rise);
  }

  Cloned<LinkSolver> solver_;
  bool may_rise_;
  bool is_creeping_ = false;  // the last move left out the rising flows' slopes
  int bold_moves_ = 0;
  int overflows_ = 0;  // of whole moves, to where a source is not defined
  Buffer<double> kept_;
  SkewSolver<Lazy> skew_solver_;
  LinkedBox<double> symmetric_;
  SymmetricSlopes<Lazy> slopes_;
  Buffer<double> anchor_;        // the field about which the equations were linearised
  Buffer<double> conductances_;  // there, of all a cell's links and surfaces, by its potential
  Buffer<double> link_sums_;
  Buffer<double> imbalances_;  // W
  Buffer<double> ground_;
  Buffer<double> change_;
  Buffer<Sums> parts_;  // by block
  double acceptable_ = exact;
  double throughput_ = 0;  // W
  double tolerance_ = 0;   // of the last linear solve
  double shift_ = 0;
  double imbalance_ = 0;  // the sum of their sizes
  Interval start_;        // of the first guess
  Interval range_;        // of that and the field
};

}  // namespace calor::detail
