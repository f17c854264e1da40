#pragma once

#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/ladder/line_solver.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/network/nonlinear/surface_solver.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Implicit stages of a bar that is linear but for films that vary in time. At any one time it is a
/// ladder, so a stage is one direct solve.
template <class Real>
class FilmBarEngine final : public LinearEngine<Real> {
 public:
  FilmBarEngine(const SharedNetwork& body, const Real* initial)
      : LinearEngine<Real>{body},
        tables_{*body, initial, false},
        solver_{ladder_along(*body, 0, {})},
        work_(body->cells()) {
    for (const double capacity : solver_.ladder().mass) per_capacity_.push_back(1 / capacity);
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new FilmBarEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& /*notes*/) override {
    const auto origin = static_cast<double>(origin_of(network(), job));
    std::fill(work_.begin(), work_.end(), 0.0);
    supplied_ = {};
    for (const StageTerm<Real>& term : job.terms) {
      for (std::size_t i = 0; term.value != 0 && i < work_.size(); ++i)
        work_[i] += term.value * (static_cast<double>(term.field[i]) - origin);
      if (term.rate != 0) add_rates(term);
    }
    add_sources(job.at, job.weight);
    const std::array<Inflow, 2> ends = ends_at(job.at, origin);
    solver_.tie_ends(ends[0].conductance, ends[1].conductance);
    const double shift = require_finite(1 / job.weight, "one over the time step");
    solver_.solve(shift,
                  {work_.data(),
                   shift,
                   0,
                   0,
                   {ends[0].drive * per_capacity_.front(), ends[1].drive * per_capacity_.back()}},
                  work_.data());
    supplied_.faces += job.weight * (ends[0].at(work_.front()) + ends[1].at(work_.back()));
    require_finite(work_.front() + work_.back(), "a cell's temperature");
    for (std::size_t i = 0; i < work_.size(); ++i)
      job.out[i] = static_cast<Real>(origin + work_[i]);
    return true;
  }

  [[nodiscard]] Supply supplied_in(const StageJob<Real>& /*job*/) const override {
    return supplied_;
  }
  [[nodiscard]] const PropertyTables* tables() const override { return &tables_; }

  double fastest_rate(const Real* /*cells*/, const Moment& at, double /*enough*/) override {
    const std::array<Inflow, 2> ends = ends_at(at, 0);
    solver_.tie_ends(ends[0].conductance, ends[1].conductance);
    return ladder_eigenvalues(solver_.ladder(), work_.size() - 1, work_.size())[0];
  }

 private:
  using LinearEngine<Real>::network;

  /// As functions of the end cells' rise above `origin`.
  std::array<Inflow, 2> ends_at(const Moment& at, double origin) {
    std::array<Inflow, 2> ends{};
    for (const Surface& surface : network().surfaces) {
      values_.resize(surface.slots());
      for (std::size_t slot = 0; slot < values_.size(); ++slot)
        read_part(network(), surface, slot, at, 0, 1, &values_[slot]);
      const SurfaceElement& element = surface.elements[0];
      const SurfaceFlow flow = surfaces_[side_of(surface.face)].solve(
          network(), surface, {network(), tables_, element.cell, 0, element.depth, origin},
          values_.data(), 1);
      ends[side_of(surface.face)] = {element.area * flow.flux, element.area * flow.loss};
    }
    return ends;
  }

  void add_sources(const Moment& at, double seconds) {
    for (const Source& source : network().sources) {
      for_each_heated(network(), source, at, [&](std::size_t cell, double watts) {
        work_[cell] += seconds * watts * per_capacity_[cell];
        supplied_.source += seconds * watts;
      });
    }
  }

  void add_rates(const StageTerm<Real>& term) {
    const auto cell = [&](std::size_t i) { return static_cast<double>(term.field[i]); };
    const std::size_t last = work_.size() - 1;
    const std::array<Inflow, 2> ends = ends_at(term.at, cell(0));
    const double* const link = solver_.ladder().link.data();
    const double from_high = ends[1].at(cell(last) - cell(0));
    double from_before = ends[0].drive;
    supplied_.faces += term.rate * (from_before + from_high);
    for (std::size_t i = 0; i <= last; ++i) {
      const double from_after = i < last ? link[i + 1] * (cell(i + 1) - cell(i)) : from_high;
      work_[i] += term.rate * (from_before + from_after) * per_capacity_[i];
      from_before = -from_after;
    }
    add_sources(term.at, term.rate);
  }

  PropertyTables tables_;  // of no material, for the probes
  LineSolver solver_;
  std::array<SurfaceSolver, 2> surfaces_;
  std::vector<double> work_;
  std::vector<double> per_capacity_;
  std::vector<double> values_;
  Supply supplied_;
};

}  // namespace calor::detail
