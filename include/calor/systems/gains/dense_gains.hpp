#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/similarity.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <optional>
#include <utility>

namespace calor::detail {

/// The gains of dense matrices. Each solution is refined until every equation holds to the rounding
/// of its own terms, so a graded A keeps its slow modes.
class DenseGains {
 public:
  /// With `is_for_many`, O(states^3) is spent once on a Hessenberg form, and a value of s then
  /// costs O(states^2), unless that form is too coarse for it.
  DenseGains(Matrices system, bool is_for_many) : d_{system.d} {
    const Vector scales = balance(system.a);
    system.b = scales.cwiseInverse().asDiagonal() * system.b;
    system.c = system.c * scales.asDiagonal();
    a_ = system.a;
    b_ = system.b;
    c_ = system.c;
    sizes_ = system.a.cwiseAbs();
    if (!is_for_many) return;
    const Matrix turn = make_hessenberg(system.a);
    hessenberg_ = Hessenberg{system.a, turn, Matrix{turn.transpose()}};
  }

  Gains operator()(std::complex<double> s) const {
    if (hessenberg_) {
      if (Gains gains = solve_all(s, &*hessenberg_)) return gains;
    }
    return solve_all(s, nullptr);
  }

 private:
  struct Hessenberg {
    Matrix a;
    Matrix from;  // the old states from the new ones
    Matrix to;
  };

  /// b - (s - A) x, the sums of the sizes of its terms, and the largest ratio of the two.
  struct Residual {
    ComplexVector values;
    Vector terms;
    double worst = 0;
  };

  /// Two real products are several times as fast as Eigen's mixed or complex one.
  static ComplexVector applied(const Matrix& matrix, const ComplexVector& x) {
    ComplexVector result(matrix.rows());
    result.real().noalias() = matrix * x.real();
    result.imag().noalias() = matrix * x.imag();
    return result;
  }

  static Vector sizes_of(const ComplexVector& x) {
    return x.unaryExpr([](std::complex<double> entry) { return rough_size(entry); });
  }

  [[nodiscard]] Residual residual_of(const ComplexVector& x, std::complex<double> s,
                                     const ComplexVector& b) const {
    const Vector sizes = sizes_of(x);
    Residual residual{b - s * x + applied(a_, x),
                      (sizes_of(b) + rough_size(s) * sizes).array() + 1e-290};
    residual.terms.noalias() += sizes_ * sizes;
    for (Index i = 0; i < x.size(); ++i)
      residual.worst = std::max(residual.worst, rough_size(residual.values[i]) / residual.terms[i]);
    return residual;
  }

  [[nodiscard]] Gains solve_all(std::complex<double> s, const Hessenberg* form) const {
    const Index size = a_.rows();
    ComplexMatrix shifted = -(form != nullptr ? form->a : a_);
    for (Index i = 0; i < size; ++i) shifted(i, i) += s;
    const PivotedLu factors{std::move(shifted)};
    if (factors.is_singular()) return {};
    const auto solved = [&](ComplexVector side) {
      if (form != nullptr) side = applied(form->to, side);
      factors.solve(side.data());
      if (form != nullptr) side = applied(form->from, side);
      return side;
    };
    const double enough = epsilon * (8 + std::sqrt(static_cast<double>(size)));
    ComplexMatrix gains = d_;
    for (Index input = 0; input < gains.cols(); ++input) {
      const ComplexVector b = b_.col(input);
      ComplexVector x = ComplexVector::Zero(size);
      Residual residual{b, {}, 1};
      for (int round = 0; round < 4 && residual.worst > enough; ++round) {
        x += solved(std::move(residual.values));
        residual = residual_of(x, s, b);
      }
      if (form != nullptr && residual.worst > enough) return {};
      // How far the residual, and rounding the entries, could move x.
      for (Index i = 0; i < size; ++i) {
        const double rounding = epsilon * residual.terms[i] * (i % 3 == 0 ? 0.6 : 0.3);
        if (x[i] != 0.0) residual.values[i] += x[i] / rough_size(x[i]) * rounding;
      }
      const double doubt = sizes_of(solved(std::move(residual.values))).sum();
      const double excess = doubt - 1e-5 * sizes_of(x).sum();
      if (!is_finite(excess) || excess > 0) return {};
      gains.col(input).noalias() += c_ * x;
    }
    if (!all_finite(gains)) return {};
    return gains;
  }

  Matrix a_;
  ComplexMatrix b_;
  ComplexMatrix c_;
  ComplexMatrix d_;
  Matrix sizes_;  // of the entries of A
  std::optional<Hessenberg> hessenberg_;
};

}  // namespace calor::detail
