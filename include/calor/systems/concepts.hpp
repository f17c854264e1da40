#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <Eigen/Core>

#include <complex>
#include <concepts>
#include <cstddef>
#include <vector>

// Everything in this folder that needs a decomposition is a template, so that a program compiles
// only the parts of Eigen that it uses.
namespace calor {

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

/// `Type`, but unknown until a template is used, which puts off compiling what is done with it.
template <class Type, class Dependency>
struct Deferring {
  using Result = Type;
};

template <class Type, class Dependency>
using Deferred = typename Deferring<Type, Dependency>::Result;

constexpr Eigen::Index to_index(std::size_t count) { return static_cast<Eigen::Index>(count); }
constexpr std::size_t to_size(Eigen::Index count) { return static_cast<std::size_t>(count); }

template <class Matrix>
bool all_finite(const Matrix& matrix) {
  for (Eigen::Index i = 0; i < matrix.size(); ++i) {
    const std::complex<double> entry = matrix.data()[i];
    if (!is_finite(entry.real()) || !is_finite(entry.imag())) return false;
  }
  return true;
}

template <class System>
void check_channel(const System& system, Eigen::Index output, Eigen::Index input) {
  if (output < 0 || output >= system.outputs() || input < 0 || input >= system.inputs()) {
    fail("there is no output ", output, " from input ", input, ": the system has ",
         system.outputs(), " outputs and ", system.inputs(), " inputs, numbered from 0");
  }
}

inline void check_dense_size(Eigen::Index rows, Eigen::Index columns) {
  constexpr double most = 0x1p28;
  if (static_cast<double>(rows) * static_cast<double>(columns) > most) {
    fail("a dense matrix of ", rows, " by ", columns,
         " is too large: the most is 2 GiB. Use sparse_A(), or reduce() the system first");
  }
}

}  // namespace detail
}  // namespace calor
