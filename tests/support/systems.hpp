#pragma once

#include <calor/systems.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <vector>

#include "support/checks.hpp"

namespace test {

/// The bar of Alcorta García and others: N segments, with k / (rho c dx^2) = 1.
inline calor::LadderSystem paper_bar(int segments) {
  using namespace calor;
  const Conduction bar{Grid{Axis{1.0 * segments, segments}}, unit, Ends{HeldNode{0}, Insulated{}}};
  return state_space(bar, TemperatureAt{0.5});
}

inline auto convective_wall(const std::vector<calor::BarPart>& parts, double low_h, double high_h) {
  using namespace calor;
  return layered_bar(parts, Ends{Convection{low_h, 0}, Convection{high_h, 0}});
}

inline auto held_wall(const std::vector<calor::BarPart>& parts, double low = 0, double high = 0) {
  using namespace calor;
  return layered_bar(parts, Ends{Temperature{low}, Temperature{high}});
}

/// Up to three graded layers and contacts, 1 m thick in all, with a heater in the last layer.
inline auto random_wall(Random& random, std::size_t most_cells) {
  using namespace calor;
  const std::size_t layers = random.count(1, 3);
  std::vector<BarPart> parts;
  for (std::size_t i = 0; i < layers; ++i) {
    if (i > 0 && random.count(0, 1) == 0) parts.emplace_back(Contact{random.between(0, 1)});
    const Material material{random.log_between(0.3, 3), random.log_between(0.3, 3), 1};
    parts.emplace_back(Layer{1.0 / static_cast<double>(layers), material,
                             random.count(1, most_cells), random.log_between(0.5, 2)});
  }
  return convective_wall(parts, random.log_between(0.1, 10), random.log_between(0.1, 10))
      .with_source(InLayer{layers - 1, 0});
}

/// The same system with its structure forgotten, so that the dense routines handle it.
template <class System>
calor::DenseSystem dense_twin(const System& system) {
  return calor::state_space(system.A(), system.B(), system.C(), system.D());
}

template <class Matrix>
double distance(const Matrix& first, const Matrix& second) {
  return (first - second).cwiseAbs().template maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace test
