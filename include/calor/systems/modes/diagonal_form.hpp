#pragma once

#include <calor/core/band.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The largest entry of each column, or 1 where that is not above `least`.
inline Vector column_sizes(const Matrix& matrix, double least) {
  Vector sizes(matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) {
    const double largest = largest_entry(matrix.col(j));
    sizes[j] = largest > least ? largest : 1;
  }
  return sizes;
}

/// What the inputs and the outputs are divided by, so that each one's largest gain is 1.
struct ChannelSizes {
  Vector inputs;
  Vector outputs;

  /// Of gains that are to be taken as they are.
  static ChannelSizes ones(const Matrix& d) {
    return {Vector::Ones(d.cols()), Vector::Ones(d.rows())};
  }

  /// From the peak of each gain: the inputs first, and then the outputs.
  static ChannelSizes of(const Matrix& peaks) {
    const Vector inputs = column_sizes(peaks, 1e-290);
    const Matrix scaled = peaks * inputs.cwiseInverse().asDiagonal();
    return {inputs, column_sizes(scaled.transpose(), 1e-290)};
  }

  [[nodiscard]] double largest() const { return largest_entry(inputs) * largest_entry(outputs); }
};

/// A system in coordinates that keep its slow and its fast modes apart, as far as its structure
/// gives them. Responses, sampling and reduction all start from here.
struct ModalForm {
  /// Then A is minus the diagonal of `rates`, which rise, and `matrices.a` is empty. A floating
  /// body's first rate is exactly 0.
  bool is_diagonal = false;
  Vector rates;
  Matrices matrices;
  /// If the modes come from a projection, its bound on the error of any gain at any frequency.
  std::optional<double> projection_error;
  /// Then, for the inputs and then the outputs: a gain's error is at most the product of its two.
  Vector misses;
  /// Between these states and the system's own. Empty if they are the same, or were not wanted.
  Matrix to_cells;
  Matrix from_cells;

  void set_misses(Vector by_port) {
    misses = std::move(by_port);
    projection_error = projection_error_in(ChannelSizes::ones(matrices.d));
  }

  [[nodiscard]] double projection_error_in(const ChannelSizes& sizes) const {
    if (misses.size() == 0) return 0;
    return largest_entry(misses.head(sizes.inputs.size()).cwiseQuotient(sizes.inputs)) *
           largest_entry(misses.tail(sizes.outputs.size()).cwiseQuotient(sizes.outputs));
  }

  [[nodiscard]] Index integrators() const { return (rates.array() == 0).count(); }

  /// The sum over the modes of c b times a factor for each.
  [[nodiscard]] Matrix weighted_sum(const Vector& factors) const {
    return product(matrices.c * factors.asDiagonal(), matrices.b);
  }
};

/// Of a diagonal form, away from its poles. The modes before `first` are left out.
inline ComplexMatrix modal_gains(const ModalForm& form, std::complex<double> s, Index first = 0) {
  Vector real = Vector::Zero(form.rates.size());
  Vector imaginary = real;
  for (Index mode = first; mode < form.rates.size(); ++mode) {
    const std::complex<double> lag = reciprocal(s + form.rates[mode]);
    real[mode] = lag.real();
    imaginary[mode] = lag.imag();
  }
  ComplexMatrix gains = form.matrices.d;
  gains.real() += form.weighted_sum(real);
  gains.imag() = form.weighted_sum(imaginary);
  return gains;
}

/// `shares` has a column for each mode, and a row for each input and then each output.
inline ModalForm diagonal_form(Vector rates, const Matrix& shares, const Matrix& d) {
  ModalForm form;
  form.is_diagonal = true;
  form.rates = std::move(rates);
  form.matrices = {{}, shares.topRows(d.cols()).transpose(), shares.bottomRows(d.rows()), d};
  return form;
}

/// 0, and frequencies that reach well beyond a diagonal form's rates.
inline std::vector<double> frequencies_around(const ModalForm& form, double per_decade) {
  if (form.integrators() == form.rates.size()) return {0};
  const Band band{form.rates[form.integrators()] / 30, form.rates.maxCoeff() * 100};
  std::vector<double> omegas{band.frequencies(std::lround(per_decade * band.decades()))};
  omegas.insert(omegas.begin(), 0.0);
  return omegas;
}

inline void raise_peaks(Matrix& peaks, const ComplexMatrix& gains) {
  peaks = peaks.cwiseMax(gains.cwiseAbs2().cwiseSqrt());
}

/// Of a diagonal form. An integrator's gain has no peak, and is left out.
inline ChannelSizes sizes_of(const ModalForm& form) {
  Matrix peaks = form.matrices.d.cwiseAbs();
  for (const double omega : frequencies_around(form, 8))
    raise_peaks(peaks, modal_gains(form, {0, omega}, form.integrators()));
  if (form.integrators() > 0 && form.rates.size() > form.integrators()) {
    // The mean of a floating body only integrates, and its other modes are rounding.
    constexpr double least_share = 1e-4;  // of the integrators' gain at the slowest rate
    raise_peaks(peaks, least_share * modal_gains(form, {0, form.rates[form.integrators()]}));
  }
  return ChannelSizes::of(peaks);
}

/// The largest difference between two matrices of gains, in their channels' sizes.
inline double scaled_gap(const ComplexMatrix& gains, const ComplexMatrix& others,
                         const ChannelSizes& sizes) {
  double largest = 0;
  for (Index input = 0; input < gains.cols(); ++input) {
    for (Index output = 0; output < gains.rows(); ++output) {
      const std::complex<double> gap = (gains(output, input) - others(output, input)) /
                                       sizes.inputs[input] / sizes.outputs[output];
      largest = is_finite(std::norm(gap)) ? std::max(largest, std::norm(gap)) : unbounded;
    }
  }
  return std::sqrt(largest);
}

}  // namespace calor::detail
