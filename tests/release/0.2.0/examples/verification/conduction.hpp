#pragma once

#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <tuple>
#include <utility>

#include "verification/page.hpp"

namespace verification {

using namespace calor;
using std::numbers::pi;

inline void nafems_t2(Page& page) {
  page.begin_case("NAFEMS T2", "Published",
                  "A bar of 0.1 m with k = 55.563. One end is at 1000 K, and the other radiates to "
                  "300 K with an\nemissivity of 0.98. Steady, on 4 cells.");
  const Conduction bar{Grid{Axis{0.1, 4}}, Material{55.563, 1, 1},
                       Ends{Temperature{1000}, Radiation{0.98, 300}}};
  page.compare("radiating end, K", "927.0", steady_state(bar).measure(TemperatureAt{0.1}));
}

inline void nafems_t3(Page& page) {
  page.begin_case("NAFEMS T3", "Published",
                  "A steel bar of 0.1 m, from 0 °C. One end stays at 0, and the other follows "
                  "100 sin(πt/40).\n`TrBdf2` at 0.1 s on 200 cells.");
  const auto drive = [](double t) { return 100 * std::sin(pi * t / 40); };
  const Conduction bar{Grid{Axis{0.1, 200}}, steel, Ends{Temperature{0}, Temperature{drive}}};
  const auto run = [&](auto precision) {
    Stepper stepper{TrBdf2{}, bar, TimeStep{0.1}, 0, precision};
    stepper.advance_to(32);
    return stepper.measure(TemperatureAt{0.08});
  };
  page.compare("x = 0.08 at 32 s, °C", "36.60", run(Precision<double>{}));
  page.compare("the same in `float`", "36.60", run(Precision<float>{}));
}

inline void nafems_t4(Page& page) {
  page.begin_case("NAFEMS T4", "Published",
                  "A plate of 0.6 × 1 m with k = 52. The side y = 0 is at 100 °C, x = 0 is "
                  "insulated, and the others\nhave h = 750 to 0 °C. Steady, on 300 × 500 cells.");
  const Conduction plate{Grid{Axis{0.6, 300}, Axis{1.0, 500}}, Material{52, 1, 1},
                         Ends{Insulated{}, Convection{750, 0}},
                         Ends{Temperature{100}, Convection{750, 0}}};
  page.compare("(0.6, 0.2), °C", "18.25", steady_state(plate).measure(TemperatureAt{0.6, 0.2}));
}

inline void iso_10211(Page& page) {
  page.begin_case("ISO 10211, case 1", "Published, with its tolerance",
                  "Half a square column, 1 × 2 m. The top is at 20 °C, the bottom and x = 0 are at "
                  "0, and x = 1 is\ninsulated. Steady, on 40 × 80 cells. These are 8 points of the "
                  "standard's grid.");
  const auto column = steady_state(Conduction{Grid{Axis{1.0, 40}, Axis{2.0, 80}}, unit,
                                              Ends{Temperature{0}, Insulated{}},
                                              Ends{Temperature{0}, Temperature{20}}});
  for (const auto& [y, row] : {std::pair{1.75, std::array{"9.7", "13.4", "14.7", "15.1"}},
                               {1.0, {"2.0", "3.6", "4.7", "5.0"}}}) {
    double x = 0;
    for (const char* published : row) {
      x += 0.25;
      page.compare("(" + brief(x) + ", " + brief(y) + "), °C", published,
                   column.measure(TemperatureAt{x, y}), 0.1);
    }
  }
}

inline void cooling_slab(Page& page) {
  page.begin_case("A cooling slab", "Published, in the verification of NIST's FDS",
                  "A slab of 1 m with k = 1 and ρc = 1000, from 1000 °C. One face has h = 1 to "
                  "0 °C, and the other is\ninsulated. `TrBdf2` at 0.125 s on 2000 cells.");
  const Conduction slab{Grid{Axis{1.0, 2000}}, Material{1, 1000, 1},
                        Ends{Convection{1, 0}, Insulated{}}};
  Stepper stepper{TrBdf2{}, slab, TimeStep{0.125}, 1000};
  for (const auto& [time, published] :
       {std::pair{60, "999.2826"}, {300, "891.7955"}, {900, "574.8708"}, {1800, "295.3011"}}) {
    stepper.advance_to(time);
    page.compare("insulated face at " + std::to_string(time) + " s, °C", published,
                 stepper.measure(TemperatureAt{1.0}), 1e-4);
  }
}

inline void sfpe_7(Page& page) {
  page.begin_case("SFPE case 7",
                  "Published, in the verification of NIST's FDS; itself a numerical result",
                  "A column of 0.2 × 0.2 m with k = 1, ρ = 2400 and c = 1000, from 0 °C. Its sides "
                  "have h = 10 and an\nemissivity of 0.8 to gas at 345 log₁₀(8t/60 + 1) °C. "
                  "`TrBdf2` at 60 s on a quarter of 20 × 20 cells.");
  constexpr double zero_celsius = 273.15;
  const auto gas = [](double t) { return zero_celsius + 345 * std::log10(8 * t / 60 + 1); };
  const Ends fire{Insulated{}, Convection{10, gas} + Radiation{0.8, gas}};
  const Conduction quarter{Grid{Axis{0.1, 20}, Axis{0.1, 20}}, Material{1, 2400, 1000}, fire, fire};
  Stepper stepper{TrBdf2{}, quarter, TimeStep{60}, zero_celsius};
  for (const auto& [minutes, centre, side, corner] :
       {std::tuple{60, "127", "873", "921"}, {180, "757", "1077", "1089"}}) {
    stepper.advance_to(60 * minutes);
    const std::string when = " at " + std::to_string(minutes) + " min, °C";
    const auto at = [&](double x, double y) {
      return stepper.measure(TemperatureAt{x, y}) - zero_celsius;
    };
    page.compare("centre" + when, centre, at(0, 0), 5);
    page.compare("mid-side" + when, side, at(0.1, 0), 5);
    page.compare("corner" + when, corner, at(0.1, 0.1), 5);
  }
}

inline void cooling_sphere(Page& page) {
  page.begin_case("A cooling sphere", "Computed",
                  "The radius and the diffusivity are 1. It starts at 1, and its surface is held "
                  "at 0. `TrBdf2` at 10⁻⁴\non 2000 cells.");
  const Conduction sphere{Grid{Spherical{}, Axis{1.0, 2000}}, unit,
                          Ends{Insulated{}, Temperature{0}}};
  Stepper stepper{TrBdf2{}, sphere, TimeStep{1e-4}, 1};
  stepper.advance_to(0.1);
  page.compare("centre at t = 0.1", "0.707100", stepper.measure(TemperatureAt{0}), 1e-6);
}

inline void stefan(Page& page) {
  page.begin_case("Stefan's problem", "Closed form",
                  "A liquid at its melting point of 0 freezes from a wall at −10, with k = ρ = c = "
                  "1 and a latent heat\nof 10. The front is at 2m√t, where m exp(m²) erf(m) = "
                  "1/√π. `TrBdf2` at 0.005 on 60 cells over a\nlength of 1, with the latent heat "
                  "spread over 0.01 K.");
  double m = 0.5;  // the iteration below contracts by a factor of about 4
  for (int i = 0; i < 40; ++i) m = std::sqrt(m / (std::sqrt(pi) * std::exp(m * m) * std::erf(m)));

  const auto specific_heat = [](double t) { return std::abs(t) < 0.005 ? 1001.0 : 1.0; };
  const Conduction slab{Grid{Axis{1.0, 60}}, VariableMaterial{1, 1, specific_heat},
                        Ends{Temperature{-10}, Insulated{}}};
  Stepper stepper{TrBdf2{}, slab, TimeStep{0.005}, 0.005, TrackEnergy{}};
  constexpr double time = 0.4;
  stepper.advance_to(time);
  page.compare("temperature at x = 0.4 and t = 0.4",
               Reference{-10 * (1 - std::erf(0.2 / std::sqrt(time)) / std::erf(m)), 4},
               stepper.measure(TemperatureAt{0.4}), 0.03);
  page.compare("heat given up by t = 0.4", Reference{20 * std::sqrt(time / pi) / std::erf(m), 4},
               -stepper.energy_balance().stored, 0.02);
}

inline void add_conduction(Page& page) {
  page.section("Conduction");
  for (const auto add :
       {nafems_t2, nafems_t3, nafems_t4, iso_10211, cooling_slab, sfpe_7, cooling_sphere, stefan}) {
    add(page);
  }
}

}  // namespace verification
