#pragma once

#include <calor/systems/concepts.hpp>

#include <Eigen/LU>

#include <complex>
#include <utility>

namespace calor {
namespace detail {

/// Four matrices that fit together.
class SystemMatrices {
 public:
  SystemMatrices(Eigen::MatrixXd a, Eigen::MatrixXd b, Eigen::MatrixXd c, Eigen::MatrixXd d)
      : a_{std::move(a)}, b_{std::move(b)}, c_{std::move(c)}, d_{std::move(d)} {
    if (a_.cols() != states() || b_.rows() != states() || c_.cols() != states() ||
        d_.rows() != c_.rows() || d_.cols() != b_.cols()) {
      fail("the matrices do not fit: A is ", a_.rows(), " by ", a_.cols(), ", B ", b_.rows(),
           " by ", b_.cols(), ", C ", c_.rows(), " by ", c_.cols(), " and D ", d_.rows(), " by ",
           d_.cols(), "; they must be n by n, n by inputs, outputs by n and outputs by inputs");
    }
    for (const auto& [matrix, name] : {std::pair{&a_, "A"}, {&b_, "B"}, {&c_, "C"}, {&d_, "D"}}) {
      if (!all_finite(*matrix)) fail("the matrix ", name, " has an entry that is not finite");
    }
  }

  [[nodiscard]] Eigen::Index states() const { return a_.rows(); }
  [[nodiscard]] Eigen::Index inputs() const { return d_.cols(); }
  [[nodiscard]] Eigen::Index outputs() const { return d_.rows(); }

  // By value, so that an expression on a temporary system cannot dangle.
  [[nodiscard]] Eigen::MatrixXd A() const { return a_; }
  [[nodiscard]] Eigen::MatrixXd B() const { return b_; }
  [[nodiscard]] Eigen::MatrixXd C() const { return c_; }
  [[nodiscard]] Eigen::MatrixXd D() const { return d_; }

  /// C (s - A)^-1 B + D, in O(states^3). A pivot that is only rounding counts as a pole.
  template <class Lazy = void>
  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    using Gains = Deferred<Eigen::MatrixXcd, Lazy>;
    Gains gains = d_;
    if (states() == 0) return gains;
    Gains shifted = -a_;
    shifted.diagonal().array() += s;
    const Eigen::PartialPivLU<Gains> factors{shifted};
    const Eigen::MatrixXd sizes = factors.matrixLU().cwiseAbs();
    for (Eigen::Index i = 0; i < states(); ++i) {
      const double cancelled = sizes.row(i).head(i).dot(sizes.col(i).head(i));
      if (sizes(i, i) <= 4 * epsilon * static_cast<double>(states()) * cancelled) {
        return gains.setConstant(infinity);
      }
    }
    return gains + Gains{c_} * factors.solve(Gains{b_});
  }

 private:
  Eigen::MatrixXd a_;
  Eigen::MatrixXd b_;
  Eigen::MatrixXd c_;
  Eigen::MatrixXd d_;
};

}  // namespace detail

/// dx/dt = A x + B u, y = C x + D u, from any dense matrices.
class DenseSystem : public detail::SystemMatrices {
 public:
  using SystemMatrices::SystemMatrices;
};

/// Wraps your own matrices.
[[nodiscard]] inline DenseSystem state_space(Eigen::MatrixXd a, Eigen::MatrixXd b,
                                             Eigen::MatrixXd c, Eigen::MatrixXd d) {
  return {std::move(a), std::move(b), std::move(c), std::move(d)};
}

}  // namespace calor
