#pragma once

#include <calor/systems/concepts.hpp>
#include <calor/systems/eigenvalues.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/ladder_zeros.hpp>
#include <calor/systems/modal_form.hpp>
#include <calor/systems/sampled_system.hpp>

#include <Eigen/Eigenvalues>
#include <Eigen/Householder>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <utility>

namespace calor {
namespace detail {

inline Roots slowest_first(Roots roots) {
  std::ranges::sort(
      roots, {}, [](std::complex<double> root) { return std::pair{std::abs(root), -root.imag()}; });
  return roots;
}

[[noreturn]] inline void fail_no_gain() {
  fail("this output does not depend on this input, so the channel has no zeros to list");
}

/// While there is no feedthrough, the output is one state of a rotated system. Holding it at zero
/// removes that state and makes its derivative the output: one zero at infinity is gone, exactly.
/// `pencil` is [A, b; c, d].
template <class Matrix>
Roots dense_zeros(Matrix pencil) {
  balance(pencil);
  Eigen::Index n = pencil.rows() - 1;
  const double rounding = 8 * epsilon * static_cast<double>(n);
  const double least_row = rounding * pencil.topLeftCorner(n, n).norm();
  const double least_gain = rounding * pencil.col(n).head(n).norm();
  Matrix a = pencil.topLeftCorner(n, n);
  Eigen::VectorXd b = pencil.col(n).head(n);
  Eigen::VectorXd c = pencil.row(n).head(n);
  double d = pencil(n, n);
  for (bool is_given = true; d == 0; is_given = false) {
    if (n == 0 || c.norm() <= (is_given ? 0 : least_row)) fail_no_gain();
    Eigen::VectorXd essential(n - 1);
    Eigen::VectorXd work(n);
    double tau = 0;
    double length = 0;
    c.makeHouseholder(essential, tau, length);
    a.applyHouseholderOnTheLeft(essential, tau, work.data());
    a.applyHouseholderOnTheRight(essential, tau, work.data());
    b.applyHouseholderOnTheLeft(essential, tau, work.data());
    --n;
    d = std::abs(b[0]) <= least_gain ? 0 : b[0];
    c = a.row(0).tail(n);
    b = b.tail(n).eval();
    a = a.bottomRightCorner(n, n).eval();
  }
  return dense_eigenvalues(Matrix{a - b * c.transpose() / d});
}

}  // namespace detail

/// The poles in 1/s, slowest first. A bar's take O(states^2) time and O(states) memory, and each is
/// accurate relative to its own size. Others come from the dense A.
template <StateSpaceSystem System>
[[nodiscard]] Roots poles(const System& system) {
  using Dense = detail::Deferred<Eigen::MatrixXd, System>;
  if constexpr (std::same_as<System, LadderSystem>) {
    return detail::ladder_poles(detail::Access::structure(system));
  } else if constexpr (std::same_as<System, StreamSystem>) {
    return detail::slowest_first(
        detail::stream_eigenvalues<Dense>(detail::Access::structure(system)));
  } else if constexpr (std::same_as<System, NetworkSystem>) {
    detail::check_dense_size(system.states(), system.states());
    const Eigen::SelfAdjointEigenSolver<Dense> modes{Dense{detail::symmetric_matrix(system)},
                                                     Eigen::EigenvaluesOnly};
    Roots all;
    for (const double rate : modes.eigenvalues()) all.emplace_back(-rate);
    if (detail::Access::structure(system).is_floating()) all[0] = 0;
    return all;
  } else {
    return detail::slowest_first(detail::dense_eigenvalues(Dense{system.A()}));
  }
}

/// The finite zeros of one channel, slowest first. A mode that the channel cannot excite or see is
/// both a pole and a zero.
template <StateSpaceSystem System>
[[nodiscard]] Roots zeros(const System& system, Eigen::Index output = 0, Eigen::Index input = 0) {
  using Dense = detail::Deferred<Eigen::MatrixXd, System>;
  detail::check_channel(system, output, input);
  if constexpr (std::same_as<System, StreamSystem>) {
    if (system.states() > 30 || detail::Access::structure(system).reach > 1) {
      detail::fail(
          "rounding would decide the zeros of this plant: they are given for one upwind stream of "
          "up to 30 cells. reduce() it first");
    }
  }
  const Dense b = system.B().col(input);
  const Dense c = system.C().row(output);
  const double d = system.D()(output, input);
  if (b.isZero(0) || c.isZero(0)) {
    if (d == 0) detail::fail_no_gain();
    return poles(system);
  }
  if constexpr (std::same_as<System, LadderSystem>) {
    return detail::slowest_first(detail::ladder_zeros({detail::Access::structure(system),
                                                       {b.data(), b.data() + b.size()},
                                                       {c.data(), c.data() + c.size()},
                                                       d}));
  } else {
    const Dense a = system.A();
    Dense pencil(a.rows() + 1, a.cols() + 1);
    pencil << a, b, c, d;
    return detail::slowest_first(detail::dense_zeros(pencil));
  }
}

/// In the z-plane, nearest to 1 first.
template <std::same_as<SampledSystem> System>
[[nodiscard]] Roots poles(const System& system) {
  Roots roots = poles(system.increments());
  for (std::complex<double>& root : roots) root += 1;
  return roots;
}

template <std::same_as<SampledSystem> System>
[[nodiscard]] Roots zeros(const System& system, Eigen::Index output = 0, Eigen::Index input = 0) {
  Roots roots = zeros(system.increments(), output, input);
  for (std::complex<double>& root : roots) root += 1;
  return roots;
}

}  // namespace calor
