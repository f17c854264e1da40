#pragma once

#include <calor/model.hpp>

#include <functional>
#include <utility>

// Boundaries and materials whose kinds are chosen at run time, so that many tests share a few
// types.
namespace test {

using Curve = std::function<double(double)>;
using AnyVariable = calor::VariableMaterial<Curve, double, Curve>;

inline Curve always(double value) {
  return [value](double) { return value; };
}

/// A held face, a film or a flux.
struct Side {
  static constexpr double holds = -1;

  double film = 0;  // W/(m^2 K); 0 makes the value a flux
  calor::Samples value{{0.0}, {0.0}};

  [[nodiscard]] calor::Tie tie(calor::EndCell cell) const {
    if (film == holds) return calor::Temperature{0}.tie(cell);
    return film == 0 ? calor::Flux{0}.tie(cell) : calor::Convection{film, 0}.tie(cell);
  }
};

inline Side film(double h, double ambient) { return {h, {{0.0}, {ambient}}}; }
inline Side held(double temperature) { return film(Side::holds, temperature); }
inline Side heated(double flux) { return film(0, flux); }
inline Side closed() { return {}; }

inline auto variable_rod(double length, int cells, Curve conductivity, Curve capacity, Side low,
                         Side high) {
  using namespace calor;
  return Conduction{Grid{Axis{length, cells}},
                    AnyVariable{std::move(conductivity), 1, std::move(capacity)},
                    Ends{std::move(low), std::move(high)}};
}

}  // namespace test
