#pragma once

#include <calor/core/interval.hpp>
#include <calor/network/network.hpp>
#include <calor/network/nonlinear/property_table.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

/// The temperatures at which one variable material was looked up.
struct Touched {
  Interval cells;
  Interval sides;  // of its cells, which store no heat
  Interval held;   // those of the sides that a boundary dictates
};

/// Stands for a variable material, by its number.
inline Substance variable_substance(std::size_t material) {
  return {.variable = static_cast<std::uint32_t>(material)};
}

/// A temperature that occurs in a body, and at which the body has no meaning.
struct BadTemperature {
  double temperature = 0;
  std::optional<std::size_t> material = {};  // none if it is below absolute zero, or if
  bool is_source = false;                    // a source overflows or is not defined there
};

/// For each variable material its *potential*, the integral of k, and its enthalpy. Heat flows by
/// the differences of the first (Kirchhoff's transform), and is stored as the second.
class PropertyTables {
 public:
  /// Each starts at a temperature that its material has in `cells`. A steady state needs no
  /// enthalpy, which is the dearer table.
  PropertyTables(const Network& network, AnyCells cells, bool has_enthalpy) {
    std::vector<std::optional<double>> starts(network.variable_materials.size());
    for (std::size_t flat = 0; flat < network.cells() && !starts.empty(); ++flat) {
      if (const auto number = network.substance(flat).variable) starts[*number] = cells[flat];
    }
    for (std::size_t number = 0; number < starts.size(); ++number) {
      const ErasedMaterial& material = *network.variable_materials[number].get();
      const double found = network.share.largest(starts[number].value_or(-unbounded));
      const double start = found > -unbounded ? found : 0;
      potentials_.emplace_back(std::vector<Curve>{material.conductivity}, start, 64U);
      if (has_enthalpy)
        enthalpies_.emplace_back(std::vector<Curve>{material.density, material.specific_heat},
                                 start, 1024U);
    }
  }

  /// In W/m. None for a constant substance.
  [[nodiscard]] const IntegralTable* potential(const Substance& substance) const {
    return substance.variable ? &potentials_[*substance.variable].integral() : nullptr;
  }

  /// In J/m^3. None for a constant substance, or in a steady state.
  [[nodiscard]] const IntegralTable* enthalpy(const Substance& substance) const {
    if (!substance.variable || enthalpies_.empty()) return nullptr;
    return &enthalpies_[*substance.variable].integral();
  }

  /// The temperatures that a substance's tables cover.
  [[nodiscard]] Interval span_of(const Substance& substance) const {
    if (!substance.variable) return {-unbounded, unbounded};
    const Interval span = potential(substance)->span();
    return enthalpies_.empty() ? span : within(enthalpy(substance)->span(), span);
  }

  /// The same, by the material's number.
  [[nodiscard]] Interval span_of(std::size_t material) const {
    return span_of(variable_substance(material));
  }

  /// The temperatures that any of a material's tables covers. Beyond them all are level.
  [[nodiscard]] Interval widest_span_of(std::size_t material) const {
    Interval span = potentials_[material].integral().span();
    span.include(enthalpies_[material].integral().span());
    return span;
  }

  /// The largest k / (rho c) in a range, in m^2/s. Between corners that ratio is monotonic.
  [[nodiscard]] double largest_diffusivity(std::size_t material, const Interval& range) const {
    if (range.is_empty()) return 0;
    const IntegralTable& passed = potentials_[material].integral();
    const IntegralTable& stored = enthalpies_[material].integral();
    double largest = 0;
    const auto try_at = [&](double x) {
      largest = std::max(largest, passed.at(x).value / stored.at(x).value);
    };
    try_at(range.low);
    try_at(range.high);
    passed.for_each_corner(range, try_at);
    stored.for_each_corner(range, try_at);
    return largest;
  }

  /// Whether the look-ups within `allowed` were all in the tables, and not in their extensions.
  [[nodiscard]] bool cover(const std::vector<Touched>& touched, const Interval& allowed) const {
    for (std::size_t number = 0; number < potentials_.size(); ++number) {
      if (!potentials_[number].covers(within(allowed, all_of(touched[number]))) ||
          (!enthalpies_.empty() &&
           !enthalpies_[number].covers(within(allowed, touched[number].cells))))
        return false;
    }
    return true;
  }

