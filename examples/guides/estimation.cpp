#include <calor/systems.hpp>
#include <cstdio>

int main() {
  using namespace calor;
  const Conduction wall{
      Grid{Axis{0.1, 40}}, Material{4.0, 2900.0, 1100.0},
      Ends{Convection{150.0, /*ambient=*/0.0}, Convection{40.0, /*ambient=*/0.0}}};
  const auto system = state_space(wall, TemperatureAt{0.0}, TemperatureAt{0.1});
  const SampledSystem sampled = discretize(reduce(system, Relative{1e-3}), TimeStep{60.0});
  const Estimator filter = estimator_of(sampled, {Sensor{/*output=*/1, Noise{0.5}}},
                                        {UnknownInput{/*input=*/0, /*drift in a step=*/3.0}});

  const Eigen::MatrixXd log{{30, 480.0}, {30, 480.3}, {30, 479.8}};  // the air, and the cold face
  const Eigen::MatrixXd found = response(filter, log, StartState::settled);
  std::printf("%.0f ± %.0f °C\n", found(2, 0), filter.deviations()[0]);  // prints 930 ± 7 °C
}
