#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/systems/large/port_subspace.hpp>
#include <calor/systems/large/shifted_solver.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Fields that all the ports of one body share as scratch.
struct PortScratch {
  explicit PortScratch(std::size_t cells)
      : states{LongColumn(cells), LongColumn(cells)}, residuals{states} {}

  std::array<LongColumn, 2> states;  // the real and the imaginary part
  std::array<LongColumn, 2> residuals;
};

/// A few fields that combine to the state which one port drives, at any frequency. They are
/// orthonormal in the capacities, and free of the floating modes.
///
/// The `miss` at s is the residual of the best combination, in the norm of (K + |s| C)^-1. The
/// rough solve that measures it also gives the field that is lacking, as in Davidson's method.
class PortBasis {
 public:
  PortBasis(ShiftedSolver& solver, PortScratch& scratch) : solver_{&solver}, scratch_{&scratch} {}

  [[nodiscard]] std::vector<LongColumn>& fields() { return fields_; }

  /// Each new field may magnify by ten what the others lack in orthogonality, which a few dozen can
  /// bear. After this call it does not, by Kahan's rule, for about one more pass over them.
  void keep_orthogonal() { least_left_ = 0.5; }

  /// The weights of the fields in the state at s.
  [[nodiscard]] ComplexVector weights_at(const Load& load, std::complex<double> s) const {
    return shifted_solution(stiffness_, drive_of(load), s);
  }

  /// What the load reads of its own state.
  [[nodiscard]] std::complex<double> own_gain(const Load& load, std::complex<double> s) const {
    const ComplexVector weights = weights_at(load, s);
    const Vector drive = drive_of(load);
    std::complex<double> gain;
    for (Index j = 0; j < drive.size(); ++j) gain += weights[j] * drive[j];
    return gain;
  }

  /// Sets the scratch's states to the state at s.
  void write_state(const Load& load, std::complex<double> s) const {
    const ComplexVector weights = weights_at(load, s);
    const Matrix parts = side_by_side(weights.real(), weights.imag());
    auto& [real, imaginary] = scratch_->states;
    for (LongColumn& part : scratch_->states) std::fill(part.begin(), part.end(), 0.0);
    add_combinations(std::array{real.data(), imaginary.data()}, list_of(fields_), parts, size());
  }

  /// Returns the miss at s, and adds fields unless that is below the goal. A solve stops at a
  /// share of the goal, or at the share `roughness` of the miss.
  double improve(const Load& load, std::complex<double> s, double goal, double roughness = 0.02) {
    solver_->set_shift(std::abs(s));
    write_residuals(load, s);
    double sum = 0;
    for (std::size_t part = 0; part < (s.imag() == 0 ? 1U : 2U); ++part) {
      const LongColumn& residual = scratch_->residuals[part];
      if (const double most = stored_energy_bound(residual); most <= square(goal / 3)) {
        sum += most;
        continue;
      }
      LongColumn& lack = scratch_->states[part];
      solver_->solve_roughly(residual, lack, {roughness, goal / 6});
      const double energy = std::abs(solver_->overlap(residual, lack));
      sum += energy;
      if (energy > square(0.7 * goal)) extend(lack);
    }
    return std::sqrt(sum);
  }

  /// Adds what is new in a field. It uses the scratch's first residual.
  void extend(LongColumn field) {
    LongColumn& heat = scratch_->residuals[0];
    std::vector<const double*> list = list_of(solver_->body().floating);
    for (const LongColumn& each : fields_) list.push_back(each.data());
    list.push_back(field.data());
    const Index old = to_index(list.size()) - 1;
    double left = 0;
    for (int pass = 0; pass < 4; ++pass) {
      solver_->weigh(field.data(), heat.data());
      const Matrix shares = overlaps_of(list, std::array{std::as_const(heat).data()}, size());
      add_combinations(std::array{field.data()}, {list.data(), to_size(old)}, -shares, size());
      left = shares(old, 0) - shares.topRows(old).squaredNorm();
      if (left > least_left_ * shares(old, 0)) break;
      left = 0;
    }
    if (!is_finite(left) || left < 1e-290) return;
    const double scale = 1 / std::sqrt(left);
    for (double& value : field) value *= scale;
    fields_.push_back(std::move(field));
    stiffness_.conservativeResize(stiffness_.rows() + 1, stiffness_.cols() + 1);
    measure_stiffness(fields_.size() - 1);
  }

