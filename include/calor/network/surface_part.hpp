#pragma once

#include <calor/core/math.hpp>
#include <calor/model/boundary.hpp>
#include <calor/model/standard_boundaries.hpp>

#include <cstddef>
#include <functional>
#include <optional>

namespace calor::detail {

enum class BoundaryKind : unsigned char {
  // These are linear.
  insulated,
  held,  // Dirichlet's condition, on the face or behind more of the cell's own material
  flux,  // Neumann's; its value is in W/m^2
  film,  // Robin's: a `Convection` whose h is a number
  rule,  // a user's own, which is none of those

  // These have a law.
  timed_film,  // its h is a signal
  radiation,
  curve  // a flux or an h that follows the surface, and may rise with it as in boiling
};

/// A boundary that is neither a sum nor a patch.
struct SurfacePart {
  BoundaryKind kind = BoundaryKind::insulated;
  std::optional<std::size_t> input = {};
  std::optional<std::size_t> film_input = {};  // of a timed film's h
  double coefficient = 0;                      // a film's h in W/(m^2 K), or an emissivity
  std::function<Tie(EndCell)> rule = {};       // of any other linear kind that is not insulated
  std::function<SurfaceFlux(double surface, double value, double film)> law = {};
  bool has_ports = false;  // from which it takes its value, in place of an input

  /// Radiation between surfaces. Its law takes the emissivity in place of an h.
  [[nodiscard]] bool is_mutual() const { return has_ports && kind == BoundaryKind::radiation; }

  [[nodiscard]] bool is_linear() const { return kind <= BoundaryKind::rule; }
  [[nodiscard]] bool may_rise() const { return kind == BoundaryKind::curve; }

  /// Whether its value is a temperature, toward which it draws.
  [[nodiscard]] bool draws() const { return input && kind != BoundaryKind::flux; }

  /// Of a linear kind.
  [[nodiscard]] Tie tie(EndCell cell) const {
    if (kind == BoundaryKind::film) return Convection{coefficient, 0.0}.tie(cell);
    return kind == BoundaryKind::insulated ? Tie{} : rule(cell);
  }
};

/// A user's own rule declares no kind, so it is asked here, once. It is held if its conductance
/// stays in proportion to the half cell's, however large that is.
template <BoundaryRule Type>
BoundaryKind kind_of_rule(const Type& boundary) {
  constexpr double huge = 0x1p100;  // W/(m^2 K), beyond any film
  const Tie tie = boundary.tie({1, 1});
  if (tie.conductance == 0) return tie.gain != 0 ? BoundaryKind::flux : BoundaryKind::rule;
  const double share = boundary.tie({huge, 1}).conductance / huge;
  return magnitude(share - tie.conductance) <= 1e-12 * tie.conductance ? BoundaryKind::held
                                                                       : BoundaryKind::rule;
}

template <class Value>
BoundaryKind kind_of_rule(const Temperature<Value>& /*boundary*/) {
  return BoundaryKind::held;
}

template <class Value>
BoundaryKind kind_of_rule(const HeldNode<Value>& /*boundary*/) {
  return BoundaryKind::held;
}

template <class Value>
BoundaryKind kind_of_rule(const Flux<Value>& /*boundary*/) {
  return BoundaryKind::flux;
}

/// With no inputs yet.
template <class Type>
SurfacePart surface_part(const Type& boundary) {
  if constexpr (BoundaryRule<Type>) {
    return {.kind = kind_of_rule(boundary),
            .rule = [boundary](EndCell cell) { return boundary.tie(cell); }};
  } else if constexpr (VaryingFilm<Type>) {
    return {.kind = BoundaryKind::timed_film, .law = [](double surface, double ambient, double h) {
              return SurfaceFlux{h * (ambient - surface), h, h};
            }};
  } else {
    SurfacePart part{.kind = BoundaryKind::curve,
                     .law = [boundary](double surface, double value, double /*film*/) {
                       return boundary.flux_at(surface, value);
                     }};
    if constexpr (requires { boundary.emissivity; }) {
      part.kind = BoundaryKind::radiation;
      part.coefficient = boundary.emissivity;
    }
    return part;
  }
}

template <class Value>
SurfacePart surface_part(const Convection<Value, double>& film) {
  return {.kind = BoundaryKind::film, .coefficient = film.coefficient};
}

}  // namespace calor::detail
