// A user's loop that follows calls into calor. It is only compiled, and must be vectorised.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

double add_squares(float* __restrict sums, const float* __restrict values, int count) {
  using namespace calor;
  const Conduction bar{Grid{Axis{0.1, 20}}, Material{35.0, 7200.0, 440.0},
                       Ends{Temperature{0.0}, Temperature{1.0}}};
  Stepper stepper{Backward{}, bar, TimeStep{0.1}, 0.0};
  stepper.step();
  const TemperatureAt middle{0.05};
  const double settled = steady_state(bar).measure(middle);
  const Ends held{Temperature{0.0}, Temperature{1.0}};
  const Conduction plate{Grid{Axis{0.1, 20}, Axis{0.1, 20}}, Material{35.0, 7200.0, 440.0}, held,
                         held};
  const auto system = state_space(plate, TemperatureAt{0.05, 0.05});
  const double gain = dc_gain(reduce(system, 4))(0, 0) + step_response(system, 1.0)(0, 0) +
                      dc_gain(reduce(system, Relative{1e-3}))(0, 0);
  for (int i = 0; i < count; ++i) sums[i] += values[i] * values[i];
  return settled + gain + stepper.measure(middle);
}
