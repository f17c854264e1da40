#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/newton/face_iteration.hpp>
#include <calor/engines/newton/newton.hpp>
#include <calor/engines/newton/troubles.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/engines/stages/forecast.hpp>
#include <calor/engines/stages/forward_enthalpy.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/nonlinear/rate_ceiling.hpp>
#include <calor/network/nonlinear/smear_watch.hpp>
#include <calor/network/nonlinear/symmetric_slopes.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// Stages of a nonlinear network, in enthalpy: dH/dt = P(T). Work is in double. On MPI ranks it
/// needs a halo of one cell, which is up to date in every field that it takes or gives.
template <class Real>
class NonlinearEngine final : public Engine<Real> {
 public:
  /// `initial` is the first field of the run.
  NonlinearEngine(SharedNetwork body, Cloned<LinkSolver> solver, const Real* initial)
      : network_{std::move(body)},
        equations_{*network_, checked(*network_, initial), true},
        newton_{*network_, std::move(solver)} {
    reach(initial);
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new NonlinearEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& notes) override {
    Interval allowed =
        notes.range == StepNotes::Range::ignore ? any_temperature : equations_.reached;
    allowed.include(notes.drawn_to);
    supplied_ = {};
    const std::optional<Interval> found = take_stage(job, allowed, notes);
    if (!found) return false;
    const Interval result = *found;
    notes.resolution =
        static_cast<double>(std::numeric_limits<Real>::epsilon()) * equations_.temperature_size();
    if (!is_in_range(result, job.at.time, notes) || !has_meaning(allowed, job.at.time, notes))
      return false;
    equations_.reached.include({allowed.nearest_to(result.low), allowed.nearest_to(result.high)});
    return true;
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& /*job*/) const override {
    return supplied_;
  }

  [[nodiscard]] double stored(const Real* cells) const override {
    AccurateSum sum;
    for (std::size_t i = 0; i < network_->cells(); ++i)
      sum.add(network_->is_void(i) || !network_->share.owns(i)
                  ? 0
                  : equations_.sizes[i] * enthalpy(cells, i));
    return sum.value();
  }

  double fastest_rate(const Real* cells, const Moment& at, double enough) override {
    Balance& balance = equations_.balance;
    const bool is_first = !ceiling_;  // which checks the start too
    if (is_first) ceiling_.emplace(*network_, balance, equations_.sizes);
    const double ceiling = ceiling_->within(balance.tables, [&](std::size_t material) {
      return balance.tables.widest_span_of(material);
    });
    if (ceiling <= enough && !is_first) return ceiling;
    take(cells);
    note_cells();
    const double present = ceiling_->within(
        balance.tables, [&](std::size_t material) { return balance.touched[material].cells; });
    if (present <= enough && !is_first) return present;
    balance.loads.read(*network_, at);
    Interval allowed = equations_.reached;
    balance.has_slopes_of_jumps = balance.blur > 0;
    balance.evaluate_given(*network_, equations_.field.data(), allowed);
    balance.has_slopes_of_jumps = true;
    if (const auto bad = balance.fault(*network_, allowed)) report(*network_, *bad);
    if (present <= enough) return present;
    slopes_.rates_into(*network_, balance, equations_.field.data(), equations_.sizes, rates_);
    return fastest_.bound(rates_, enough, network_->share);
  }

  [[nodiscard]] double hidden_gap(const Real* first, const Real* second,
                                  double reach) const override {
    double largest = 0;
    for (std::size_t i = 0; i < network_->cells(); ++i) {
      const IntegralTable* table = equations_.balance.tables.enthalpy(network_->substance(i));
      if (table == nullptr || first[i] == second[i]) continue;
      const auto at = static_cast<double>(first[i]);
      const double capacity = std::min(table->at(at - reach).value, table->at(at + reach).value);
      largest = std::max(largest, std::abs(enthalpy(first, i) - enthalpy(second, i)) /
                                      std::max(capacity, 1e-6 * table->at(at).value));
    }
    return largest;
  }

  [[nodiscard]] const PropertyTables* tables() const override { return &equations_.balance.tables; }

  void settle_nodes(Real* cells, const Moment& at) override {
    Interval allowed = equations_.reached;
    equations_.balance.loads.read(*network_, at);
    take(cells);
    equations_.balance.settle_given(*network_, equations_.field.data(), allowed);
    for (std::size_t i = network_->states(); i < network_->cells(); ++i)
      cells[i] = static_cast<Real>(equations_.field[i]);
  }

