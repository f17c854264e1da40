#pragma once

#include <calor/engines/stages/engine.hpp>
#include <calor/engines/stages/newton.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The first guess of a steady state: the temperature at which the body, were it all at one, would
/// take in no heat from what it is tied to. Where only nonlinear boundaries tie it they must also
/// shed the imposed heat, since their slopes can vanish at their own temperatures.
CALOR_LAZY
double lumped_temperature(const Network& network, const Moment& at) {
  struct Law {
    const SurfacePart* part;
    double area;
    double value;
  };
  std::vector<Law> laws;
  double imposed = 0;  // W
  double drive = 0;
  double tie = 0;  // W/K
  for (const Surface& surface : network.surfaces) {
    std::vector<double> values(surface.count);
    for (std::size_t i = 0; i < surface.parts.size(); ++i) {
      read_part(network, surface, i, at, 0, surface.count, values.data());
      const SurfacePart& part = network.parts[surface.parts[i]];
      for (std::size_t number = 0; number < surface.count; ++number) {
        const double area = surface.element(number).area;
        const Tie own = surface.ties_of(number)[i];
        if (part.law && part.law(1, 1).film > 0) laws.push_back({&part, area, values[number]});
        if (i == 0) tie += area * surface.element(number).conductance;
        (own.conductance > 0 ? drive : imposed) += area * own.gain * values[number];
      }
    }
  }
  for (const Source& source : network.sources)
    for_each_heated(network, source, at, [&](std::size_t, double watts) { imposed += watts; });
  if (tie == 0 && laws.empty()) fail_untied(imposed);
  const auto net_power = [&](double temperature) {
    Descent net{tie > 0 ? drive - tie * temperature : imposed, tie};
    for (const Law& law : laws) {
      const SurfaceFlux flow = law.part->law(temperature, law.value);
      net.value += law.area * flow.flux;
      net.steepness += law.area * flow.film;
    }
    net.enough = 1e-12 * net.steepness * std::abs(temperature);
    return net;
  };
  const std::optional<double> root = falling_root(net_power, tie > 0 ? drive / tie : laws[0].value);
  if (!root) fail("the steady temperature overflows: ", imposed, " W must leave the body");
  return *root;
}

/// Stages and the steady state of a nonlinear network, in enthalpy: dH/dt = P(T). Work is in
/// double.
template <class Real>
class NonlinearEngine final : public Engine<Real> {
 public:
  /// `initial` is the first field of a run, or none for a steady state.
  NonlinearEngine(std::shared_ptr<const Network> body, Cloned<LinkSolver> solver,
                  const Real* initial)
      : network_{std::move(body)}, solver_{std::move(solver)} {
    if (initial == nullptr) return;
    if (std::same_as<Real, float> && !network_->variable_materials.empty()) {
      fail(
          "a VariableMaterial needs a field of double, since float would lose the heat that enters "
          "a peak");
    }
    check_state(*network_, initial);
    newton_.emplace(*network_, initial, std::move(solver_), true);
    reached_ = take(initial);
    note_cells();
    newton_->balance.tables.grow(newton_->balance.touched, reached_, true);
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new NonlinearEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& notes) override {
    Balance<>& balance = newton_->balance;
    Interval allowed = notes.range == StepNotes::Range::ignore ? any_temperature : reached_;
    allowed.include(notes.drawn_to);
    supplied_ = {};
    if (!sum_terms(job, allowed, notes)) return false;
    if (job.weight == 0) {
      invert_enthalpy(allowed);
    } else {
      take(job.terms.back().field);
      balance.read_inputs(*network_, job.at);
      if (!newton_->solve(*network_, 1 / job.weight, allowed))
        return has_diverged(job.at.time, notes);
      notes.log.add(newton_->iterations, newton_->residual);
      notes.drawn_to.include(balance.drawn_to);
      supplied_.add(job.weight, balance.supply);
    }
    const Interval result = give(job.out);
    if (!is_in_range(result, job.at.time, notes) || !has_meaning(allowed, notes)) return false;
    reached_.include({allowed.nearest_to(result.low), allowed.nearest_to(result.high)});
    return true;
  }

  SolveLog settle(const Moment& at, Real* out) override {
    const Buffer<double> start(network_->cells(), lumped_temperature(*network_, at));
    newton_.emplace(*network_, start.data(), std::move(solver_), false);
    newton_->field = start;
    newton_->balance.read_inputs(*network_, at);
    Interval allowed{start[0], start[0]};
    StepNotes notes;
    if (!(newton_->solve(*network_, 0, allowed) ? has_meaning(allowed, notes)
                                                : has_diverged(at.time, notes)))
      notes.trouble();
    give(out);
    return {newton_->iterations, newton_->residual};
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& /*job*/) const override {
    return supplied_;
  }

  [[nodiscard]] double stored(const Real* cells) const override {
    AccurateSum sum;
    for (std::size_t i = 0; i < network_->cells(); ++i)
      sum.add(newton_->sizes[i] * enthalpy(cells, i));
    return sum.value();
  }

  double fastest_rate(const Real* cells, const Moment& at, double enough) override {
    Balance<>& balance = newton_->balance;
    take(cells);
    balance.read_inputs(*network_, at);
    Interval allowed = reached_;
    balance.evaluate_given(*network_, newton_->field.data(), allowed);
    if (const auto bad = balance.fault(*network_, allowed)) report(*network_, *bad);
    balance.rates_into(*network_, newton_->field.data(), newton_->sizes, rates_);
    return fastest_.bound(rates_, enough, network_->window);
  }

