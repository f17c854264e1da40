#pragma once

namespace calor {

/// Energy since the start of a run: J/m^2 in 1D, J/m in 2D and J in 3D. For a plant, in J, what the
/// streams carry counts as through the faces, and what the zones give as from the source.
struct EnergyBalance {
  double stored = 0;         // from the field
  double through_faces = 0;  // from the boundary flows, integrated by the scheme
  double from_source = 0;

  [[nodiscard]] constexpr double supplied() const { return through_faces + from_source; }

  /// Zero but for rounding.
  [[nodiscard]] constexpr double residual() const { return stored - supplied(); }
};

}  // namespace calor
