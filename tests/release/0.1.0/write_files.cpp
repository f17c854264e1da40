// Built with the headers of release 0.1.0, this wrote files/. They are never written again.

#include <calor/io.hpp>
#include <calor/systems.hpp>

#include "../plate.hpp"

int main() {
  using namespace calor;
  const auto start = [](Point<2> p) { return release::temperature(p[0], p[1], 0); };
  Stepper stepper{Backward{}, release::plate(), TimeStep{release::step}, start};
  stepper.advance_to(1.0, VtkSeries{"plate.pvd", /*interval=*/0.5});
  save_numpy("plate.npy", stepper);
  save_vtk("plate.vtr", stepper, "temperature, °C");

  // Two lags, of 2 K/W and 1 s and of 3 K/W and 10 s.
  const auto lags = state_space(Eigen::MatrixXd{{-1, 0}, {0, -0.1}}, Eigen::MatrixXd{{2.0}, {0.3}},
                                Eigen::MatrixXd{{1, 1}}, Eigen::MatrixXd{{0.5}});
  save_cpp("lags.hpp", discretize(lags, TimeStep{0.1}), {.system = "lags"});
  save_cpp<float>("slow_lags.hpp", discretize(lags, TimeStep{0.001}), {.system = "slow_lags"});
}
