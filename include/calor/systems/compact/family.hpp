#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/description.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <numbers>
#include <span>
#include <string>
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

  /// By the barycentric formula.
  void add_change(double place, Matrices& matrices) const {
    std::vector<double> weights(changes.size());
    double sum = 0;
    for (std::size_t point = 0; point < changes.size(); ++point) {
      const double distance = place - place_of_point(point, changes.size());
      if (std::abs(distance) < 1e-15) return add_scaled(matrices, 1, changes[point]);
      const double share = point == 0 || point + 1 == changes.size() ? 0.5 : 1;
      weights[point] = (point % 2 == 0 ? share : -share) / distance;
      sum += weights[point];
    }
    for (std::size_t point = 0; point < changes.size(); ++point)
      add_scaled(matrices, weights[point] / sum, changes[point]);
  }
};

/// Systems with a symmetric A, whose states weigh the same fields whatever the films.
struct Family {
  Matrices lowest;  // with each h at its low end
  std::vector<FilmAxis> axes;
  std::vector<Buffer<double>> fields = {};
  Legend legend = {};
  double error = 0;  // as `Relative` counts it

  /// One place for each axis.
  [[nodiscard]] Matrices at(const std::vector<double>& places) const {
    Matrices matrices = lowest;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      axes[axis].add_change(places[axis], matrices);
    return matrices;
  }
};

/// The body's own h for those spaces must not be 0. compact/family_of.hpp
CALOR_LAZY
Family family_of(const Assembled& body, std::span<const Query> outputs, std::vector<FilmAxis> axes,
                 double tolerance);

}  // namespace calor::detail
