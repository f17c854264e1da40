#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/stencil/local_terms.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>

namespace calor::detail {

/// The update of a row-major box of cells:
///
///     out = source + sum over axes of weight * (before + after) + own_weight * u
///
/// Beyond an end that is not periodic lies a ghost cell, `u + (forcing - leak * u)`.
template <std::floating_point Real, std::size_t Dim>
struct Stencil {
  CellIndex<Dim> shape{};
  std::array<bool, Dim> periodic{};
  std::array<Real, 2 * Dim> leak{};  // by face: low then high, axis by axis
  std::array<Real, Dim> weight{};
  Real own_weight = 1;

  /// Sets the update to `keep * u + sum of weights * (before + after - 2 u)`. The weights are
  /// rounded so that they add up to `keep` exactly. Otherwise each step would scale the field by
  /// 1 + epsilon, and a body at 300 K in `float` would drift by kelvins in a million steps.
  void set_weights(const std::array<double, Dim>& weights, double keep) {
    double neighbours = 0;
    for (const double each : weights) neighbours += 2 * std::abs(each);
    int exponent = 0;
    std::frexp(std::max(std::abs(keep), neighbours), &exponent);
    const double quantum = std::ldexp(1.0, exponent - std::numeric_limits<Real>::digits);
    double own = keep;
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const double pair = quantum > 0 ? std::round(2 * weights[axis] / quantum) * quantum : 0;
      weight[axis] = static_cast<Real>(pair / 2);
      own -= pair;
    }
    own_weight = static_cast<Real>(own);
  }
};

/// What drives one face: one number, or one for each of its cells in row-major order.
template <std::floating_point Real>
struct FaceForcing {
  Real uniform = 0;
  const Real* by_cell = nullptr;

  [[nodiscard]] Real at(std::size_t cell) const {
    return by_cell != nullptr ? by_cell[cell] : uniform;
  }
};

/// What drives one step.
template <std::floating_point Real, std::size_t Dim>
struct Forcing {
  std::array<FaceForcing<Real>, 2 * Dim> faces{};
  Real source = 0;
  /// Heats a few cells, with no leak. `plain_sweep` leaves it out.
  const LocalTerms* local = nullptr;
  const double* local_values = nullptr;
  double local_factor = 0;

  /// Adds the local terms to part of `count` rows, which lie `stride` apart.
  void add_local(std::size_t first_row, std::size_t count, IndexRange columns, Real* out,
                 std::size_t stride) const {
    if (local == nullptr || !local->touches(first_row, count)) return;
    for (std::size_t row = 0; row < count; ++row, out += stride)
      local->add<Real>({first_row + row, columns, out, out, nullptr}, local_factor, local_values);
  }
};

/// Whether a sweep replaces its output or adds to what is there.
enum class Write : unsigned char { replace, add };

/// The plain twin of `StencilSweep`: one step, one cell at a time.
template <std::floating_point Real, std::size_t Dim>
void plain_sweep(const Stencil<Real, Dim>& stencil, const Forcing<Real, Dim>& forcing,
                 const Real* in, Real* out, Write write) {
  for_each_index(stencil.shape, [&](const CellIndex<Dim>& cell, std::size_t flat) {
    const auto neighbour = [&](std::size_t axis, std::size_t side) {
      const std::size_t cells = stencil.shape[axis];
      CellIndex<Dim> other = cell;
      if (stencil.periodic[axis] || cell[axis] != side * (cells - 1)) {
        other[axis] = (cell[axis] + cells + 2 * side - 1) % cells;
        return in[flat_index(stencil.shape, other)];
      }
      CellIndex<Dim> face_shape = stencil.shape;
      face_shape[axis] = 1;
      other[axis] = 0;
      const std::size_t face = 2 * axis + side;
      const Real drive = forcing.faces[face].at(flat_index(face_shape, other));
      return in[flat] + (drive - stencil.leak[face] * in[flat]);
    };
    Real sum = forcing.source + (write == Write::add ? out[flat] : Real{0});
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      sum += stencil.weight[axis] * (neighbour(axis, 0) + neighbour(axis, 1));
    }
    out[flat] = sum + stencil.own_weight * in[flat];
  });
}

}  // namespace calor::detail