  /// After the solver's ground has changed.
  void remeasure() {
    for (std::size_t j = 0; j < fields_.size(); ++j) measure_stiffness(j);
  }

  /// Turns the fields so that they are orthogonal in K too, and returns their rates.
  Vector turn_to_modes() {
    Modes modes = symmetric_modes(stiffness_);
    turn_columns(fields_, modes.vectors);
    stiffness_ = modes.rates.asDiagonal();
    return std::move(modes.rates);
  }

  /// Keeps the steady state, and the fewest other combinations that add at most `goal` to the miss.
  /// Mixing rates that are over ten decades apart would round the slow ones away.
  void trim(const Load& load, double goal) {
    const Modes modes = symmetric_modes(stiffness_);
    if (fields_.empty() || modes.rates.maxCoeff() >= 1e10 * modes.rates[0]) return;
    const Matrix basis =
        port_subspace(modes.rates, product(modes.vectors.transpose(), drive_of(load)), goal);
    const Modes kept = symmetric_modes(
        symmetric_part(product(basis.transpose(), modes.rates.asDiagonal() * basis)));
    turn_columns(fields_, product(product(modes.vectors, basis), kept.vectors));
    stiffness_ = kept.rates.asDiagonal();
  }

 private:
  [[nodiscard]] Vector drive_of(const Load& load) const {
    return readings_of({&load, 1}, list_of(fields_)).transpose();
  }

  [[nodiscard]] std::size_t size() const { return solver_->size(); }

  /// Between one field and those up to it.
  void measure_stiffness(std::size_t j) {
    LongColumn& losses = scratch_->residuals[0];
    solver_->apply(fields_[j].data(), losses.data());
    const std::vector<const double*> list = list_of(fields_);
    const Matrix column =
        overlaps_of({list.data(), j + 1}, std::array{std::as_const(losses).data()}, size());
    stiffness_.block(0, to_index(j), column.rows(), 1) = column;
    stiffness_.block(to_index(j), 0, 1, column.rows()) = column.transpose();
  }

  /// load - (K + s C) state.
  void write_residuals(const Load& load, std::complex<double> s) {
    write_state(load, s);
    const double* const real = scratch_->states[0].data();
    const double* const imaginary = scratch_->states[1].data();
    double* const in_phase = scratch_->residuals[0].data();
    double* const across = scratch_->residuals[1].data();
    const double* const capacity = solver_->capacity().data();
    solver_->apply(real, in_phase);
    solver_->apply(imaginary, across);
    for_each_block(size(), [&](IndexRange part) {
      const double damping = s.real();
      const double omega = s.imag();
      for (std::size_t i = part.begin; i < part.end; ++i) {
        in_phase[i] = -in_phase[i] - capacity[i] * (damping * real[i] - omega * imaginary[i]);
        across[i] = -across[i] - capacity[i] * (damping * imaginary[i] + omega * real[i]);
      }
    });
    load.add_to(in_phase);
    for (LongColumn& residual : scratch_->residuals) solver_->balance(residual);
  }

  /// Leaving K out bounds the square of a miss without a solve.
  [[nodiscard]] double stored_energy_bound(const LongColumn& residual) const {
    if (solver_->shift() == 0) return unbounded;
    const double* const capacity = solver_->capacity().data();
    std::array<double, 4> sums{};
    for (std::size_t i = 0; i < size(); ++i)
      sums[i % 4] += square(residual.data()[i]) / (capacity[i] + 1e-290);
    return (sums[0] + sums[1] + sums[2] + sums[3]) / solver_->shift();
  }

  ShiftedSolver* solver_;
  PortScratch* scratch_;
  std::vector<LongColumn> fields_;
  Matrix stiffness_;
  double least_left_ = 1e-2;  // of a new field's square after a pass, or else it takes another
};

}  // namespace calor::detail
