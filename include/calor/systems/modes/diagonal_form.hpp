#pragma once

#include <calor/core/band.hpp>
#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/matrix_arithmetic.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// What the inputs and the outputs are divided by, so that each one's largest gain is 1.
struct ChannelSizes {
  std::vector<double> inputs;
  std::vector<double> outputs;

  /// Of gains that are to be taken as they are.
  static ChannelSizes ones(const Matrix& d) {
    return {std::vector<double>(d.columns, 1.0), std::vector<double>(d.rows, 1.0)};
  }

  /// From the peak of each gain: the inputs first, and then the outputs.
  static ChannelSizes of(const Matrix& peaks) {
    ChannelSizes sizes = ones(peaks);
    const auto take = [](const Matrix& matrix, std::vector<double>& list) {
      for (std::size_t j = 0; j < matrix.columns; ++j) {
        const double largest = matrix.block(0, j, matrix.rows, 1).largest_entry();
        if (largest > 1e-290) list[j] = largest;
      }
    };
    take(peaks, sizes.inputs);
    take(transposed(scaled_columns(peaks, reciprocals(sizes.inputs))), sizes.outputs);
    return sizes;
  }

  [[nodiscard]] double largest() const {
    return *std::max_element(inputs.begin(), inputs.end()) *
           *std::max_element(outputs.begin(), outputs.end());
  }
};

/// A system in coordinates that keep its slow and its fast modes apart, as far as its structure
/// gives them. Responses, sampling and reduction all start from here.
struct ModalForm {
  /// Then A is minus the diagonal of `rates`, which rise, and `matrices.a` is empty. A floating
  /// body's first rate is exactly 0.
  bool is_diagonal = false;
  std::vector<double> rates;
  Matrices matrices;
  /// If the modes come from a projection, its bound on the error of any gain at any frequency.
  std::optional<double> projection_error;
  /// Then, for the inputs and then the outputs: a gain's error is at most the product of its two.
  std::vector<double> misses;
  /// Between these states and the system's own. Empty if they are the same, or were not wanted.
  Matrix to_cells;
  Matrix from_cells;

  void set_misses(std::vector<double> by_port) {
    misses = std::move(by_port);
    projection_error = projection_error_in(ChannelSizes::ones(matrices.d));
  }

  [[nodiscard]] double projection_error_in(const ChannelSizes& sizes) const {
    if (misses.empty()) return 0;
    const auto largest = [&](const std::vector<double>& list, std::size_t first) {
      double most = 0;
      for (std::size_t i = 0; i < list.size(); ++i)
        most = std::max(most, misses[first + i] / list[i]);
      return most;
    };
    return largest(sizes.inputs, 0) * largest(sizes.outputs, sizes.inputs.size());
  }

  [[nodiscard]] std::size_t integrators() const {
    return static_cast<std::size_t>(std::count(rates.begin(), rates.end(), 0.0));
  }

  /// The sum over the modes of c b times a factor for each.
  [[nodiscard]] Matrix weighted_sum(const std::vector<double>& factors) const {
    return scaled_columns(matrices.c, factors) * matrices.b;
  }
};

/// Of a diagonal form, away from its poles. The modes before `first` are left out.
inline ComplexMatrix modal_gains(const ModalForm& form, std::complex<double> s,
                                 std::size_t first = 0) {
  std::vector<double> real(form.rates.size());
  std::vector<double> imaginary(form.rates.size());
  for (std::size_t mode = first; mode < form.rates.size(); ++mode) {
    const std::complex<double> lag = reciprocal(s + form.rates[mode]);
    real[mode] = lag.real();
    imaginary[mode] = lag.imag();
  }
  ComplexMatrix gains{form.matrices.d + form.weighted_sum(real)};
  const Matrix across = form.weighted_sum(imaginary);
  for (std::size_t i = 0; i < gains.values.size(); ++i) gains.values[i].imag(across.values[i]);
  return gains;
}

/// `shares` has a column for each mode, and a row for each input and then each output.
inline ModalForm diagonal_form(std::vector<double> rates, const Matrix& shares, const Matrix& d) {
  ModalForm form;
  form.is_diagonal = true;
  form.rates = std::move(rates);
  form.matrices = {{},
                   transposed(shares.block(0, 0, d.columns, shares.columns)),
                   shares.block(d.columns, 0, d.rows, shares.columns),
                   d};
  return form;
}

/// 0, and frequencies that reach well beyond a diagonal form's rates.
inline std::vector<double> frequencies_around(const ModalForm& form, double per_decade) {
  if (form.integrators() == form.rates.size()) return {0};
  const Band band{form.rates[form.integrators()] / 30, form.rates.back() * 100};
  std::vector<double> omegas{band.frequencies(std::lround(per_decade * band.decades()))};
  omegas.insert(omegas.begin(), 0.0);
  return omegas;
}

inline void raise_peaks(Matrix& peaks, const ComplexMatrix& gains) {
  for (std::size_t i = 0; i < peaks.values.size(); ++i)
    peaks.values[i] = std::max(peaks.values[i], std::sqrt(std::norm(gains.values[i])));
}

/// Of a diagonal form. An integrator's gain has no peak, and is left out.
inline ChannelSizes sizes_of(const ModalForm& form) {
  Matrix peaks = 0 * form.matrices.d;
  raise_peaks(peaks, ComplexMatrix{form.matrices.d});
  for (const double omega : frequencies_around(form, 8))
    raise_peaks(peaks, modal_gains(form, {0, omega}, form.integrators()));
  return ChannelSizes::of(peaks);
}

/// The largest difference between two matrices of gains, in their channels' sizes.
inline double scaled_gap(const ComplexMatrix& gains, const ComplexMatrix& others,
                         const ChannelSizes& sizes) {
  double largest = 0;
  for (std::size_t input = 0; input < gains.columns; ++input) {
    for (std::size_t output = 0; output < gains.rows; ++output) {
      const std::complex<double> gap = (gains(output, input) - others(output, input)) /
                                       sizes.inputs[input] / sizes.outputs[output];
      largest = is_finite(std::norm(gap)) ? std::max(largest, std::norm(gap)) : unbounded;
    }
  }
  return std::sqrt(largest);
}

}  // namespace calor::detail
