#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/golden_section.hpp>
#include <calor/kernels/functions/landmarks.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace calor::detail {

/// The temperatures through which the cells have gone.
struct WayOfCells {
  AnyCells from;
  const double* to;
  double span;  // K, of all the temperatures of the run

  /// In K. A state that is nearer to the end than this is not worth telling from it. Without such a
  /// limit no step could cross a jump.
  [[nodiscard]] double nearby() const { return span / 256; }
  [[nodiscard]] bool has_moved(std::size_t cell) const {
    return std::abs(to[cell] - from[cell]) > nearby();
  }
  /// So far that a scheme of second order may have overshot by much.
  [[nodiscard]] bool has_gone_far(std::size_t cell) const {
    return std::abs(to[cell] - from[cell]) > span / 8;
  }
};

/// Tells whether a solution is the only one on the way to it. Two solutions differ by a field on
/// which the Jacobian vanishes, if each flow's slope is taken as its secant between the two. So
/// there is no second one if the Jacobian stays positive with the most rising secant that each flow
/// has anywhere on the way. Where flows only fall as their cells warm, that always holds. This is
/// calor's own.
class SecantSlopes {
 public:
  /// Surveys each law again if its sites have gone beyond what is known of it. Returns whether one
  /// whose sites have moved rises anywhere; the other calls follow only then. The balance must be
  /// that of the way's end.
  bool survey(const Network& network, Balance& balance, const WayOfCells& way) {
    shapes_.resize(network.surfaces.size() + network.sources.size());
    ranges_.assign(shapes_.size(), {});
    for (std::size_t number = 0; number < network.sources.size(); ++number) {
      if (network.sources[number].is_timed) shapes_[network.surfaces.size() + number] = {};
    }
    for_each_site(network, balance, way, [&](const Site& site, const auto& /*law*/) {
      ranges_[site.law].include(site.range());
    });
    const auto is_known = [&](std::size_t law) { return shapes_[law].range().holds(ranges_[law]); };
    bool is_all_known = true;
    for (std::size_t law = 0; law < shapes_.size(); ++law)
      is_all_known = is_all_known && is_known(law);
    if (!is_all_known) {
      for_each_site(network, balance, way, [&](const Site& site, const auto& law) {
        if (is_known(site.law)) return;
        Interval range = ranges_[site.law];
        range.include(shapes_[site.law].range());
        shapes_[site.law].survey([&](double temperature) { return law(temperature).watts; }, range);
      });
    }
    for (std::size_t law = 0; law < shapes_.size(); ++law) {
      if (!ranges_[law].is_empty() && shapes_[law].rises()) return true;
    }
    return false;
  }

  /// Whether a cell has gone far, past a place where its law held it back more than before and
  /// after.
  [[nodiscard]] bool leaps_over_hump(const Network& network, Balance& balance,
                                     const WayOfCells& way) const {
    bool has_leapt = false;
    for_each_site(network, balance, way, [&](const Site& site, const auto& law) {
      if (has_leapt || !way.has_gone_far(site.cell)) return;
      constexpr double margin = 1e-6;  // of the heat, above the noise of a law
      double lowest = site.back() * law(site.range().low).watts;
      std::optional<double> peak;
      const auto pass = [&](double temperature) {
        const double resistance = site.back() * law(temperature).watts;
        has_leapt = has_leapt || (peak && resistance < *peak - margin * std::abs(*peak));
        if (resistance > lowest + margin * std::abs(lowest))
          peak = std::max(peak.value_or(resistance), resistance);
        lowest = std::min(lowest, resistance);
      };
      for (const double mark : shapes_[site.law].within(site.range())) pass(mark);
      pass(site.range().high);
    });
    return has_leapt;
  }

  /// Sets `excess` to what those secants take from each cell's ground.
  void find_excess(const Network& network, Balance& balance, const WayOfCells& way,
                   Buffer<double>& excess) const {
    excess.assign(network.cells(), 0);
    for_each_site(network, balance, way, [&](const Site& site, const auto& law) {
      const double nearby = way.nearby() * balance.conductivity[site.cell];
      excess[site.cell] += std::max(this->steepest_secant(site, law, nearby) - site.slope, 0.0);
    });
  }

 private:
  /// An element of a nonlinear surface, or a cell of a source that follows the temperature.
  struct Site {
    std::size_t law = 0;  // the number of its surface, or after those of its source
    std::size_t cell = 0;
    double from = 0;  // the temperatures that its law reads
    double to = 0;
    double slope = 0;  // of its watts by its cell's potential, at the end

