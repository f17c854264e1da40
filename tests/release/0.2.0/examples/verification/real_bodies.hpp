#pragma once

#include <calor/solve.hpp>

#include <string>
#include <tuple>
#include <utility>

#include "verification/page.hpp"

namespace verification {

using namespace calor;

inline auto variable_bar(Axis axis, const Samples& conductivity, const Samples& specific_heat,
                         double low, double high) {
  return Conduction{Grid{axis}, VariableMaterial{conductivity, 1, specific_heat},
                    Ends{Temperature{low}, Temperature{high}}};
}

inline void conductivity_peak(Page& page) {
  page.begin_case("A rod whose conductivity has a peak", "Computed",
                  "A rod of 0.1 m between 300 and 4 K. At 4, 10, 20, 30, 40, 60, 80, 100, 150, 200 "
                  "and 300 K, k is 230,\n2900, 15700, 20700, 12000, 2650, 960, 450, 150, 82 and "
                  "46, and it is linear between. The integral of k\nis linear in x, so the steady "
                  "state on 25 cells has no error of the grid.");
  const Samples conductivity{{4, 10, 20, 30, 40, 60, 80, 100, 150, 200, 300},
                             {230, 2900, 15700, 20700, 12000, 2650, 960, 450, 150, 82, 46}};
  const auto rod = steady_state(variable_bar(Axis{0.1, 25}, conductivity, {{0}, {1}}, 300, 4));
  page.compare("flux into the warm end, W/m²", "6717900", rod.measure(HeatFlowInto{Face::x_low}));
  page.compare("flux out of the cold end, W/m²", "6717900",
               -rod.measure(HeatFlowInto{Face::x_high}));
  page.compare("x = 0.002, K", "142.7986", rod.measure(TemperatureAt{0.002}));
  page.compare("x = 0.05, K", "32.6340", rod.measure(TemperatureAt{0.05}));
}

inline void rising_properties(Page& page) {
  page.begin_case("A slab whose properties rise with temperature", "Computed",
                  "A slab of 1 with k = ρc = 1 + T, from 0, with its faces at 1 and 0. T + T²/2 "
                  "obeys the linear heat\nequation. `TrBdf2` at 2·10⁻⁴ on 200 cells; the tolerance "
                  "is Δx²/t.");
  const Samples rising{{-0.5, 2.0}, {0.5, 3.0}};
  Stepper stepper{TrBdf2{}, variable_bar(Axis{1.0, 200}, rising, rising, 1, 0), TimeStep{2e-4}, 0};
  stepper.advance_to(0.1);
  page.compare("x = 0.25 at t = 0.1", "0.651720", stepper.measure(TemperatureAt{0.25}), 2.5e-4);
  page.compare("x = 0.75 at t = 0.1", "0.124736", stepper.measure(TemperatureAt{0.75}), 2.5e-4);
}

/// A quarter of a plate that is heated in the middle of its top and cooled below.
inline auto spreader(const AnisotropicMaterial& material) {
  const Ends mirror{Insulated{}, Insulated{}};
  const Patch heated{Point<2>{0.0, 0.0}, Point<2>{0.0031, 0.0043}, Flux{1e6}, Insulated{}};
  return steady_state(Conduction{Grid{Axis{0.01, 50}, Axis{0.01, 50}, Axis{0.002, 20}}, material,
                                 mirror, mirror, Ends{Convection{2e4, 0}, heated}});
}

inline void heated_patch(Page& page) {
  page.begin_case(
      "A heated patch on a plate", "Computed",
      "A quarter of a plate, 10 × 10 × 2 mm, with k = 150 and h = 20 000 to 0 below. A "
      "`Patch` of 3.1 × 4.3 mm\nin a corner of the top takes in 1 MW/m², and its edges "
      "cut through cells. The rest is insulated. Steady,\non 50 × 50 × 20 cells, against "
      "a double cosine series. The tolerance is (Δx/3.1 mm)²/4 of the\nhighest "
      "temperature.");
  const auto plate = spreader({{150, 150, 150}, 1, 1});
  page.compare("heat given off below, W", "13.330000", -plate.measure(HeatFlowInto{Face::z_low}));
  page.compare("middle of the patch, K", "28.332", plate.measure(TemperatureAt{0, 0, 0.002}), 0.03);
  page.compare("(5, 2, 1) mm, K", "9.064", plate.measure(TemperatureAt{0.005, 0.002, 0.001}), 0.03);
}

inline void anisotropic_plate(Page& page) {
  page.begin_case(
      "An anisotropic plate", "Computed",
      "That plate with k = 400, 100 and 20 along x, y and z, and a tolerance by the same "
      "rule.");
  const auto plate = spreader({{400, 100, 20}, 1, 1});
  page.compare("middle of the patch, K", "55.901", plate.measure(TemperatureAt{0, 0, 0.002}), 0.06);
  page.compare("(5, 2, 1) mm, K", "18.415", plate.measure(TemperatureAt{0.005, 0.002, 0.001}),
               0.06);
  page.compare("(2, 7, 1) mm, K", "9.775", plate.measure(TemperatureAt{0.002, 0.007, 0.001}), 0.06);
}

inline void heated_cube(Page& page) {
  page.begin_case(
      "A heated cube", "Computed",
      "A unit cube with k = 1, a source of 1 and every face at 0. Steady, on 65³ cells. "
      "The tolerance is Δx²/8,\nwhich is the error of a slab between held faces.");
  const Axis side{1.0, 65};
  const Ends held{Temperature{0}, Temperature{0}};
  const auto cube =
      steady_state(Conduction{Grid{side, side, side}, unit, held, held, held}.with_source(1));
  page.compare("centre", "0.0562128", cube.measure(TemperatureAt{0.5, 0.5, 0.5}), 3e-5);
  page.compare("(0.1, 0.3, 0.5)", "0.0211680", cube.measure(TemperatureAt{0.1, 0.3, 0.5}), 3e-5);
}

inline void cooling_cylinder(Page& page) {
  page.begin_case("A cooling cylinder", "Computed",
                  "The radius, the half length, k and ρc are 1. It starts at 1. Its side has h = 2 "
                  "to 0, and its ends are\nheld at 0. `TrBdf2` at 10⁻³ on 100 × 100 cells, against "
                  "Bessel and cosine series; the tolerance is Δx²/t.");
  const Conduction cylinder{Grid{Cylindrical{}, Axis{1.0, 100}, Axis{1.0, 100}}, unit,
                            Ends{Insulated{}, Convection{2, 0}}, Ends{Insulated{}, Temperature{0}}};
  Stepper stepper{TrBdf2{}, cylinder, TimeStep{1e-3}, 1};
  stepper.advance_to(0.5);
  page.compare("centre at t = 0.5", "0.138077", stepper.measure(TemperatureAt{0, 0}), 2e-4);
  page.compare("r = 1 and z = 0.5 at t = 0.5", "0.044506", stepper.measure(TemperatureAt{1, 0.5}),
               2e-4);
}

inline void quench_by_tolerance(Page& page) {
  page.begin_case(
      "A quench under a `Tolerance`", "Computed",
      "A steel slab of 0.1 m on 50 cells, from 850 °C. One face has h = 750 to 20 °C, and "
      "the other is\ninsulated. `TrBdf2` chooses its steps. The reference is the matrix "
      "exponential of those cells, so the\ntolerance is the one asked for.");
  const Conduction slab{Grid{Axis{0.1, 50}}, steel, Ends{Convection{750, 20}, Insulated{}}};
  for (const double tolerance : {0.1, 1e-3}) {
    Stepper stepper{TrBdf2{}, slab, Tolerance{tolerance}, 850};
    for (const auto& [time, first, last] :
         {std::tuple{10.0, "688.87097", "850.00000"}, {600, "226.17790", "462.71804"}}) {
      stepper.advance_to(time);
      const std::string when = " cell at " + brief(time) + " s, within " + brief(tolerance) + " K";
      page.compare("first" + when, first, stepper.field()(0), tolerance);
      page.compare("last" + when, last, stepper.field()(49), tolerance);
    }
  }
}

inline void add_real_bodies(Page& page) {
  page.section("Real bodies");
  for (const auto add : {conductivity_peak, rising_properties, heated_patch, anisotropic_plate,
                         heated_cube, cooling_cylinder, quench_by_tolerance}) {
    add(page);
  }
}

}  // namespace verification