  [[nodiscard]] double hidden_gap(const Real* first, const Real* second,
                                  double reach) const override {
    double largest = 0;
    for (std::size_t i = 0; i < network_->cells(); ++i) {
      const IntegralTable* table = newton_->balance.tables.enthalpy(network_->substance(i));
      if (table == nullptr || first[i] == second[i]) continue;
      const auto at = static_cast<double>(first[i]);
      const double capacity = std::min(table->at(at - reach).value, table->at(at + reach).value);
      largest = std::max(largest, std::abs(enthalpy(first, i) - enthalpy(second, i)) /
                                      std::max(capacity, 1e-6 * table->at(at).value));
    }
    return largest;
  }

  [[nodiscard]] const PropertyTables* tables() const override { return &newton_->balance.tables; }

  std::shared_ptr<const PropertyTables> take_tables() override {
    return std::make_shared<const PropertyTables>(std::move(newton_->balance.tables));
  }

 private:
  [[nodiscard]] double enthalpy(const Real* cells, std::size_t i) const {
    return newton_->balance.enthalpy_at(*network_, i, static_cast<double>(cells[i])).integral;
  }

  /// Into the work field. Returns its range.
  Interval take(const Real* cells) {
    Interval range;
    for (double& cell : newton_->field) range.include(cell = static_cast<double>(*cells++));
    return range;
  }

  Interval give(Real* out) const {
    Interval range;
    for (const double cell : newton_->field) {
      range.include(require_finite(cell, "a cell's temperature"));
      *out++ = static_cast<Real>(cell);
    }
    return range;
  }

  /// Sets Newton's `known`.
  bool sum_terms(const StageJob<Real>& job, Interval& allowed, StepNotes& notes) {
    Balance<>& balance = newton_->balance;
    Buffer<double>& known = newton_->known;
    std::fill(known.begin(), known.end(), 0.0);
    for (const StageTerm<Real>& term : job.terms) {
      if (!job.is_first && term.rate == 0) continue;
      const Interval range = take(term.field);
      if (job.is_first) notes.past.include(range);
      if (term.rate == 0) continue;
      balance.read_inputs(*network_, term.at);
      balance.evaluate_given(*network_, newton_->field.data(), allowed);
      if (!has_meaning(allowed, notes)) return false;
      for (std::size_t i = 0; i < known.size(); ++i)
        known[i] += term.rate * balance.power[i] / newton_->sizes[i];
      notes.drawn_to.include(balance.drawn_to);
      supplied_.add(term.rate, balance.supply);
    }
    for (std::size_t i = 0; i < known.size(); ++i) {
      const double first = enthalpy(job.terms[0].field, i);
      for (const StageTerm<Real>& term : job.terms.subspan(1)) {
        if (term.value != 0) known[i] += term.value * (enthalpy(term.field, i) - first);
      }
      known[i] += first;
    }
    return true;
  }

  /// Tells the balance which temperatures the work field has, without evaluating it.
  void note_cells() {
    Balance<>& balance = newton_->balance;
    std::fill(balance.touched.begin(), balance.touched.end(), Touched{});
    balance.coldest = unbounded;
    for (std::size_t i = 0; i < network_->cells(); ++i) {
      if (const auto number = network_->substance(i).variable)
        balance.touched[*number].cells.include(newton_->field[i]);
      balance.coldest = std::min(balance.coldest, newton_->field[i]);
    }
  }

  void invert_enthalpy(const Interval& allowed) {
    Balance<>& balance = newton_->balance;
    do {
      for (std::size_t i = 0; i < network_->cells(); ++i) {
        const IntegralTable* table = balance.tables.enthalpy(network_->substance(i));
        newton_->field[i] =
            table != nullptr ? table->inverse(newton_->known[i]) : newton_->known[i];
      }
      note_cells();
    } while (balance.tables.grow(balance.touched, allowed, false));
  }

  /// With no heat pushed in or drawn out, no cell can leave the range of the past fields and of
  /// what the boundaries draw toward. A millionth of the differences is let pass.
  static bool is_in_range(const Interval& result, double time, StepNotes& notes) {
    Interval range = notes.past;
    range.include(notes.drawn_to);
    Interval spread = notes.past;
    spread.include(result);
    const double slack =
        1e-6 * spread.width() +
        std::max(1e-11, 4.0 * static_cast<double>(std::numeric_limits<Real>::epsilon())) *
            spread.size();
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

  bool has_meaning(const Interval& allowed, StepNotes& notes) const {
    const auto bad = newton_->balance.fault(*network_, allowed);
    if (!bad) return true;
    notes.trouble = [body = network_, bad] { report(*body, *bad); };
    notes.is_physical = true;
    return false;
  }

  bool has_diverged(double time, StepNotes& notes) const {
    notes.trouble = [time, iterations = newton_->iterations, residual = newton_->residual] {
      fail("the nonlinear solve did not converge at t = ", time, " s: after ", iterations,
           " iterations its relative residual is ", residual,
           ". Check the properties and the inputs");
    };
    return false;
  }

  std::shared_ptr<const Network> network_;
  Cloned<LinkSolver> solver_;  // until Newton's method takes it
  std::optional<Newton<>> newton_;
  Interval reached_;  // by the run so far, less its overshoots
  Supply supplied_;
  BoxNetwork rates_;
  FastestRate<> fastest_;
};

}  // namespace calor::detail