  /// Grows toward the look-ups, but not beyond `allowed`. `are_known` says that the cells'
  /// temperatures were given, and not found with these tables. Returns false if nothing grew.
  bool grow(const std::vector<Touched>& touched, const Interval& allowed, bool are_known) {
    if (cover(touched, allowed)) return false;
    for (std::size_t number = 0; number < potentials_.size(); ++number) {
      Touched wanted = touched[number];
      Interval certain = wanted.held;
      if (are_known) certain.include(wanted.cells);
      if (!enthalpies_.empty()) {
        PropertyTable& table = enthalpies_[number];
        if (are_known) table.cover(within(allowed, wanted.cells));
        table.approach(within(allowed, wanted.cells));
        // A peak has held the cells back, and with them their sides.
        if (!table.covers(within(allowed, wanted.cells)))
          wanted = {within(table.integral().span(), wanted.cells), {}, {}};
      }
      const bool has_certain = potentials_[number].covers(within(allowed, certain));
      potentials_[number].cover(within(allowed, certain));
      if (has_certain) potentials_[number].approach(within(allowed, all_of(wanted)));
    }
    return true;
  }

  /// `slack` is how far into a gap a temperature may lie, as a share of its size.
  [[nodiscard]] std::optional<BadTemperature> fault_in(const std::vector<Touched>& touched,
                                                       const Interval& allowed,
                                                       double slack = 1e-11) const {
    for (std::size_t number = 0; number < potentials_.size(); ++number) {
      const Interval all = within(allowed, all_of(touched[number]));
      std::optional<double> gap = potentials_[number].gap_in(all, slack);
      if (!gap && !enthalpies_.empty())
        gap = enthalpies_[number].gap_in(within(allowed, touched[number].cells), slack);
      if (gap) return BadTemperature{*gap, number};
      if (all.size() >= runaway_temperature)
        return BadTemperature{all.size() == all.high ? all.high : all.low, number};
    }
    return {};
  }

 private:
  static Interval all_of(Touched touched) {
    touched.cells.include(touched.sides);
    return touched.cells;
  }

  static Interval within(const Interval& allowed, const Interval& range) {
    return range.is_empty()
               ? range
               : Interval{allowed.nearest_to(range.low), allowed.nearest_to(range.high)};
  }

  std::vector<PropertyTable> potentials_;
  std::vector<PropertyTable> enthalpies_;
};

inline constexpr Interval any_temperature{-unbounded, unbounded};

/// The user's own function says what is wrong, and what it throws is nested in the error.
[[noreturn]] inline void report(const Network& network, const BadTemperature& bad) {
  if (bad.is_source && bad.temperature >= runaway_temperature) {
    fail("a temperature runs away beyond ", runaway_temperature,
         ": the body makes more heat than it can shed, which is a thermal runaway");
  }
  if (bad.is_source) {
    fail("at a temperature of ", bad.temperature,
         " a source overflows or is not defined. If it grows with the temperature, this is a "
         "thermal "
         "runaway: the body makes more heat than it can shed");
  }
  if (!bad.material)
    fail_below_absolute_zero(bad.temperature, "a cell or a surface", network.floor);
  if (magnitude(bad.temperature) >= runaway_temperature) {
    fail(
        "a temperature runs away beyond ",
        bad.temperature < 0 ? -runaway_temperature : runaway_temperature,
        ", so there is no steady state or no next one: the conductivity or the specific heat falls "
        "too fast for the heat that is supplied");
  }
  const ErasedMaterial& material = *network.variable_materials[*bad.material].get();
  conductivity_of(material, 0, bad.temperature);
  capacity_of(material, bad.temperature);
  fail("a property is not defined at a temperature of ", bad.temperature);
}

/// Refuses a given field at which a nonlinear body has no meaning.
inline void check_state(const Network& network, AnyCells cells) {
  for (std::size_t flat = 0; flat < network.cells(); ++flat) {
    const double temperature = require_finite(cells[flat], "a cell's temperature");
    if (temperature <= network.floor)
      fail_below_absolute_zero(temperature, "a cell", network.floor);
    const auto number = network.substance(flat).variable;
    if (!number || (flat > 0 && cells[flat - 1] == temperature &&
                    network.substance_number(flat - 1) == network.substance_number(flat)))
      continue;
    if (magnitude(temperature) >= runaway_temperature) report(network, {temperature, *number});
    capacity_of(*network.variable_materials[*number].get(), temperature);
    conductivity_of(*network.variable_materials[*number].get(), 0, temperature);
  }
}

}  // namespace calor::detail
