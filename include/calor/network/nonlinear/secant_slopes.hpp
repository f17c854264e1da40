#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/golden_section.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

// Whether a solution is the only one on the way to it. Two solutions differ by a field on which the
// Jacobian vanishes, if each flow's slope is taken as its secant between the two. So there is no
// second one if the Jacobian stays positive with the most rising secant that each flow has anywhere
// on the way. Where flows only fall as their cells warm, that always holds.
namespace calor::detail {

/// The temperatures through which the cells have gone.
struct WayOfCells {
  AnyCells from;
  const double* to;
  double span;        // K, of all the temperatures of the run
  std::size_t looks;  // at each law, to find its narrowest hump
};

/// The elements of a nonlinear surface.
struct SurfaceSites {
  const Network& network;
  Balance& balance;
  std::size_t surface;

  /// Calls `visit(cell, watts by the cell's temperature)`.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t number = 0; number < network.surfaces[surface].count; ++number) {
      const SurfaceElement element = network.surfaces[surface].element(number);
      visit(element.cell, [&](double temperature) {
        return element.area *
               balance.flow_through(network, surface, number, element, temperature).flux;
      });
    }
  }
};

/// The cells of a source that follows the temperature.
struct SourceSites {
  const Source& source;

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const HeatedRun& run : source.runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        visit(cell,
              [&](double temperature) { return run.volume * source.heat_at(temperature).value; });
    }
  }
};

template <class Type>
concept NonlinearSites = std::same_as<Type, SurfaceSites> || std::same_as<Type, SourceSites>;

/// What a law does on the longest way that any of its cells has gone.
struct LawShape {
  bool rises = false;
  double spacing = unbounded;  // K: samples this far apart meet each of its humps
};

/// A move of less than this share of the run's span passes no state worth telling from its end.
inline constexpr double least_move_to_check = 1.0 / 32;

template <NonlinearSites Sites>
LawShape shape_of(const Sites& sites, const WayOfCells& way) {
  const auto length_of = [&](std::size_t cell) { return std::abs(way.to[cell] - way.from[cell]); };
  double longest = 0;
  sites.for_each(
      [&](std::size_t cell, const auto&) { longest = std::max(longest, length_of(cell)); });
  LawShape shape{.spacing = least_move_to_check * way.span};
  bool is_done = longest <= shape.spacing;
  sites.for_each([&](std::size_t cell, const auto& watts_at) {
    if (is_done || length_of(cell) < longest) return;
    is_done = true;
    const double low = std::min(way.from[cell], way.to[cell]);
    const double step = longest / static_cast<double>(way.looks);
    double before = watts_at(low);
    double last_turn = -unbounded;
    int direction = 0;
    for (std::size_t look = 1; look <= way.looks; ++look) {
      const double temperature = low + static_cast<double>(look) * step;
      const double watts = watts_at(temperature);
      const double gain = watts - std::exchange(before, watts);
      if (!is_finite(gain) || std::abs(gain) <= 1e-9 * std::abs(watts)) continue;
      shape.rises = shape.rises || gain > 0;
      const bool has_turned = gain * direction < 0;
      direction = gain > 0 ? 1 : -1;
      if (!has_turned) continue;
      if (last_turn > -unbounded)
        shape.spacing = std::min(shape.spacing, (temperature - last_turn) / 2);
      last_turn = temperature;
    }
  });
  return shape;
}

/// Adds to `excess` by how much each site's most rising secant to the end of its way lies above its
/// slope there, both by the cell's potential.
template <NonlinearSites Sites>
void add_secant_excess(const Network& network, const Balance& balance, const Sites& sites,
                       const WayOfCells& way, double spacing, Buffer<double>& excess) {
  constexpr int sections = 16;  // which narrow a hump's top down to a two thousandth of the spacing
  sites.for_each([&](std::size_t cell, const auto& watts_at) {
    const double end = way.to[cell];
    const double length = way.from[cell] - end;
    if (std::abs(length) <= spacing / 2) return;
    const IntegralTable* const table = balance.tables.potential(network.substance(cell));
    const auto potential_at = [&](double x) {
      return table != nullptr ? table->at(x).integral : x;
    };
    const double watts = watts_at(end);
    const auto secant = [&](double share) {
      const double temperature = end + share * length;
      const double slope =
          (watts_at(temperature) - watts) / (potential_at(temperature) - potential_at(end));
      return is_finite(slope) ? slope : -unbounded;
    };
    const double samples = std::ceil(std::abs(length) / spacing);
    double best = 1;
    double steepest = secant(best);
    for (double sample = 1; sample < samples; ++sample) {
      const double slope = secant(sample / samples);
      if (slope > steepest) best = sample / samples;
      steepest = std::max(steepest, slope);
    }
    if (best > 1 / samples && best < 1) {
      best = place_of_maximum(secant, best - 1 / samples, best + 1 / samples, sections);
      steepest = std::max(steepest, secant(best));
    }
    // A secant that is short beside the spacing stands for the slope at the end.
    const double at_end = secant(1e-4 / samples);
    if (at_end > -unbounded && steepest > at_end) excess[cell] += steepest - at_end;
  });
}

/// Sets `excess` to what the secants take from each cell's ground. Returns false, and leaves it, if
/// no flow rises on the way. The balance must be that of the way's end.
inline bool find_secant_excess(const Network& network, Balance& balance, const WayOfCells& way,
                               Buffer<double>& excess) {
  const auto for_each_law = [&](const auto& visit) {
    for (std::size_t number = 0; number < network.surfaces.size(); ++number) {
      const std::vector<std::size_t>& parts = network.surfaces[number].parts;
      const auto has_law = [&](std::size_t part) { return bool{network.parts[part].law}; };
      if (std::any_of(parts.begin(), parts.end(), has_law))
        visit(SurfaceSites{network, balance, number});
    }
    for (const Source& source : network.sources) {
      if (source.law) visit(SourceSites{source});
    }
  };
  LawShape all;
  for_each_law([&](const auto& sites) {
    const LawShape shape = shape_of(sites, way);
    all = {all.rises || shape.rises, std::min(all.spacing, shape.spacing)};
  });
  if (!all.rises) return false;
  excess.assign(network.cells(), 0);
  for_each_law([&](const auto& sites) {
    add_secant_excess(network, balance, sites, way, all.spacing, excess);
  });
  return true;
}

}  // namespace calor::detail
