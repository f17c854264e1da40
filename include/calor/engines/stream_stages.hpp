#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stage_term.hpp>
#include <calor/engines/stream_solver.hpp>
#include <calor/network/stream_network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Explicit stages on a plant of streams, in O(cells). Work is in double.
template <StreamModel Plant, class Real>
class StreamStages {
  using Space = typename Plant::Space;

 public:
  explicit StreamStages(const Plant& plant, bool /*chains_steps*/ = false)
      : known_(cell_count(plant)) {}

  template <std::size_t Terms>
  void stage(const Plant& plant, const std::array<StageTerm<Real>, Terms>& terms, Real* out) {
    sum_terms(plant, terms);
    store(known_, out);
  }

 protected:
  template <std::size_t Terms>
  std::vector<double>& sum_terms(const Plant& plant,
                                 const std::array<StageTerm<Real>, Terms>& terms) {
    const Real* first = terms[0].field;
    std::copy_n(first, known_.size(), known_.begin());
    for (const StageTerm<Real>& term : terms) {
      for (std::size_t i = 0; term.field != first && term.value != 0 && i < known_.size(); ++i) {
        known_[i] += term.value * static_cast<double>(term.field[i] - first[i]);
      }
      if (term.rate == 0) continue;
      add_stream_rates<Space>(plant, state_at(plant, term.field, term.time), term.time, term.rate,
                              known_.data());
    }
    return known_;
  }

  static void store(const std::vector<double>& values, Real* out) {
    std::ranges::transform(values, out, [](double value) { return static_cast<Real>(value); });
  }

 private:
  std::vector<double> known_;
};

/// Implicit stages and the steady state.
template <StreamModel Plant, class Real>
class ImplicitStreamStages : StreamStages<Plant, Real> {
 public:
  explicit ImplicitStreamStages(const Plant& plant)
      : StreamStages<Plant, Real>{plant}, solver_{plant} {}

  /// Of the last solve: its band solves, and its relative residual.
  [[nodiscard]] std::size_t iterations() const { return solver_.iterations(); }
  [[nodiscard]] double residual() const { return solver_.residual(); }

  /// Solves Y = terms + weight * f(time, Y). If that fails, it returns false and leaves `out`
  /// alone.
  template <std::size_t Terms>
  [[nodiscard]] bool try_stage(const Plant& plant, const std::array<StageTerm<Real>, Terms>& terms,
                               double time, double weight, Real* out) {
    solver_.pose(plant, this->sum_terms(plant, terms), time, 1 / weight);
    std::copy_n(terms[Terms - 1].field, cell_count(plant), solver_.field().begin());
    if (!solver_.solve(plant)) return false;
    this->store(solver_.field(), out);
    return true;
  }

  template <std::size_t Terms>
  void stage(const Plant& plant, const std::array<StageTerm<Real>, Terms>& terms, double time,
             double weight, Real* out) {
    if (!try_stage(plant, terms, time, weight, out))
      give_up(time, "Shorten the step, or use Upwind");
  }

  void settle(const Plant& plant, double time, Real* out) {
    const std::size_t cells = plant.axis().cells();
    if (const std::size_t loose = first_loose_cell(plant, plant.capacity_rates(time));
        loose < cell_count(plant)) {
      fail("this plant has no unique steady state: no flow and no zone reaches stream ",
           loose / cells, " at x = ", plant.axis().centre(loose % cells),
           " m. Run a Stepper instead");
    }
    std::ranges::fill(solver_.field(), 0);
    solver_.pose(plant, solver_.field(), time, 0);
    // The upwind field is the first guess. At a high NTU it loses digits, which `solve` restores.
    if (!solver_.improve_upwind(plant) || !solver_.solve(plant))
      give_up(time, "Use more cells, or Upwind");
    this->store(solver_.field(), out);
  }

 private:
  [[noreturn]] void give_up(double time, const char* remedy) const {
    fail("the streams' solve did not converge at t = ", time, " s: after ", iterations(),
         " iterations the relative residual is ", residual(), ". ", remedy);
  }

  StreamSolver<Plant> solver_;
};

}  // namespace calor::detail
