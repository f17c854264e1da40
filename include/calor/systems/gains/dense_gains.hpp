#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/similarity.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The gains of dense matrices. Each solution is refined until every equation holds to the rounding
/// of its own terms, so a graded A keeps its slow modes.
class DenseGains {
 public:
  /// With `is_for_many`, O(states^3) is spent once on a Hessenberg form, and a value of s then
  /// costs O(states^2), unless that form is too coarse for it.
  DenseGains(Matrices system, bool is_for_many) : d_{system.d} {
    const std::vector<double> scales = balance(system.a);
    a_ = ComplexMatrix{system.a};
    b_ = ComplexMatrix{scaled_rows(std::move(system.b), reciprocals(scales))};
    c_ = ComplexMatrix{scaled_columns(std::move(system.c), scales)};
    sizes_ = system.a;
    for (double& size : sizes_.values) size = std::abs(size);
    if (!is_for_many) return;
    const Matrix turn = make_hessenberg(system.a);
    hessenberg_ =
        Hessenberg{ComplexMatrix{system.a}, ComplexMatrix{turn}, ComplexMatrix{transposed(turn)}};
  }

  Gains operator()(std::complex<double> s) const {
    if (hessenberg_) {
      if (Gains gains = solve_all(s, &*hessenberg_)) return gains;
    }
    return solve_all(s, nullptr);
  }

 private:
  using Vector = std::vector<std::complex<double>>;

  struct Hessenberg {
    ComplexMatrix a;
    ComplexMatrix from;  // the old states from the new ones
    ComplexMatrix to;
  };

  /// b - (s - A) x, the sums of the sizes of its terms, and the largest ratio of the two.
  struct Residual {
    Vector values;
    std::vector<double> terms;
    double worst = 0;
  };

  [[nodiscard]] Residual residual_of(const Vector& x, std::complex<double> s,
                                     std::size_t input) const {
    Residual residual{{b_.column(input), b_.column(input + 1)}, std::vector<double>(x.size())};
    std::vector<double> sizes(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      sizes[i] = rough_size(x[i]);
      residual.terms[i] = rough_size(residual.values[i]) + rough_size(s) * sizes[i] + 1e-290;
      residual.values[i] -= times(s, x[i]);
    }
    add_product(residual.values.data(), a_, x.data());
    add_product(residual.terms.data(), sizes_, sizes.data());
    for (std::size_t i = 0; i < x.size(); ++i)
      residual.worst = std::max(residual.worst, rough_size(residual.values[i]) / residual.terms[i]);
    return residual;
  }

  [[nodiscard]] Gains solve_all(std::complex<double> s, const Hessenberg* form) const {
    const std::size_t size = a_.rows;
    ComplexMatrix shifted = form != nullptr ? form->a : a_;
    for (auto& value : shifted.values) value = -value;
    for (std::size_t i = 0; i < size; ++i) shifted(i, i) += s;
    const PivotedLu factors{std::move(shifted)};
    if (factors.is_singular()) return {};
    const auto add_solution = [&](Vector& sum, Vector side) {
      if (form == nullptr) {
        factors.solve(side.data());
        return add_scaled(sum.data(), 1.0, side.data(), size);
      }
      Vector turned(size);
      add_product(turned.data(), form->to, side.data());
      factors.solve(turned.data());
      add_product(sum.data(), form->from, turned.data());
    };
    const double enough = epsilon * (8 + std::sqrt(static_cast<double>(size)));
    ComplexMatrix gains = d_;
    for (std::size_t input = 0; input < gains.columns; ++input) {
      Vector x(size);
      Residual residual{{b_.column(input), b_.column(input + 1)}, {}, 1};
      for (int round = 0; round < 4 && residual.worst > enough; ++round) {
        add_solution(x, std::move(residual.values));
        residual = residual_of(x, s, input);
      }
      if (form != nullptr && residual.worst > enough) return {};
      // How far the residual, and rounding the entries, could move x.
      for (std::size_t i = 0; i < size; ++i) {
        const double rounding = epsilon * residual.terms[i] * (i % 3 == 0 ? 0.6 : 0.3);
        if (x[i] != 0.0) residual.values[i] += x[i] / rough_size(x[i]) * rounding;
      }
      Vector doubt(size);
      add_solution(doubt, std::move(residual.values));
      if (!is_negligible(doubt, x)) return {};
      add_product(gains.column(input), c_, x.data());
    }
    if (!gains.is_all_finite()) return {};
    return gains;
  }

  static bool is_negligible(const Vector& doubt, const Vector& x) {
    double excess = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
      excess += rough_size(doubt[i]) - 1e-5 * rough_size(x[i]);
    return is_finite(excess) && excess <= 0;
  }

  ComplexMatrix a_;
  ComplexMatrix b_;
  ComplexMatrix c_;
  ComplexMatrix d_;
  Matrix sizes_;  // of the entries of A
  std::optional<Hessenberg> hessenberg_;
};

}  // namespace calor::detail