  void blur_jumps(double kelvin) override { equations_.balance.blur = kelvin; }

  void restart(const Real* field) override {
    forecast_.forget();
    if (field == nullptr) return;
    check_state(*network_, field);
    equations_.reached = {};
    reach(field);
  }

 private:
  static const Real* checked(const Network& network, const Real* initial) {
    if (std::same_as<Real, float> && !network.variable_materials.empty()) {
      fail(
          "a VariableMaterial needs a field of double, since float would lose the heat that enters "
          "a peak");
    }
    check_state(network, initial);
    return initial;
  }

  [[nodiscard]] bool has_algebraic_nodes() const { return network_->states() < network_->cells(); }

  /// Takes in a field that is given.
  void reach(const Real* field) {
    take(field);
    equations_.reached.include(note_cells());
    equations_.balance.tables.grow(equations_.balance.touched, equations_.reached, true);
  }

  [[nodiscard]] double enthalpy(const Real* cells, std::size_t i) const {
    return equations_.balance.enthalpy_at(*network_, i, static_cast<double>(cells[i])).integral;
  }

  [[nodiscard]] Interval range_of(const double* field) const {
    Interval range;
    std::size_t first = 0;
    for (std::size_t gap = 0; gap <= network_->voids.size(); ++gap) {
      const IndexRange skipped =
          gap < network_->voids.size() ? network_->voids[gap] : IndexRange{network_->cells(), 0};
      if (skipped.begin > first)
        range.include(extent_of(field + first, skipped.begin - first).range);
      first = skipped.end;
    }
    return network_->share.joined(range);
  }

  /// Into the work field.
  void take(const Real* cells) {
    for_each_block(network_->cells(), [&](IndexRange part) {
      std::copy(cells + part.begin, cells + part.end, &equations_.field[part.begin]);
    });
  }

  /// As doubles, which may be the work field.
  const double* widened(const Real* cells) {
    if constexpr (std::same_as<Real, double>) {
      return cells;
    } else {
      take(cells);
      return equations_.field.data();
    }
  }

  void give(Real* out) {
    const Buffer<double>& field = equations_.field;
    for_each_block(field.size(), [&](IndexRange part) {
      for (std::size_t i = part.begin; i < part.end; ++i) out[i] = static_cast<Real>(field[i]);
    });
  }

  /// Returns the range of the result.
  std::optional<Interval> take_stage(const StageJob<Real>& job, Interval& allowed,
                                     StepNotes& notes) {
    Balance& balance = equations_.balance;
    if constexpr (std::same_as<Real, double>) {
      if (job.weight == 0 && job.terms.size() == 1 && job.terms[0].rate != 0 &&
          !has_algebraic_nodes() && network_->share.ranks == nullptr) {
        const StageTerm<double>& term = job.terms[0];
        const bool may_smooth = !notes.must_conserve && network_->cells() > small_body;
        if (!prepare_term(term, may_smooth, allowed, notes)) return {};
        notes.past.include(balance.cells_range);
        if (!forward_) forward_.emplace(*network_, balance, equations_.sizes);
        return forward_->step(*network_, balance, equations_.sizes, term, allowed, may_smooth,
                              job.out);
      }
    }
    if (!sum_terms(job, allowed, notes)) return {};
    if (job.weight == 0) {
      const Interval result = invert_enthalpy(allowed);
      for (const double cell : equations_.field) require_finite(cell, "a cell's temperature");
      give(job.out);
      return result;
    }
    balance.loads.read(*network_, job.at);
    if (!solve_stage(job, allowed, notes)) {
      notes.trouble = [failure = FailedSolve{job.at.time, notes.log.iterations, newton_.residual(),
                                             newton_.may_run_away()}] { fail_in_step(failure); };
      return {};
    }
    notes.log.add(0, newton_.residual());
    notes.drawn_to.include(balance.drawn_to);
    count_flows(job.weight);
    give(job.out);
    return balance.cells_range;
  }

