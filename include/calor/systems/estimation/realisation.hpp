#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/systems/plain/structures.hpp>

// A filter's matrices, in states that keep their digits in `float`.
namespace calor::detail {

/// A model whose predicted state, and whose outputs, are corrected by the readings' surprise.
struct CorrectedModel {
  Matrices model;  // with A - I
  Matrix read;     // from its outputs to the readings, in units of their noise
  Matrix to_states;
  Matrix to_outputs;

  /// From the model's inputs, and then those readings.
  [[nodiscard]] Matrices filter() const {
    const auto& [a, b, c, d] = model;
    const Matrix views = product(read, c);
    const Matrix passed = product(read, d);
    return {a - product(to_states, views), side_by_side(b - product(to_states, passed), to_states),
            c - product(to_outputs, views),
            side_by_side(d - product(to_outputs, passed), to_outputs)};
  }

  /// At fast sampling a correction's terms dwarf the model's own, and their rounding in each state
  /// would act as a heat flow. This changes the states so that only one for each sensor is
  /// corrected. Rounding there acts as a rounding of the readings, as in the innovation form.
  ///
  /// It is Gaussian elimination with complete pivoting. Each state counts in units of its size,
  /// which is what the readings settle it to plus its error, so that none is swamped by another.
  void gather_corrections(const Vector& errors) {
    constexpr double negligible = 1e-9;  // of the first pivot; a repeated sensor leaves rounding
    auto& [a, b, c, d] = model;
    const Vector sizes = errors + PivotedLu<double>{filter().a}.solved(to_states).rowwise().norm();
    // It is 0 for a pivot, and for a state that the readings do not move.
    Vector per_size = (sizes.array() > 1e-12 * sizes.maxCoeff()).select(sizes.cwiseInverse(), 0);
    const double first = largest_entry(per_size.asDiagonal() * to_states);
    for (Index turn = 0; turn < read.rows(); ++turn) {
      Index pivot = 0;
      Index sensor = 0;
      const Matrix scaled = per_size.asDiagonal() * to_states.cwiseAbs();
      if (scaled.maxCoeff(&pivot, &sensor) <= negligible * first) break;
      per_size[pivot] = 0;
      const Vector shares =
          (per_size.array() > 0).select(to_states.col(sensor) / to_states(pivot, sensor), 0);
      for (Matrix* const rows : {&a, &b, &to_states}) *rows -= product(shares, rows->row(pivot));
      for (Matrix* const columns : {&a, &c}) columns->col(pivot) += product(*columns, shares);
    }
  }
};

/// To first order, the most that a relative error in each coefficient changes a settled estimate,
/// as a share of that and for each unit of the error. The last inputs are the readings, in units of
/// their noise, and the last outputs are the unknown inputs, from which the others follow.
inline double rounding_gain_of(const Matrices& filter, Index sensors, Index unknowns) {
  const Matrix b = filter.b.rightCols(sensors);
  const Matrix c = filter.c.bottomRows(unknowns);
  const Matrix d = filter.d.bottomRightCorner(unknowns, sensors);
  const Matrix states = -PivotedLu<double>{filter.a}.solved(b);
  const Matrix lasting = PivotedLu<double>{filter.a.transpose()}.solved(c.transpose()).transpose();
  const Matrix in_states = product(filter.a.cwiseAbs(), states.cwiseAbs()) + b.cwiseAbs();
  const Matrix errors = product(lasting.cwiseAbs(), in_states) +
                        product(c.cwiseAbs(), states.cwiseAbs()) + d.cwiseAbs();
  const Matrix gains = (d + product(c, states)).cwiseAbs();
  return errors.rowwise().sum().cwiseQuotient(gains.rowwise().sum()).maxCoeff();
}

}  // namespace calor::detail
