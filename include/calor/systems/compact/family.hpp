#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/description.hpp>
#include <calor/network/probes/query.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace calor::detail {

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
};

/// The body's own h for those spaces must not be 0. compact/family_of.hpp
CALOR_LAZY
Family family_of(const Assembled& body, std::span<const Query> outputs, std::vector<FilmAxis> axes,
                 double tolerance);

/// compact/family_members.hpp
CALOR_LAZY
Matrices member_of(const Family& family, const Places& places);

/// The field that a state stands for. compact/family_members.hpp
CALOR_LAZY
Buffer<double> field_of_state(const Family& family, const Vector& state, std::size_t cells);

}  // namespace calor::detail
