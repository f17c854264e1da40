#pragma once

#include <calor/analysis/scheme_limits.hpp>
#include <calor/analysis/stability_report.hpp>
#include <calor/core/math.hpp>
#include <calor/core/time_step.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/network/streams/stream_network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

// The eigenvalues of a plant say little about a run: upwind's allow twice the Courant step, and a
// wave then grows in every cell that it passes. What holds is a disc. With d the `disc_rate`, the
// matrix is d (U - I) for a U that shrinks the energy norm. By von Neumann's inequality no field
// grows if the scheme's growth is at most 1 on the disc of radius d dt that touches the origin.
namespace calor {
namespace detail {

/// The greatest x in [0, high] at which `holds(x)`, which is true from 0 up to it.
template <class Holds>
double last_holding(double high, const Holds& holds) {
  double low = 0;
  for (int cut = 0; cut < 200 && high - low > 2 * epsilon * high; ++cut) {
    const double middle = (low + high) / 2;
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

/// Of a small symmetric matrix with no eigenvalue below 0 or above `bound`.
template <std::size_t Size>
double largest_eigenvalue(const std::array<std::array<double, Size>, Size>& matrix, double bound) {
  return last_holding(bound, [&](double value) {
    auto rest = matrix;
    for (std::size_t k = 0; k < Size; ++k) {
      const double pivot = rest[k][k] - value;
      if (pivot >= 0) return true;
      for (std::size_t i = k + 1; i < Size; ++i) {
        for (std::size_t j = k + 1; j < Size; ++j) rest[i][j] -= rest[i][k] * rest[k][j] / pivot;
      }
    }
    return false;
  });
}

struct PlantRates {
  double disc = 0;      // 1/s: half the decay rate of the shortest wave
  double diagonal = 0;  // 1/s: the fastest that any cell follows its neighbours
};

template <StreamModel Plant>
PlantRates rates_of(const Plant& plant, const std::array<double, Plant::stream_count>& flows) {
  constexpr std::size_t count = Plant::stream_count;
  const Axis& axis = plant.axis();
  PlantRates rates;
  const auto include_cell = [&](std::size_t place) {
    std::array<std::array<double, count>, count> shortest{};
    double diagonal = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const Stream& stream = plant.streams()[i];
      const double along = (Plant::Space::transport_factor * std::abs(flows[i]) +
                            (axis.cells() > 1 ? 2 * stream.axial_conduction / axis.width(0) : 0)) /
                           cell_capacity(plant, i);
      double across = 0;
      for (std::size_t j = 0; j < count; ++j) {
        across += plant.coupling(i, j) / stream.heat_capacity;
        shortest[i][j] = -plant.coupling(i, j) /
                         std::sqrt(stream.heat_capacity * plant.streams()[j].heat_capacity);
      }
      for_each_in(plant.zones(), [&](const auto& zone, std::size_t) {
        const double inside =
            std::min(zone.to, axis.edge(place + 1)) - std::max(zone.from, axis.edge(place));
        across += zone.per_length(i) * std::max(inside, 0.0) / cell_capacity(plant, i);
      });
      shortest[i][i] = 2 * along + across;
      diagonal =
          std::max(diagonal, require_finite(along + across, "a stream's rate of exchange (1/s)"));
    }
    rates.diagonal = std::max(rates.diagonal, diagonal);
    // A limiter is not linear, so only the bound that forbids new extremes holds for it.
    rates.disc = std::max(rates.disc, Plant::Space::is_linear
                                          ? largest_eigenvalue(shortest, 2.5 * diagonal) / 2
                                          : diagonal);
  };
  // Cells differ only at and between the zones' edges.
  include_cell(0);
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) {
    for (const std::size_t place : {axis.cell_at(zone.from), axis.cell_at(zone.to)}) {
      include_cell(place);
      include_cell(std::min(place + 1, axis.cells() - 1));
    }
  });
  return rates;
}

/// The largest growth on the disc of this radius. It lies on the rim, and the lower half mirrors
/// it.
template <TimeScheme Scheme>
double growth_on_disc(double radius) {
  double growth = mode_growth<Scheme>(0);
  for (int point = 1; point <= 96; ++point) {
    const double half_angle = pi * point / 192;
    const double chord = 2 * radius * std::sin(half_angle);
    growth = std::max(growth, complex_growth<Scheme>(
                                  {chord * std::sin(half_angle), chord * std::cos(half_angle)}));
  }
  return growth;
}

/// The radius of the largest disc on which nothing grows: 1 for `Forward`.
template <TimeScheme Scheme>
double disc_limit() {
  static const double limit = first_failure([](double radius, double allowance) {
    const double growth =
        std::max(growth_on_disc<Scheme>(radius), growth_on_disc<StarterOf<Scheme>>(radius));
    return growth > 1 + std::max(allowance, (history_of<Scheme> == 1 ? 2 : 64) * epsilon);
  });
  return limit;
}

/// Of the upwind matrix, which has a real slowest pole. Below it, and only there, the shifted
/// matrix is an M-matrix; that test keeps its digits where an eigenvalue solver loses them all.
template <StreamModel Plant>
double slowest_rate(const Plant& plant, double bound) {
  const auto state = nominal_state(plant);
  const BandOrder order{Plant::stream_count, plant.axis().cells()};
  BandSolver<double> matrix{state.count, Plant::stream_count};
  for_each_derivative<Upwind>(plant, state, [&](std::size_t cell, std::size_t node, double rate) {
    if (node < state.count) matrix.at(order(cell), order(node)) -= rate;
  });
  BandSolver<double> shifted = matrix;
  return last_holding(bound, [&](double rate) {
    shifted = matrix;
    for (std::size_t i = 0; i < state.count; ++i) shifted.at(i, i) -= rate;
    return rate > 16 * epsilon * bound && shifted.factor(false);
  });
}

template <TimeScheme Scheme, StreamModel Plant>
double plant_step(const Plant& plant) {
  return step_at(disc_limit<Scheme>(), rates_of(plant, plant.capacity_rates()).disc);
}

}  // namespace detail

/// The longest step at which no disturbance grows on its way through the plant, at the streams' own
/// capacity rates. For `Forward` and `Upwind` it is the Courant limit, less what the exchange
/// takes.
template <TimeScheme Scheme, StreamModel Plant>
[[nodiscard]] double max_stable_step(Scheme /*scheme*/, const Plant& plant) {
  return detail::shown_limit(detail::plant_step<Scheme>(plant));
}

/// `spectral_radius` is the most that any field can grow in a step, so it is 1 for a stable one.
template <TimeScheme Scheme, StreamModel Plant>
[[nodiscard]] StabilityReport stability(Scheme /*scheme*/, const Plant& plant, TimeStep step) {
  const detail::PlantRates rates = detail::rates_of(plant, plant.capacity_rates());
  const detail::SchemeLimits limits = detail::limits_of<Scheme>();
  return detail::with_verdicts(
      {.scheme = Scheme::name,
       .step = step.seconds(),
       .spectral_radius = detail::growth_on_disc<Scheme>(rates.disc * step.seconds()),
       .max_stable_step = detail::plant_step<Scheme>(plant),
       .max_step_without_ringing = detail::step_at(limits.without_ringing, 2 * rates.disc),
       .max_step_without_new_extremes =
           detail::step_at(limits.without_new_extremes, rates.diagonal),
       .slowest_decay_rate = detail::slowest_rate(plant, 1.5 * rates.diagonal),
       .fastest_decay_rate = 2 * rates.disc});
}

}  // namespace calor
