#pragma once

#include <calor/systems/concepts.hpp>

#include <complex>
#include <utility>

namespace calor {

/// dx/dt = A x + B u, y = C x + D u, from any dense matrices.
class DenseSystem {
 public:
  DenseSystem(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b, const Eigen::MatrixXd& c,
              const Eigen::MatrixXd& d)
      : DenseSystem{detail::Matrices{detail::to_plain(a), detail::to_plain(b), detail::to_plain(c),
                                     detail::to_plain(d)}} {}

  explicit DenseSystem(detail::Matrices matrices, detail::Legend legend = {})
      : structure_{detail::checked_matrices(std::move(matrices))}, legend_{std::move(legend)} {}

  [[nodiscard]] Eigen::Index states() const { return detail::to_index(structure_.a.rows); }
  [[nodiscard]] Eigen::Index inputs() const { return detail::to_index(structure_.d.columns); }
  [[nodiscard]] Eigen::Index outputs() const { return detail::to_index(structure_.d.rows); }

  // By value, so that an expression on a temporary system cannot dangle.
  [[nodiscard]] Eigen::MatrixXd A() const { return detail::to_eigen(structure_.a); }
  [[nodiscard]] Eigen::MatrixXd B() const { return detail::to_eigen(structure_.b); }
  [[nodiscard]] Eigen::MatrixXd C() const { return detail::to_eigen(structure_.c); }
  [[nodiscard]] Eigen::MatrixXd D() const { return detail::to_eigen(structure_.d); }

  /// C (s - A)^-1 B + D, in O(states^3). Where rounding A would move the states by over 1e-5 of
  /// their size, s counts as a pole.
  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    return detail::gains_or_infinity(detail::gains_of(structure_, s), structure_.d);
  }

 private:
  friend detail::Access;

  detail::Matrices structure_;
  detail::Legend legend_;
};

/// Wraps your own matrices.
[[nodiscard]] inline DenseSystem state_space(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b,
                                             const Eigen::MatrixXd& c, const Eigen::MatrixXd& d) {
  return {a, b, c, d};
}

}  // namespace calor

// Programs invert these matrices without naming the header.
#include <Eigen/LU>
