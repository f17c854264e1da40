#include <calor/fit.hpp>
#include <calor/systems.hpp>
#include <iostream>
#include <vector>

int main() {
  using namespace calor;
  const Conduction slab{Grid{Axis{1.0, 100}}, Material{1.0, 1.0, 1.0},
                        Ends{Flux{0.0}, Insulated{}}};
  const auto far_face = state_space(slab, TemperatureAt{1.0});

  // Beck's triangle: the flux rises as t until 0.6, and then falls.
  const std::vector<double> times{0, 0.12, 0.24, 0.36, 0.48, 0.6, 0.72, 0.84, 0.96};
  const std::vector<double> readings{0,       0.00037, 0.00632, 0.02366, 0.05447,
                                     0.09939, 0.15788, 0.21959, 0.27293};
  const std::vector<double> flux = recover_input(far_face, times, readings, Noise{1e-5});
  std::cout << "at the peak, " << flux[5] << " W/m²\n";
}
