#pragma once

#include <calor/core/math.hpp>
#include <calor/network/network.hpp>
#include <calor/network/nonlinear/tables.hpp>

#include <cmath>
#include <cstddef>

// A joint or a surface has a temperature that belongs to no cell, and has to be found from the half
// cells beside it. Each is one equation, which mostly falls and so has one root.
namespace calor::detail {

/// From a cell's centre to one side. The flux toward the centre is `strength` times the difference
/// of the potential, which for a constant substance is the temperature itself.
struct HalfCell {
  HalfCell(const Network& network, const PropertyTables& tables, std::size_t flat, std::size_t axis,
           double thickness, double temperature)
      : table{tables.potential(network.substance(flat))},
        strength{network.substance(flat).conductivity[axis] / thickness},
        depth{thickness},
        centre{temperature},
        side_guess{temperature} {
    const IntegralTable::Reading reading = potential(temperature);
    level = reading.integral;
    slope = reading.value;
  }

  [[nodiscard]] IntegralTable::Reading potential(double temperature) const {
    return table != nullptr ? table->at(temperature) : IntegralTable::Reading{temperature, 1};
  }

  /// The flux toward the centre from a side at a temperature, and its slope by that.
  struct Flow {
    double flux = 0;         // W/m^2
    double conductance = 0;  // W/(m^2 K)
    double rounding = 0;     // of the flux
  };

  [[nodiscard]] Flow flow_from(double side) const {
    const auto [integral, there] = potential(side);
    return {
        strength * (integral - level), strength * there,
        4 * epsilon * strength * (std::abs(level) + std::abs(integral) + there * std::abs(side))};
  }

  /// The constant conductance that would carry the same flux.
  [[nodiscard]] double secant_to(double side) const {
    const Flow flow = flow_from(side);
    return table != nullptr && std::abs(flow.flux) > 1e3 * flow.rounding
               ? flow.flux / (side - centre)
               : flow.conductance;
  }

  const IntegralTable* table;
  double strength;
  double depth;
  double centre;
  double side_guess;  // from which the side is sought
  double level = 0;   // the potential there
  double slope = 0;   // and its slope
};

/// The flux across a joint or a surface whose equation overflows.
inline constexpr double overflowed = unbounded;

}  // namespace calor::detail
