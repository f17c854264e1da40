#pragma once

#include <calor/mpi.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <stdexcept>

#include "support/checks.hpp"

// What the tests under mpirun share. They use CHECK only: a rank that left a test would hang the
// rest.
namespace test {

inline const calor::detail::Team& world() {
  static const calor::detail::Team team{MPI_COMM_WORLD};
  return team;
}

inline bool is_last_rank() { return world().rank() + 1 == world().size(); }

/// Counted by the profiling wrappers in main.cpp.
struct Traffic {
  int sends = 0;
  int reductions = 0;
};
inline Traffic traffic;

/// The inputs below throw on this rank from this time on.
inline double failure_time = std::numeric_limits<double>::infinity();

struct Wave {
  double operator()(double time) const {
    if (time >= failure_time) throw std::runtime_error{"the sensor is lost"};
    return 40 + 10 * std::sin(time);
  }
};

struct Ripple {
  template <std::size_t Dim>
  double operator()(double time, calor::Point<Dim> p) const {
    return Wave{}(time)*std::cos(0.3 * p[0] + 0.2 * p[1] + 0.1 * p.back());
  }
};

inline constexpr auto bumps = [](auto p) { return 20 + 5 * std::sin(p[0] * p[1] + 2 * p.back()); };

/// Unit cells, with each kind of face.
inline auto uniform_block(calor::CellIndex<3> shape) {
  using namespace calor;
  const auto axis = [&](std::size_t number) {
    return Axis{static_cast<double>(shape[number]), shape[number]};
  };
  return Conduction{Grid{axis(0), axis(1), axis(2)}, unit,
                    Ends{Temperature{Ripple{}}, Convection{0.7, Wave{}}}, Periodic{},
                    Ends{Flux{2.0}, HeldNode{Ripple{}}}}
      .with_source(Wave{});
}

/// Periodic along x and graded along y, with materials 1000 apart, a patch and local sources.
inline auto mixed_plate(calor::CellIndex<2> shape) {
  using namespace calor;
  std::vector<double> edges{0};
  while (edges.size() <= shape[1])
    edges.push_back(edges.back() + 1 + 0.2 * static_cast<double>(edges.size() % 3));
  const auto length = static_cast<double>(shape[0]);
  const auto material = [](Point<2> p) {
    return std::sin(1.3 * p[0]) * std::cos(p[1]) > 0.2 ? Material{1, 2, 1} : Material{1e-3, 1, 0.5};
  };
  return Conduction{Grid{Axis{length, shape[0]}, GradedAxis{edges}}, material, Periodic{},
                    Ends{Patch{Point<1>{0.2}, Point<1>{0.6 * length}, Flux{Ripple{}}, Insulated{}},
                         Convection{3.0, Wave{}} + Flux{1.0}}}
      .with_source(Within{Point<2>{0, 0.3}, Point<2>{0.4 * length, 0.7 * edges.back()}, Ripple{}},
                   Wave{});
}

inline auto constant_plate(calor::CellIndex<2> shape) {
  using namespace calor;
  return Conduction{Grid{Axis{static_cast<double>(shape[0]), shape[0]},
                         Axis{static_cast<double>(shape[1]), shape[1]}},
                    unit, Ends{Temperature{100.0}, Flux{1.0}}, Periodic{}};
}

/// Over all ranks, between a spread field and the same cells of a single process's. It is infinite
/// unless the blocks' cells add up to the grid's.
template <class Spread, class Single>
double gap_between(const Spread& spread, const Single& single) {
  const auto block = spread.block();
  const auto own = spread.field();
  const auto whole = single.field();
  double gap = 0;
  calor::detail::for_each_index(block.shape, [&](auto cell, std::size_t) {
    const auto value = static_cast<double>(own.element(cell.begin(), cell.end()));
    for (std::size_t axis = 0; axis < cell.size(); ++axis) cell[axis] += block.first[axis];
    const auto expected = static_cast<double>(whole.element(cell.begin(), cell.end()));
    const double difference =
        std::isnan(value) && std::isnan(expected) ? 0 : std::abs(value - expected);
    gap = std::isnan(difference) ? infinite : std::max(gap, difference);
  });
  const calor::detail::Team team{spread.communicator()};
  const bool is_covered =
      team.sum(static_cast<double>(own.size())) == static_cast<double>(whole.size());
  return team.largest(is_covered ? gap : infinite);
}

}  // namespace test
