#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/plain/legend.hpp>

#include <Eigen/Core>

#include <complex>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace calor {

class DenseSystem;
class LadderSystem;
class LinearisedSystem;
class NetworkSystem;
class ReducedSystem;
class StreamSystem;

/// A continuous, linear system. `transfer(s)(output, input)` is not finite at a pole.
template <class Type>
concept TransferFunction = requires(const Type& system, std::complex<double> s) {
  { system.inputs() } -> std::convertible_to<Eigen::Index>;
  { system.outputs() } -> std::convertible_to<Eigen::Index>;
  { system.transfer(s) } -> std::convertible_to<Eigen::MatrixXcd>;
};

/// One whose singularities all lie on the negative real axis, as those of conduction do.
template <class Type>
concept DiffusiveSystem = TransferFunction<Type> && Type::is_diffusive;

/// One with matrices: dx/dt = A x + B u, y = C x + D u.
template <class Type>
concept StateSpaceSystem = TransferFunction<Type> && requires(const Type& system) {
  { system.states() } -> std::convertible_to<Eigen::Index>;
  { system.A() } -> std::convertible_to<Eigen::MatrixXd>;
  { system.B() } -> std::convertible_to<Eigen::MatrixXd>;
  { system.C() } -> std::convertible_to<Eigen::MatrixXd>;
  { system.D() } -> std::convertible_to<Eigen::MatrixXd>;
};

/// Poles or zeros, in 1/s, by rising modulus.
using Roots = std::vector<std::complex<double>>;

namespace detail {

template <class System>
void check_channel(const System& system, Eigen::Index output, Eigen::Index input) {
  if (output < 0 || output >= system.outputs() || input < 0 || input >= system.inputs()) {
    fail("there is no output ", output, " from input ", input, ": the system has ",
         system.outputs(), " outputs and ", system.inputs(), " inputs, numbered from 0");
  }
}

/// What `transfer` returns.
inline Eigen::MatrixXcd gains_or_infinity(const Gains& gains, const Matrix& d) {
  if (!gains) return Eigen::MatrixXcd::Constant(d.rows(), d.cols(), infinity);
  return *gains;
}

/// Opens a system's structure to the library's own algorithms.
struct Access {
  template <class System>
  static auto& structure(System& system) {
    return system.structure_;
  }
  template <class System>
  static auto& wiring(System& system) {
    return system.wiring_;
  }
  template <class System>
  static auto& legend(System& system) {
    return system.legend_;
  }
  template <class System>
  static auto& increments(System& system) {
    return system.increments_;
  }
  /// An empty one for a system that has none.
  template <class System>
  static Legend legend_of(const System& system) {
    if constexpr (requires { system.legend_; }) {
      return system.legend_;
    } else {
      return {};
    }
  }
  template <class System>
  static const Matrices& accurate_increments(const System& system) {
    return system.accurate_increments();
  }
};

template <class Type>
concept WiredSystem = std::same_as<Type, LadderSystem> || std::same_as<Type, NetworkSystem> ||
                      std::same_as<Type, LinearisedSystem>;

template <class Type>
concept OwnDenseSystem = std::same_as<Type, DenseSystem> || std::same_as<Type, ReducedSystem>;

/// A system as the entry points take it. It may refer to the system.
template <StateSpaceSystem System>
decltype(auto) plain(const System& system) {
  if constexpr (WiredSystem<System>) {
    using Structure = std::remove_cvref_t<decltype(Access::structure(system))>;
    return Wired<Structure>{Access::structure(system), Access::wiring(system)};
  } else if constexpr (OwnDenseSystem<System>) {
    return Access::structure(system);
  } else {
    const auto copy = [](const Eigen::MatrixXd& matrix) { return Matrix{matrix}; };
    return checked_matrices(
        {copy(system.A()), copy(system.B()), copy(system.C()), copy(system.D())});
  }
}

template <TransferFunction System>
Gains gains_at(const System& system, std::complex<double> s) {
  if constexpr (WiredSystem<System> || OwnDenseSystem<System>) {
    return gains_of(plain(system), s);
  } else {
    const Eigen::MatrixXcd found = system.transfer(s);
    if (!all_finite(found)) return {};
    return ComplexMatrix{found};
  }
}

}  // namespace detail
}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/gains/gains.hpp>
#endif
