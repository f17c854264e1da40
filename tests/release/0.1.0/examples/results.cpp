// A quenched bar's probes as CSV, its field for NumPy and ParaView, and a restart.

#include <calor/io.hpp>
#include <calor/solve.hpp>

#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Ends quenched{Insulated{}, Convection{/*h=*/2000.0, /*ambient=*/20.0}};
  const Conduction billet{Grid{Axis{0.05, 50}, Axis{0.03, 30}}, steel, quenched, quenched};

  Stepper stepper{TrBdf2{}, billet, TimeStep{0.5}, /*initial=*/850.0};
  ProbeHistory history{/*interval=*/1.0, Labelled{"centre, °C", TemperatureAt{0.0, 0.0}},
                       Labelled{"flow, W/m", HeatFlowInto{Face::x_high}}};
  stepper.advance_to(60.0, history, VtkSeries{"billet.pvd", /*interval=*/10.0});
  save_csv("billet.csv", history);
  save_numpy("billet.npy", stepper);
  save_vtk("billet.vtr", stepper, "temperature, °C");

  Stepper restarted{TrBdf2{}, billet, TimeStep{0.5}, SavedField{"billet.npy"}};  // at 60 s
  restarted.advance_to(120.0, VtkSeries{"billet.pvd", 10.0});

  stepper.advance_to(120.0);
  example::compare("restarted against unbroken, °C", restarted.measure(MeanTemperature{}),
                   stepper.measure(MeanTemperature{}), 1e-10);
}
