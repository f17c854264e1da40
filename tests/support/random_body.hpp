#pragma once

#include <calor/model.hpp>

#include <Eigen/Core>

#include <array>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>

#include "support/checks.hpp"

namespace test {

/// A value that varies in time and along every axis.
struct Wave {
  double amplitude = 0;

  template <std::size_t Dim>
  double operator()(double time, const calor::Point<Dim>& point) const {
    double phase = time;
    for (std::size_t axis = 0; axis < Dim; ++axis)
      phase += static_cast<double>(axis + 2) * point[axis];
    return amplitude * (1 + std::sin(phase));
  }
};

/// One of the library's boundaries, chosen at run time so that one type covers every mix.
struct AnyBoundary {
  enum class Kind : unsigned char { temperature, held_node, flux, insulated, convection };
  Kind kind = Kind::insulated;
  double h = 0;
  Wave value;

  [[nodiscard]] calor::Tie tie(calor::EndCell cell) const {
    if (kind == Kind::temperature) return calor::Temperature{0}.tie(cell);
    if (kind == Kind::held_node) return calor::HeldNode{0}.tie(cell);
    if (kind == Kind::flux) return calor::Flux{0}.tie(cell);
    if (kind == Kind::convection) return calor::Convection{h, 0}.tie(cell);
    return calor::Insulated::tie(cell);
  }
};

/// A random box, as a calor model and as dT/dt = inputs(t) - A T. The matrix is assembled from the
/// textbook formulas, and shares no code with the library.
template <bool... IsPeriodic>
struct RandomBody {
  static constexpr std::size_t dimension = sizeof...(IsPeriodic);
  static constexpr std::array periodic{IsPeriodic...};

  std::array<std::size_t, dimension> cells{};
  std::array<double, dimension> width{};
  std::array<AnyBoundary, 2 * dimension> faces{};
  calor::Material material;
  Wave source;
  Eigen::Index size = 1;

  /// `drive` scales every input; 0 gives a body that only decays.
  RandomBody(Random& random, std::size_t most_cells, double drive)
      : material{random.between(0.5, 2), random.between(0.5, 2), random.between(0.5, 2)},
        source{drive * random.between(-1, 1)} {
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      cells[axis] = random.count(1, most_cells);
      width[axis] = random.log_between(0.1, 1);
      size *= static_cast<Eigen::Index>(cells[axis]);
    }
    for (AnyBoundary& face : faces) {
      face = {static_cast<AnyBoundary::Kind>(random.count(0, 4)), random.log_between(1e-2, 1e3),
              Wave{drive * random.between(-1, 1)}};
    }
  }

  [[nodiscard]] auto model() const {
    return [&]<std::size_t... Axis>(std::index_sequence<Axis...>) {
      const calor::Grid grid{
          calor::Axis{width[Axis] * static_cast<double>(cells[Axis]), cells[Axis]}...};
      return calor::Conduction{grid, material, ends<Axis>()...}.with_source(source);
    }(std::make_index_sequence<dimension>{});
  }

  struct Dense {
    Eigen::MatrixXd matrix;
    Eigen::VectorXd inputs;
  };

  [[nodiscard]] Dense dense(double time = 0) const {
    Dense dense{Eigen::MatrixXd::Zero(size, size), Eigen::VectorXd::Zero(size)};
    const double capacity = material.density * material.specific_heat;
    for (Eigen::Index row = 0; row < size; ++row) {
      calor::Point<dimension> centre{};
      std::array<Eigen::Index, dimension> place{};
      std::array<Eigen::Index, dimension> stride{};
      Eigen::Index step = 1;
      for (std::size_t axis = dimension; axis-- > 0;) {
        stride[axis] = step;
        place[axis] = row / step % static_cast<Eigen::Index>(cells[axis]);
        centre[axis] = (static_cast<double>(place[axis]) + 0.5) * width[axis];
        step *= static_cast<Eigen::Index>(cells[axis]);
      }
      dense.inputs[row] = source(time, centre) / capacity;
      for (std::size_t face = 0; face < faces.size(); ++face) {
        const std::size_t axis = face / 2;
        const auto count = static_cast<Eigen::Index>(cells[axis]);
        const Eigen::Index next = place[axis] + (face % 2 == 0 ? -1 : 1);
        const double per_flux = 1 / (capacity * width[axis]);
        if (periodic[axis] || (next >= 0 && next < count)) {
          const double rate = per_flux * material.conductivity / width[axis];
          dense.matrix(row, row) += rate;
          dense.matrix(row, row + ((next + count) % count - place[axis]) * stride[axis]) -= rate;
        } else {
          const auto [conductance, flux] = exchange(face, time, centre);
          dense.matrix(row, row) += per_flux * conductance;
          dense.inputs[row] += per_flux * flux;
        }
      }
    }
    return dense;
  }

 private:
  template <std::size_t Axis>
  [[nodiscard]] auto ends() const {
    if constexpr (periodic[Axis]) {
      return calor::Periodic{};
    } else {
      return calor::Ends{faces[2 * Axis], faces[2 * Axis + 1]};
    }
  }

  /// The conductance to the outside, and the flux into an end cell that is at 0.
  [[nodiscard]] std::pair<double, double> exchange(std::size_t face, double time,
                                                   calor::Point<dimension> point) const {
    using enum AnyBoundary::Kind;
    const AnyBoundary& end = faces[face];
    const double distance = width[face / 2] * (end.kind == held_node ? 1 : 0.5);
    point[face / 2] += face % 2 == 0 ? -distance : distance;
    if (end.kind == insulated) return {0, 0};
    if (end.kind == flux) return {0, end.value(time, point)};
    const double resistance =
        distance / material.conductivity + (end.kind == convection ? 1 / end.h : 0);
    return {1 / resistance, end.value(time, point) / resistance};
  }
};

}  // namespace test