  bool solve_stage(const StageJob<Real>& job, Interval& allowed, StepNotes& notes) {
    Buffer<double>& field = equations_.field;
    equations_.shift = 1 / job.weight;
    const Real* const latest = job.terms.back().field;
    const bool has_guessed = network_->share.any(
        forecast_.guess(job.terms.size(), job.weight, latest, field.size(), field.data()));
    if (has_guessed) network_->share.refresh(field.data());
    if (has_guessed && network_->floor > -unbounded) keep_above_floor();
    std::optional<double> error;
    if (FaceIteration::suits(*network_)) {
      error = faces_.solve(*network_, equations_.balance, equations_.sizes, equations_.known,
                           equations_.shift, Newton::exact.heat_share * equations_.heat.moving / 3,
                           resolution_at(equations_.temperature_size()), field);
    }
    const bool is_solved =
        newton_.solve(*network_, equations_, allowed,
                      {error.value_or(unbounded), has_guessed && !notes.must_conserve});
    notes.log.add(newton_.iterations(), 0);
    if (!is_solved) {
      forecast_.forget();
      return has_guessed && solve_stage(job, allowed, notes);
    }
    const bool is_backward = job.terms.size() == 1 && job.terms[0].rate == 0;
    if (notes.range != StepNotes::Range::ignore &&
        !newton_.is_first_on_way(*network_, equations_, latest, !is_backward)) {
      forecast_.forget();
      return false;
    }
    forecast_.learn(latest, field.size(), field.data());
    return true;
  }

  /// Those of the balance's latest field, which last for some time.
  void count_flows(double seconds) {
    const Balance& balance = equations_.balance;
    supplied_.add(seconds, balance.supply);
    smears_.add(*network_, equations_.field.data(), seconds);
  }

  /// A forecast may never come true, so it stays well above absolute zero.
  void keep_above_floor() {
    const double least = (equations_.reached.low + network_->floor) / 2;
    for_each_block(equations_.field.size(), [&](IndexRange part) {
      for (std::size_t i = part.begin; i < part.end; ++i)
        equations_.field[i] = std::max(equations_.field[i], least);
    });
  }

  /// Readies the balance to write the power at a term's field.
  bool prepare_term(const StageTerm<Real>& term, bool may_smooth, Interval& allowed,
                    StepNotes& notes) {
    Balance& balance = equations_.balance;
    balance.loads.read(*network_, term.at);
    if (has_algebraic_nodes()) {
      take(term.field);
      balance.settle_given(*network_, equations_.field.data(), allowed);
    } else {
      balance.prepare_given(*network_, widened(term.field), allowed,
                            may_smooth ? Balance::Potentials::smooth : Balance::Potentials::alone);
    }
    if (!has_meaning(allowed, term.at.time, notes)) return false;
    notes.drawn_to.include(balance.drawn_to);
    count_flows(term.rate);
    return true;
  }

  /// Sets Newton's `known`. The enthalpies are read last, when the tables have grown.
  bool sum_terms(const StageJob<Real>& job, Interval& allowed, StepNotes& notes) {
    Balance& balance = equations_.balance;
    Buffer<double>& known = equations_.known;
    bool is_empty = true;
    for (const StageTerm<Real>& term : job.terms) {
      // An explicit stage passes the algebraic nodes on as they were before they were settled.
      if (job.is_first && (term.rate == 0 || has_algebraic_nodes()))
        notes.past.include(range_of(widened(term.field)));
      if (term.rate == 0) continue;
      if (!prepare_term(term, false, allowed, notes)) return false;
      if (job.is_first) notes.past.include(balance.cells_range);
      const std::vector<Rows>& tasks = balance.links.tasks();
      run_tasks(tasks.size(), known.size(), [&](std::size_t task) {
        const IndexRange cells = tasks[task].cells();
        balance.write_power(tasks[task], balance.power.data());
        for (std::size_t i = std::max(cells.begin, network_->states()); i < cells.end; ++i)
          balance.power[i] = 0;
        for (std::size_t i = cells.begin; i < cells.end; ++i)
          known[i] = (is_empty ? 0 : known[i]) + term.rate * balance.power[i] / equations_.sizes[i];
      });
      if (job.weight != 0) hold_on_jumps(term.rate);
      is_empty = false;
    }
    for_each_block(known.size(), [&](IndexRange part) {
      if (is_empty) std::fill(&known[part.begin], known.data() + part.end, 0.0);
      for_each_stretch(*network_, part,
                       [&](const Substance& substance, std::size_t first, std::size_t count) {
                         add_enthalpies(job, balance.tables.enthalpy(substance), first, count);
                       });
    });
    network_->share.refresh(known.data());
    return true;
  }

