#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/signal.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <utility>

namespace calor {

struct Material {
  double conductivity = 0;   // W/(m K)
  double density = 0;        // kg/m^3
  double specific_heat = 0;  // J/(kg K)

  /// J/(m^3 K).
  [[nodiscard]] constexpr double volumetric_heat_capacity() const {
    return density * specific_heat;
  }

  /// m^2/s.
  [[nodiscard]] constexpr double diffusivity() const {
    return conductivity / volumetric_heat_capacity();
  }
};

/// A material whose conductivity differs by axis, as a wound battery cell's or a circuit board's.
struct AnisotropicMaterial {
  std::array<double, 3> conductivity{};  // along each of the grid's axes; the rest are not read
  double density = 0;
  double specific_heat = 0;

  [[nodiscard]] constexpr double volumetric_heat_capacity() const {
    return density * specific_heat;
  }
};

/// A number or f(T), which includes `Samples` of (temperature, value).
template <class Type>
concept Property = Number<Type> || FunctionOfTime<Type>;

/// A material whose properties may depend on its temperature. A latent heat is a peak in the
/// specific heat, at least 0.002 K wide.
template <Property Conductivity, Property Density, Property SpecificHeat>
struct VariableMaterial {
  template <class First, class Second, class Third>
  constexpr VariableMaterial(First k, Second rho, Third c)
      : conductivity{static_cast<Conductivity>(std::move(k))},
        density{static_cast<Density>(std::move(rho))},
        specific_heat{static_cast<SpecificHeat>(std::move(c))} {}

  Conductivity conductivity;
  Density density;
  SpecificHeat specific_heat;
};

template <class First, class Second, class Third>
VariableMaterial(First, Second, Third)
    -> VariableMaterial<detail::Stored<First>, detail::Stored<Second>, detail::Stored<Third>>;

template <class Type>
concept ConstantMaterial = std::same_as<Type, Material> || std::same_as<Type, AnisotropicMaterial>;

namespace detail {

template <class Type>
inline constexpr bool is_variable = false;

template <class First, class Second, class Third>
inline constexpr bool is_variable<VariableMaterial<First, Second, Third>> = true;

template <Property Type>
constexpr double property_at(const Type& property, [[maybe_unused]] double temperature,
                             const char* what) {
  if constexpr (Number<Type>) {
    return require_positive(property, what);
  } else {
    const auto describe = [&] { return Message{what, " at a temperature of ", temperature}; };
    const double value = call_checked([&] { return property(temperature); }, describe);
    return value > 0 ? value : require_positive(value, describe().c_str());
  }
}

template <class Type>
constexpr double conductivity_of(const Type& material, [[maybe_unused]] std::size_t axis,
                                 double temperature) {
  constexpr const char* what = "the conductivity (W/(m K))";
  if constexpr (std::same_as<Type, AnisotropicMaterial>) {
    return require_positive(material.conductivity[axis], what);
  } else {
    return property_at(material.conductivity, temperature, what);
  }
}

/// In J/(m^3 K).
template <class Type>
constexpr double capacity_of(const Type& material, double temperature) {
  return require_positive(
      property_at(material.density, temperature, "the density (kg/m^3)") *
          property_at(material.specific_heat, temperature, "the specific heat (J/(kg K))"),
      "density times specific heat");
}

constexpr void check_material(const Material& material) {
  conductivity_of(material, 0, 0);
  capacity_of(material, 0);
}

}  // namespace detail

template <class Type>
concept AnyMaterial = ConstantMaterial<Type> || detail::is_variable<Type>;

}  // namespace calor
