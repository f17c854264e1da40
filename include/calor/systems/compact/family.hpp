#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/long_columns.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/description.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {

inline void add_scaled(Matrices& target, double factor, const Matrices& source) {
  target.a += factor * source.a;
  target.b += factor * source.b;
  target.c += factor * source.c;
  target.d += factor * source.d;
}

/// How the matrices change with one space's h. A film lies in series with half a cell, so they are
/// not linear in h, but smooth in its logarithm.
struct FilmAxis {
  std::string space;
  double low = 0;  // W/(m^2 K)
  double high = 0;
  std::vector<Matrices> changes = {};  // from those at `low`, at Chebyshev's points

  /// A place runs from 0 at `low` to 1 at `high`.
  [[nodiscard]] double film_at(double place) const { return low * std::pow(high / low, place); }
  [[nodiscard]] double place_of(double film) const {
    return high > low ? std::log(film / low) / std::log(high / low) : 0;
  }

  static double place_of_point(std::size_t point, std::size_t count) {
    return square(std::sin(std::numbers::pi / 2 * static_cast<double>(point) /
                           static_cast<double>(count - 1)));
  }

  /// Of the changes, by the barycentric formula.
  [[nodiscard]] Vector weights_at(double place) const {
    Vector weights(to_index(changes.size()));
    for (std::size_t point = 0; point < changes.size(); ++point) {
      const double distance = place - place_of_point(point, changes.size());
      if (std::abs(distance) < 1e-15) return Vector::Unit(weights.size(), to_index(point));
      const double share = point == 0 || point + 1 == changes.size() ? 0.5 : 1;
      weights[to_index(point)] = (point % 2 == 0 ? share : -share) / distance;
    }
    return weights / weights.sum();
  }

  /// Adds the change at each place to its system, in one pass over the changes.
  void add_changes(std::span<const double> places, std::span<Matrices> systems) const {
    Matrix weights(to_index(changes.size()), to_index(places.size()));
    for (Index j = 0; j < weights.cols(); ++j) weights.col(j) = weights_at(places[to_size(j)]);
    for (Matrix Matrices::* part : {&Matrices::a, &Matrices::b, &Matrices::c, &Matrices::d}) {
      std::vector<const double*> columns;
      columns.reserve(changes.size());
      for (const Matrices& change : changes) columns.push_back((change.*part).data());
      std::vector<double*> targets;
      for (Matrices& system : systems) targets.push_back((system.*part).data());
      add_combinations(targets, columns, weights, to_size((systems[0].*part).size()));
    }
  }
};

/// One place for each axis.
using Places = std::vector<double>;

/// Systems with a symmetric A, whose states weigh the same fields whatever the films.
struct Family {
  Matrices lowest;  // with each h at its low end
  std::vector<FilmAxis> axes;
  std::vector<Buffer<double>> fields = {};
  Legend legend = {};
  double error = 0;  // as `Relative` counts it

  [[nodiscard]] std::vector<Matrices> at_each(std::span<const Places> samples) const {
    std::vector<Matrices> systems(samples.size(), lowest);
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      std::vector<double> places;
      for (const Places& sample : samples) places.push_back(sample[axis]);
      axes[axis].add_changes(places, systems);
    }
    return systems;
  }

  [[nodiscard]] Matrices at(const Places& places) const {
    return std::move(at_each({&places, 1})[0]);
  }
};

/// The body's own h for those spaces must not be 0. compact/family_of.hpp
CALOR_LAZY
Family family_of(const Assembled& body, std::span<const Query> outputs, std::vector<FilmAxis> axes,
                 double tolerance);

}  // namespace calor::detail
