// A stepped shaft with a ball at its end is quenched in water, through film and nucleate boiling.

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <iostream>
#include <optional>

#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material steel{.conductivity = 30.0, .density = 7850.0, .specific_heat = 620.0};
  const Samples boiling_curve{{30, 100, 250, 500, 900}, {800, 1500, 12000, 600, 450}};  // h by °C
  Assembly<2> parts;
  parts.add_space("water", Box<2>{{0, -1}, {1, 1}},
                  Convection{OfTemperature{boiling_curve}, 30.0} + Radiation{0.8, 30.0, Celsius{}});
  parts.add_solid("shaft", Box<2>{{0, 0}, {0.02, 0.03}}, steel);
  parts.extend("shaft", Box<2>{{0, 0.03}, {0.008, 0.06}});
  parts.extend("shaft", Ball<2>{{0, 0.065}, 0.014});
  const Body<2> shaft = parts.mesh(Cylindrical{}, Grading{.finest = 0.0008, .widest = 0.0012});

  Stepper stepper{TrBdf2{}, shaft, TimeStep{0.25}, /*initial=*/850.0, TrackEnergy{}};
  ProbeHistory log{0.5, Labelled{"core of the thick end", TemperatureAt{0.0, 0.015}},
                   Labelled{"surface of the neck", TemperatureAt{0.008, 0.04}}};
  stepper.advance_to(25.0, log);
  const auto partway = stepper;
  const std::optional<double> when =
      stepper.advance_until(Below{HighestTemperatureOf{"shaft"}, 300.0}, /*latest=*/600.0, log);

  std::cout << "All of the shaft is below 300 deg C after " << when.value() << " s\n";
  const double cooled = 850 - stepper.measure(MeanTemperatureOf{"shaft"});
  example::compare("heat to the water, kJ", -stepper.energy_balance().through_faces / 1000,
                   cooled * shaft.volume_of("shaft") * steel.volumetric_heat_capacity() / 1000,
                   1e-5);
  save_picture("quench.svg", partway, log);
}
