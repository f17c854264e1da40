#pragma once

#include <calor/kernels/dense/long_columns.hpp>
#include <calor/systems/compact/family.hpp>

#include <array>
#include <cstddef>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

// The system of a family at some films, by interpolation at Chebyshev's points.
namespace calor::detail {

inline void add_scaled(Matrices& target, double factor, const Matrices& source) {
  target.a += factor * source.a;
  target.b += factor * source.b;
  target.c += factor * source.c;
  target.d += factor * source.d;
}

inline double chebyshev_place(std::size_t point, std::size_t count) {
  return square(
      std::sin(std::numbers::pi / 2 * static_cast<double>(point) / static_cast<double>(count - 1)));
}

/// Of `count` such points, by the barycentric formula.
inline Vector chebyshev_weights(double place, std::size_t count) {
  Vector weights(to_index(count));
  for (std::size_t point = 0; point < count; ++point) {
    const double distance = place - chebyshev_place(point, count);
    if (std::abs(distance) < 1e-15) return Vector::Unit(weights.size(), to_index(point));
    const double share = point == 0 || point + 1 == count ? 0.5 : 1;
    weights[to_index(point)] = (point % 2 == 0 ? share : -share) / distance;
  }
  return weights / weights.sum();
}

/// Adds the change at each place to its system, in one pass over the changes.
inline void add_changes(const std::vector<Matrices>& changes, std::span<const double> places,
                        std::span<Matrices> systems) {
  Matrix weights(to_index(changes.size()), to_index(places.size()));
  for (Index j = 0; j < weights.cols(); ++j)
    weights.col(j) = chebyshev_weights(places[to_size(j)], changes.size());
  for (Matrix Matrices::* part : {&Matrices::a, &Matrices::b, &Matrices::c, &Matrices::d}) {
    std::vector<const double*> columns;
    columns.reserve(changes.size());
    for (const Matrices& change : changes) columns.push_back((change.*part).data());
    std::vector<double*> targets;
    for (Matrices& system : systems) targets.push_back((system.*part).data());
    add_combinations(targets, columns, weights, to_size((systems[0].*part).size()));
  }
}

inline std::vector<Matrices> members_of(const Family& family, std::span<const Places> samples) {
  std::vector<Matrices> systems(samples.size(), family.lowest);
  for (std::size_t axis = 0; axis < family.axes.size(); ++axis) {
    std::vector<double> places;
    for (const Places& sample : samples) places.push_back(sample[axis]);
    add_changes(family.axes[axis].changes, places, systems);
  }
  return systems;
}

template <class>
Matrices member_of(const Family& family, const Places& places) {
  return std::move(members_of(family, {&places, 1})[0]);
}

template <class>
Buffer<double> field_of_state(const Family& family, const Vector& state, std::size_t cells) {
  Buffer<double> field(cells);
  add_combinations(std::array{field.data()}, list_of(family.fields), state, cells);
  return field;
}

}  // namespace calor::detail
