#pragma once

#include <calor/core/checks.hpp>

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

namespace detail {

constexpr void check_material(const Material& material) {
  require_positive(material.conductivity, "the conductivity (W/(m K))");
  require_positive(material.density, "the density (kg/m^3)");
  require_positive(material.specific_heat, "the specific heat (J/(kg K))");
  require_positive(material.volumetric_heat_capacity(), "density times specific heat");
}

}  // namespace detail
}  // namespace calor
