#pragma once

#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "pfmg.hpp"
#include "race.hpp"

namespace bench {

using Run = std::function<const double*()>;

/// `settled_field`, from plain_build.cpp.
std::vector<double> plainly_settled(const FilmedBox& box);

}  // namespace bench

namespace calor::bodies {

using bench::FilmedBox;
using bench::Run;
using bench::size;

inline constexpr Material steel{45, 7850, 460};
inline constexpr Material copper{390, 8900, 385};
inline constexpr double cell_width = 1e-3;

// Carbon steel, after EN 1993-1-2, in degrees Celsius.
constexpr double conductivity(double t) { return 54 - 3.33e-2 * t; }
constexpr double specific_heat(double t) {
  return 425 + t * (0.773 + t * (-1.69e-3 + t * 2.22e-6));
}

inline auto hot_steel(double zero) {
  return VariableMaterial{[=](double t) { return conductivity(t - zero); }, steel.density,
                          [=](double t) { return specific_heat(t - zero); }};
}

inline Axis side(int cells) { return Axis{cells * cell_width, cells}; }
inline auto cube(int cells) { return Grid{side(cells), side(cells), side(cells)}; }
inline constexpr Ends closed{Insulated{}, Insulated{}};

/// From 100 to 500 along every axis.
inline double waves(Point<3> p) {
  return 300 + 200 * std::sin(40 * p[0]) * std::cos(50 * p[1]) * std::cos(60 * p[2]);
}

/// Each call takes some steps, and gives the field.
template <class Scheme, class Model, class Initial>
Run run_of(Scheme scheme, const Model& model, double step, const Initial& initial, int steps) {
  const auto stepper =
      std::make_shared<Stepper<Scheme, Model>>(scheme, model, TimeStep{step}, initial);
  return [=] {
    stepper->advance(steps);
    return stepper->field().data();
  };
}

/// Copper balls in steel.
inline Material two_materials(Point<3> p) {
  const auto off = [](double x) { return 27 * x - std::floor(27 * x) - 0.5; };
  return std::hypot(off(p[0]), off(p[1]), off(p[2])) < 0.35 ? copper : steel;
}

inline constexpr int mixed_steps = 24;
inline constexpr double mixed_step = 1e-3;

inline Run mixed_run(int cells) {
  const Conduction body{cube(cells), &two_materials, closed, closed, closed};
  return run_of(Forward{}, body, mixed_step, &waves, mixed_steps);
}

inline constexpr int variable_steps = 8;
inline constexpr double variable_step = 1e-2;

inline Run variable_forward(int cells) {
  const Conduction body{cube(cells), hot_steel(0), closed, closed, closed};
  return run_of(Forward{}, body, variable_step, &waves, variable_steps);
}

/// A block at about 600 K, in steps of Fourier number 12.
template <class Medium, class Top>
Run furnace_run(const Medium& medium, const Top& top) {
  const Conduction block{cube(size(93, 17)), medium, Ends{Convection{200, 300}, Insulated{}},
                         closed, Ends{Insulated{}, top}};
  return run_of(TrBdf2{}, block, 1.0, [](Point<3> p) { return 300 + waves(p); }, size(5, 2));
}

inline Run linear_run() { return furnace_run(steel, Convection{100, 1200}); }
inline Run radiating_run() { return furnace_run(steel, Radiation{0.8, 1200}); }
inline Run nonlinear_run() { return furnace_run(hot_steel(273.15), Radiation{0.8, 1200}); }

inline std::vector<double> settled_field(const FilmedBox& box) {
  const auto axis = [&](std::size_t number) {
    return Axis{box.lengths[number], box.cells[number]};
  };
  const auto ends = [&](std::size_t number) {
    const double share = number == box.film_axis ? 1 : 0;
    return Ends{Convection{share * box.films[0], box.ambients[0]},
                Convection{share * box.films[1], box.ambients[1]}};
  };
  const auto cells_of = [](const auto& body) {
    const auto settled = steady_state(body);
    return std::vector<double>(settled.field().data(),
                               settled.field().data() + body.grid().cells());
  };
  if (box.dimension == 2) {
    const auto material = [&](Point<2> p) {
      return Material{box.conductivity(p[0], p[1], 0), 1, 1};
    };
    return cells_of(Conduction{Grid{axis(0), axis(1)}, material, ends(0), ends(1)});
  }
  const auto material = [&](Point<3> p) {
    return Material{box.conductivity(p[0], p[1], p[2]), 1, 1};
  };
  return cells_of(Conduction{Grid{axis(0), axis(1), axis(2)}, material, ends(0), ends(1), ends(2)});
}

}  // namespace calor::bodies