    /// The direction from its end to its start.
    [[nodiscard]] double back() const { return from > to ? 1 : -1; }
    [[nodiscard]] Interval range() const { return {std::min(from, to), std::max(from, to)}; }
  };

  /// A site at one temperature.
  struct LawPoint {
    double watts = 0;
    double potential = 0;  // of its cell
  };

  /// Calls `visit(site, its law as a function to a LawPoint)` for the sites whose cells have moved.
  /// A surface goes by its own temperature, on which its cell's may fold back.
  template <class Visit>
  static void for_each_site(const Network& network, Balance& balance, const WayOfCells& way,
                            const Visit& visit) {
    for (std::size_t law = 0; law < network.surfaces.size(); ++law) {
      const Surface& surface = network.surfaces[law];
      const auto has_law = [&](std::size_t part) { return !network.parts[part].is_linear(); };
      if (std::none_of(surface.parts.begin(), surface.parts.end(), has_law)) continue;
      for (std::size_t number = 0; number < surface.count; ++number) {
        const SurfaceElement element = surface.element(number);
        if (!way.has_moved(element.cell)) continue;
        const HalfCell half = half_cell_of(network, balance.tables, surface, element, way.to);
        const SurfaceFlow start =
            balance.flow_through(network, law, number,
                                 half_cell_of(network, balance.tables, surface, element, way.from));
        const SurfaceFlow end = balance.flow_through(network, law, number, half);
        if (balance.surface_solver().is_held_anywhere() || start.flux == overflowed) continue;
        const auto outer = [&](const SurfaceFlow& flow) {
          return flow.side + flow.flux * surface.contact;
        };
        visit(Site{law, element.cell, outer(start), outer(end), -element.area * end.loss},
              [&](double temperature) {
                const double flux = balance.surface_solver().flux_at(temperature, half);
                const double side = half.potential(temperature - flux * surface.contact).integral;
                return LawPoint{element.area * flux, side - flux / half.strength};
              });
      }
    }
    for (std::size_t number = 0; number < network.sources.size(); ++number) {
      const Source& source = network.sources[number];
      if (!source.law) continue;
      for (const HeatedRun& run : source.runs) {
        for (std::size_t cell = run.first; cell < run.first + run.count; ++cell) {
          if (!way.has_moved(cell)) continue;
          const IntegralTable* const table = balance.tables.potential(network.substance(cell));
          const double slope =
              source.heat_at(way.to[cell], balance.loads.time).slope / balance.conductivity[cell];
          visit(Site{network.surfaces.size() + number, cell, way.from[cell], way.to[cell],
                     run.volume * slope},
                [&](double temperature) {
                  return LawPoint{
                      run.volume * source.heat_at(temperature, balance.loads.time).value,
                      table != nullptr ? table->at(temperature).integral : temperature};
                });
        }
      }
    }
  }

  /// From the end of a site's way to its start or to a landmark, with each peak narrowed down.
  /// `nearby` is in the units of the potential.
  template <class Law>
  [[nodiscard]] double steepest_secant(const Site& site, const Law& law, double nearby) const {
    constexpr int sections = 24;  // which leave a hundred thousandth of a peak's bracket
    const LawPoint end = law(site.to);
    const auto secant = [&](double temperature) {
      const LawPoint point = law(temperature);
      const double gain = site.back() * (point.watts - end.watts);
      const double run = site.back() * (point.potential - end.potential);
      const double slope = gain / (gain > 0 || run <= 0 ? std::max(run, nearby) : run);
      return is_finite(slope) ? slope : -unbounded;
    };
    const Interval range = site.range();
    const std::span<const double> marks = shapes_[site.law].within(range);
    double steepest = secant(site.from);
    double before = site.from < site.to ? steepest : -unbounded;
    double here = marks.empty() ? 0 : secant(marks[0]);
    for (std::size_t i = 0; i < marks.size(); ++i) {
      const bool is_last = i + 1 == marks.size();
      const double after = is_last ? -unbounded : secant(marks[i + 1]);
      if (here >= before && here >= after && here > site.slope) {
        const double peak = place_of_maximum(secant, i > 0 ? marks[i - 1] : range.low,
                                             is_last ? range.high : marks[i + 1], sections);
        steepest = std::max({steepest, here, secant(peak)});
      }
      before = here;
      here = after;
    }
    return steepest;
  }

  std::vector<Landmarks> shapes_;  // by law
  std::vector<Interval> ranges_;   // that its sites have passed
};

}  // namespace calor::detail
