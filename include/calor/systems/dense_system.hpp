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
      : DenseSystem{detail::Matrices{a, b, c, d}} {}

  explicit DenseSystem(detail::Matrices matrices, detail::Legend legend = {})
      : structure_{detail::checked_matrices(std::move(matrices))}, legend_{std::move(legend)} {}

  [[nodiscard]] Eigen::Index states() const { return structure_.a.rows(); }
  [[nodiscard]] Eigen::Index inputs() const { return structure_.d.cols(); }
  [[nodiscard]] Eigen::Index outputs() const { return structure_.d.rows(); }

  // By value, so that an expression on a temporary system cannot dangle.
  [[nodiscard]] Eigen::MatrixXd A() const { return structure_.a; }
  [[nodiscard]] Eigen::MatrixXd B() const { return structure_.b; }
  [[nodiscard]] Eigen::MatrixXd C() const { return structure_.c; }
  [[nodiscard]] Eigen::MatrixXd D() const { return structure_.d; }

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
