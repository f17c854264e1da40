#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/systems/large/shifted_solver.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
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

/// A few fields that combine to the state which one port drives, or each of several, at any
/// frequency. They are orthonormal in the capacities, and free of the floating modes.
///
/// The `miss` at s is the residual of the best combination, in the norm of (K + |s| C)^-1. The
/// rough solve that measures it also gives the field that is lacking, as in Davidson's method.
class PortBasis {
 public:
  PortBasis(ShiftedSolver& solver, PortScratch& scratch) : solver_{&solver}, scratch_{&scratch} {}

  [[nodiscard]] std::vector<LongColumn>& fields() { return fields_; }
  [[nodiscard]] const Matrix& stiffness() const { return stiffness_; }

  /// Each new field may magnify by ten what the others lack in orthogonality, which a few dozen can
  /// bear. After this call it does not, by Kahan's rule, for about one more pass over them.
  void keep_orthogonal() { least_left_ = 0.5; }

  /// The weights of the fields in the state at s.
  [[nodiscard]] ComplexVector weights_at(const Load& load, std::complex<double> s) const {
    if (!factors_ || s != factored_at_) factors_.emplace(shifted_factors(stiffness_, s));
    factored_at_ = s;
    ComplexVector weights = drive_of(load);
    if (!factors_->is_singular()) factors_->solve(weights.data());
    return weights;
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

  /// Adds what is new in a field, and returns the weights of the fields in it. It uses the
  /// scratch's first residual.
  Vector extend(LongColumn field) {
    LongColumn& heat = scratch_->residuals[0];
    std::vector<const double*> list = list_of(solver_->body().floating);
    for (const LongColumn& each : fields_) list.push_back(each.data());
    list.push_back(field.data());
    const Index old = to_index(list.size()) - 1;
    Vector weights = Vector::Zero(to_index(fields_.size()));
    double left = 0;
    for (int pass = 0; pass < 4; ++pass) {
      solver_->weigh(field.data(), heat.data());
      const Matrix shares = overlaps_of(list, std::array{std::as_const(heat).data()}, size());
      add_combinations(std::array{field.data()}, {list.data(), to_size(old)}, -shares, size());
      weights += shares.col(0).segment(old - weights.size(), weights.size());
      left = shares(old, 0) - shares.topRows(old).squaredNorm();
      if (left > least_left_ * shares(old, 0)) break;
      left = 0;
    }
    if (!is_finite(left) || left < 1e-290) return weights;
    const double scale = 1 / std::sqrt(left);
    for (double& value : field) value *= scale;
    fields_.push_back(std::move(field));
    stiffness_.conservativeResize(stiffness_.rows() + 1, stiffness_.cols() + 1);
    measure_stiffness(fields_.size() - 1, std::span{scratch_->residuals}.first(1));
    weights.conservativeResizeLike(Vector::Constant(weights.size() + 1, std::sqrt(left)));
    return weights;
  }

  /// After the solver's ground has changed.
  void remeasure() {
    std::vector<LongColumn> panel(std::min<std::size_t>(fields_.size(), 6), LongColumn(size()));
    for (std::size_t j = 0; j < fields_.size(); j += panel.size())
      measure_stiffness(j, std::span{panel}.first(std::min(panel.size(), fields_.size() - j)));
  }

  /// Turns the fields so that they are orthogonal in K too, and returns their rates.
  Vector turn_to_modes() {
    Modes modes = symmetric_modes(stiffness_);
    turn_columns(fields_, modes.vectors);
    stiffness_ = modes.rates.asDiagonal();
    factors_.reset();
    return std::move(modes.rates);
  }

 private:
  [[nodiscard]] Vector drive_of(const Load& load) const {
    return readings_of({&load, 1}, list_of(fields_)).transpose();
  }

  [[nodiscard]] std::size_t size() const { return solver_->size(); }

  /// Between the fields from `first` on, one for each scratch column, and all up to them.
  void measure_stiffness(std::size_t first, std::span<LongColumn> scratch) {
    const std::vector<const double*> list = list_of(fields_);
    std::vector<const double*> losses;
    for (LongColumn& column : scratch) {
      solver_->apply(list[first + losses.size()], column.data());
      losses.push_back(column.data());
    }
    const Matrix found = overlaps_of({list.data(), first + losses.size()}, losses, size());
    for (Index j = to_index(first); j < found.rows(); ++j) {
      stiffness_.col(j).head(j + 1) = found.col(j - to_index(first)).head(j + 1);
      stiffness_.row(j).head(j) = stiffness_.col(j).head(j).transpose();
    }
    factors_.reset();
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
  mutable std::optional<PivotedLu<std::complex<double>>> factors_;  // at the last s
  mutable std::complex<double> factored_at_;
  double least_left_ = 1e-2;  // of a new field's square after a pass, or else it takes another
};

}  // namespace calor::detail
