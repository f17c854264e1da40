// A steel bar on 2, 5 and 50 cells over the exact bar, and the cell count that a band needs.

#include <calor/io.hpp>
#include <calor/systems.hpp>

#include <iostream>
#include <string>

#include "support/bode_charts.hpp"
#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Conduction bar{Grid{Axis{0.1, 5}}, steel, Ends{Temperature{0.0}, Insulated{}}};
  const TemperatureAt sensor{0.02};
  const Band band{1e-4, 1.0};  // rad/s

  const auto exact = exact_system(bar, sensor);
  const ModelError error = model_error(bar, band, sensor);
  const std::size_t cells = cells_needed(bar, band, Tolerance{1e-3}, sensor);
  const auto system = state_space(bar.with_cells(cells), sensor);
  const Bode plot = bode(system, band.frequencies(200));

  std::cout << "5 cells are off by " << error.dynamic_error(0, 0) << " at "
            << error.worst_frequency(0, 0) << " rad/s; " << cells << " cells meet 0.001\n";
  example::compare("step response at 100 s", step_response(system, 100.0)(0, 0),
                   step_response(exact, 100.0)(0, 0), 1e-3);

  example::BodeCharts charts{"A steel bar, from the held face to 20 mm inside"};
  charts.add("exact", bode(exact, plot.omega), Stroke::wide);
  for (const int count : {2, 5, 50}) {
    charts.add(std::to_string(count) + " cells",
               bode(state_space(bar.with_cells(count), sensor), plot.omega));
  }
  save_picture("bar_bode.svg", charts.magnitude, charts.phase);
  save_csv("bar_bode.csv", plot);
}
