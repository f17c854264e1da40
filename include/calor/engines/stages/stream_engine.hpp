#pragma once

#include <calor/analysis/stream_stability.hpp>
#include <calor/core/math.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/engines/stages/stream_solver.hpp>
#include <calor/network/streams/stream_energy.hpp>
#include <calor/network/streams/stream_network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>
#include <variant>
#include <vector>

namespace calor::detail {

/// Stages and the steady state of a plant of streams, in O(cells). Work is in double.
template <StreamModel Plant, class Real, bool HasImplicit>
class StreamEngine final : public Engine<Real> {
 public:
  explicit StreamEngine(const Plant& plant)
      : plant_{plant}, known_(cell_count(plant)), solver_{solver_for(plant)} {}

  [[nodiscard]] Engine<Real>* clone() const override { return new StreamEngine{*this}; }

  bool run(const StageJob<Real>& job, [[maybe_unused]] StepNotes& notes) override {
    const Real* first = job.terms[0].field;
    std::copy_n(first, known_.size(), known_.begin());
    for (const StageTerm<Real>& term : job.terms) {
      for (std::size_t i = 0; term.field != first && term.value != 0 && i < known_.size(); ++i)
        known_[i] += term.value * static_cast<double>(term.field[i] - first[i]);
      if (term.rate == 0) continue;
      add_stream_rates<typename Plant::Space>(plant_, state_at(plant_, term.field, term.at),
                                              term.at, term.rate, known_.data());
    }
    if constexpr (HasImplicit) {
      if (job.weight != 0) {
        solver_.pose(plant_, known_, job.at, 1 / job.weight);
        std::copy_n(job.terms.back().field, known_.size(), solver_.field().begin());
        return finish(solver_.solve(plant_), job.at, job.out, notes);
      }
    }
    store(known_, job.out);
    return true;
  }

  SolveLog settle(const Moment& at, Real* out) {
    const std::size_t cells = plant_.axis().cells();
    if (const std::size_t loose = first_loose_cell(plant_, plant_.capacity_rates(at.time));
        loose < known_.size()) {
      fail("this plant has no unique steady state: no flow and no zone reaches stream ",
           loose / cells, " at x = ", plant_.axis().centre(loose % cells),
           " m. Run a Stepper instead");
    }
    std::fill(solver_.field().begin(), solver_.field().end(), 0);
    solver_.pose(plant_, solver_.field(), at, 0);
    // The upwind field is the first guess. At a high NTU it loses digits, which `solve` restores.
    StepNotes notes;
    if (!finish(solver_.improve_upwind(plant_) && solver_.solve(plant_), at, out, notes))
      notes.trouble();
    return notes.log;
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& job) const override {
    return supply_in_stage(plant_, job.terms, job.at, job.weight, job.out);
  }

  [[nodiscard]] double stored(const Real* cells) const override {
    return plant_energy(plant_, cells);
  }

  double fastest_rate(const Real* cells, const Moment& at, double enough) override {
    const auto rates = state_at(plant_, cells, at).rates;
    const auto is_no_faster = [](double now, double then) {
      return std::abs(now) <= std::abs(then);
    };
    if (last_rate_ > enough ||
        !std::equal(rates.begin(), rates.end(), last_flows_.begin(), is_no_faster)) {
      last_flows_ = rates;
      last_rate_ = rates_of(plant_, rates).disc;
    }
    return last_rate_;
  }

 private:
  using Solver = std::conditional_t<HasImplicit, StreamSolver<Plant>, std::monostate>;

  static Solver solver_for([[maybe_unused]] const Plant& plant) {
    if constexpr (HasImplicit) {
      return Solver{plant};
    } else {
      return {};
    }
  }

  static void store(const std::vector<double>& values, Real* out) {
    std::transform(values.begin(), values.end(), out,
                   [](double value) { return static_cast<Real>(value); });
  }

  bool finish(bool is_solved, const Moment& at, Real* out, StepNotes& notes) {
    if (is_solved) {
      store(solver_.field(), out);
      notes.log.add(solver_.iterations(), solver_.residual());
      return true;
    }
    notes.trouble = [time = at.time, iterations = solver_.iterations(),
                     residual = solver_.residual()] {
      fail("the streams' solve did not converge at t = ", time, " s: after ", iterations,
           " iterations the relative residual is ", residual, ". Use more cells, or Upwind");
    };
    return false;
  }

  Plant plant_;
  std::vector<double> known_;
  Solver solver_;
  std::array<double, Plant::stream_count> last_flows_{};  // at which `last_rate_` was found
  double last_rate_ = unbounded;
};

}  // namespace calor::detail
