// SFPE verification case 7: a quarter of a 0.2 m column in the standard fire. Then the same column
// of a moist concrete, whose properties depend on its temperature.

#include <calor/solve.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <string>

#include "support/figure.hpp"
#include "support/reference.hpp"

using namespace calor;

namespace {

constexpr std::array places{Point<2>{0.0, 0.0}, Point<2>{0.1, 0.0}, Point<2>{0.1, 0.1}};
constexpr std::array labels{"centre", "mid-side", "corner"};

/// An observer that draws the three places into a panel.
auto recorder(example::Panel& panel) {
  for (const char* label : labels) panel.curves.push_back({label});
  return Every{300.0, [&panel](const auto& now) {
                 for (std::size_t i = 0; i < places.size(); ++i)
                   panel.curves[i].add(now.time() / 60,
                                       now.measure(TemperatureAt{places[i]}) - 273.15);
               }};
}

}  // namespace

int main() {
  const auto gas = [](double t) { return 273.15 + 345 * std::log10(8 * t / 60 + 1); };
  const auto fire = Convection{10.0, gas} + Radiation{/*emissivity=*/0.8, gas};  // kelvin
  const Ends ends{Insulated{}, fire};
  const Grid quarter{Axis{0.1, 20}, Axis{0.1, 20}};

  example::Panel plain{
      "Constant properties", "time (min)", "temperature (°C)", {}, "set key bottom right"};
  Stepper stepper{TrBdf2{}, Conduction{quarter, Material{1.0, 2400.0, 1000.0}, ends, ends},
                  Tolerance{0.5}, 273.15};
  stepper.advance_to(10800.0, recorder(plain));
  example::Curve published{"published",
                           "points pt 6 ps 1.5 lc 'black'",
                           {{60, 127}, {60, 873}, {60, 921}, {180, 757}, {180, 1077}, {180, 1089}}};
  for (std::size_t i = 0; i < published.points.size(); ++i) {
    const auto [minutes, value] = published.points[i];
    example::compare(labels[i % 3] + std::string{i < 3 ? " at 60" : " at 180"} + " min, deg C",
                     plain.curves[i % 3].points[static_cast<std::size_t>(minutes / 5)].second,
                     value, 5);
  }
  plain.curves.push_back(published);

  const auto conductivity = [](double kelvin) {
    return 0.55 + 1.1 * std::exp(-(kelvin - 273.15) / 450);
  };
  const Samples specific_heat{{368.0, 378.0, 388.0},
                              {950.0, 5500.0, 950.0}};  // the water boils off
  const VariableMaterial moist_concrete{conductivity, 2400.0, specific_heat};
  Stepper adaptive{TrBdf2{}, Conduction{quarter, moist_concrete, ends, ends}, Tolerance{2.0},
                   273.15};

  example::Panel moist{
      "Moist concrete", "time (min)", "temperature (°C)", {}, "set key bottom right"};
  adaptive.advance_to(10800.0, recorder(moist));
  std::cout << stepper.steps() << " and " << adaptive.steps() << " steps\n";
  example::draw("column_in_fire", {plain, moist});
}