  /// A cell on a jump takes the heat that holds it there. Its place on the ramp tells only what it
  /// took in the last stage, about which the trapezoidal rule would swing for ever.
  void hold_on_jumps(double rate) {
    Balance& balance = equations_.balance;
    for (const auto& [cell, leeway, steepness] : balance.holds) {
      const double watts = leeway.nearest_to(-balance.power[cell]);
      balance.power[cell] += watts;
      equations_.known[cell] += rate * watts / equations_.sizes[cell];
      supplied_.source += rate * watts;
    }
  }

  void add_enthalpies(const StageJob<Real>& job, const IntegralTable* table, std::size_t first,
                      std::size_t count) {
    using Heats = std::array<double, readings_at_once>;
    const auto read = [&](const StageTerm<Real>& term, Heats& heats) {
      std::copy_n(term.field + first, count, heats.begin());
      if (table != nullptr) read_integrals(*table, heats.data(), count, heats.data(), nullptr);
    };
    double* const known = &equations_.known[first];
    Heats earliest;  // NOLINT(*-member-init): written before it is read
    Heats later;     // NOLINT(*-member-init)
    read(job.terms[0], earliest);
    for (const StageTerm<Real>& term : job.terms.subspan(1)) {
      if (term.value == 0) continue;
      read(term, later);
      for (std::size_t i = 0; i < count; ++i) known[i] += term.value * (later[i] - earliest[i]);
    }
    for (std::size_t i = 0; i < count; ++i) known[i] += earliest[i];
  }

  /// Tells the balance which temperatures the work field has, without evaluating it.
  Interval note_cells() {
    const Buffer<double>& field = equations_.field;
    for_each_block(field.size(), [&](IndexRange part) {
      ranges_.clear(part.begin / block_length);
      for_each_stretch(*network_, part,
                       [&](const Substance& substance, std::size_t first, std::size_t count) {
                         ranges_.include(part.begin / block_length, substance,
                                         extent_of(&field[first], count).range);
                       });
    });
    return equations_.balance.note_cells(ranges_);
  }

  Interval invert_enthalpy(const Interval& allowed) {
    Balance& balance = equations_.balance;
    while (true) {
      for_each_block(network_->cells(), [&](IndexRange part) {
        for (std::size_t i = part.begin; i < part.end; ++i) {
          const IntegralTable* table = balance.tables.enthalpy(network_->substance(i));
          equations_.field[i] =
              table != nullptr ? table->inverse(equations_.known[i]) : equations_.known[i];
        }
      });
      const Interval range = note_cells();
      if (!balance.tables.grow(balance.touched, allowed, false)) return range;
    }
  }

  /// With no heat pushed in or drawn out, no cell can leave the range of the past fields and of
  /// what the boundaries draw toward. A millionth of the differences is let pass.
  bool is_in_range(const Interval& result, double time, StepNotes& notes) const {
    Interval range = notes.past;
    range.include(notes.drawn_to);
    Interval spread = notes.past;
    spread.include(result);
    const double slack = 1e-6 * spread.width() +
                         std::max(1e-11 * equations_.temperature_size(), 4 * notes.resolution);
    const bool is_low = result.low + slack < range.low;
    notes.has_left_range =
        notes.range != StepNotes::Range::ignore && (is_low || result.high - slack > range.high);
    if (!notes.has_left_range) return true;
    notes.trouble = [time, found = is_low ? result.low : result.high,
                     limit = is_low ? range.low : range.high] {
      fail("the step to t = ", time, " s reaches a temperature of ", found, ", beyond the ", limit,
           " that physics allows, and so do shorter ones. Use Backward or TrBdf2");
    };
    return notes.range == StepNotes::Range::note;
  }

  bool has_meaning(const Interval& allowed, double time, StepNotes& notes) const {
    const auto bad = equations_.balance.fault(*network_, allowed);
    if (!bad) return true;
    notes.trouble = [body = network_, bad, time] {
      if (bad->is_source && bad->temperature >= runaway_temperature)
        fail_in_step({.time = time, .is_runaway = true});
      report(*body, *bad);
    };
    notes.is_physical = true;
    return false;
  }

  SharedNetwork network_;
  StageEquations equations_;
  Newton newton_;
  Supply supplied_;
  SmearWatch smears_;
  TaskRanges ranges_{*network_, blocks_in(network_->cells())};
  Forecast forecast_;
  FaceIteration faces_;
  std::optional<ForwardEnthalpy> forward_;
  std::optional<RateCeiling> ceiling_;
  SymmetricSlopes slopes_;
  LinearNetwork rates_;
  FastestRate fastest_;
};

}  // namespace calor::detail
