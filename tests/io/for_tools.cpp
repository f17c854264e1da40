// Writes the files that tests/tools loads in the real tools, into the folder CALOR_TOOL_FILES.

#include <calor/io.hpp>

#include <cstdlib>
#include <fstream>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("files for the real tools" * doctest::skip(std::getenv("CALOR_TOOL_FILES") == nullptr)) {
  const std::filesystem::path folder = std::getenv("CALOR_TOOL_FILES");
  std::filesystem::create_directories(folder);
  const auto wall =
      convective_wall({Layer{0.5, unit, 3}, Contact{0.2}, Layer{0.5, {2, 3, 1}, 3}}, 4, 7);
  const LadderSystem system = state_space(wall, TemperatureAt{0.2}, HeatFlowInto{Face::x_high});
  const SampledSystem sampled = discretize(system, TimeStep{0.1});
  const Names names{"wall", {"it's \"hot\"'); exit(3); %", "°C \\"}, {"*/ ?\?/", "$(x) `y` {z}"}};
  save_matlab(folder / "wall.m", system, names);
  save_matlab(folder / "sampled.m", sampled, names);
  save_python(folder / "wall.py", system, names);
  save_python(folder / "sampled.py", sampled, names);
  save_spice(folder / "wall.cir", system, names);
  save_cpp(folder / "wall.hpp", sampled, names);
  save_cpp<float>(folder / "narrow.hpp", sampled, {.system = "float"});
  save_cpp<float>(folder / "slow.hpp", discretize(system, TimeStep{1e-3}), {.system = "slow"});
  const Foster impedance{{0.5, 1.5, 2.0}, {0.0, 0.1, 3.0}};
  save_spice(folder / "foster.cir", impedance, {.system = "foster"});
  save_spice(folder / "cauer.cir", to_cauer(impedance), {.system = "cauer"});

  // A flux of 1 W/m^2 warms it by 1 / 0.7 K/s.
  const Conduction closed{Grid{Axis{0.7, 9}}, unit, Ends{Flux{0}, Insulated{}}};
  const LadderSystem floating = state_space(closed, MeanTemperature{});
  save_spice(folder / "floating.cir", floating, {.system = "floating"});
  save_spice(folder / "floating_dense.cir", dense_twin(floating), {.system = "floating_dense"});
  const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(1, 1);
  save_spice(folder / "integrator.cir", state_space(zero, one, Eigen::MatrixXd{one / 0.7}, zero),
             {.system = "integrator"});
  // 60 outputs, the last of which is 1e-12 / (s^2 + 3e-6 s + 2e-12), with a state of rate 0.
  Eigen::MatrixXd reads = Eigen::MatrixXd::Zero(60, 2);
  reads(59, 0) = 1e-12;
  std::string long_name;
  for (int i = 0; i < 100; ++i) long_name += "°\\";
  save_spice(folder / "wide.cir",
             state_space(Eigen::MatrixXd{{0, 1}, {-2e-12, -3e-6}}, Eigen::MatrixXd{{0.0}, {1.0}},
                         reads, Eigen::MatrixXd{Eigen::MatrixXd::Zero(60, 1)}),
             {.system = "wide", .inputs = {long_name}});

  // At 2 rad/s, and then after 10 samples of the inputs (1, -2).
  std::ofstream expected{folder / "expected.txt"};
  expected.precision(17);
  for (const Eigen::MatrixXcd& gains :
       {frequency_response(system, 2), frequency_response(sampled, 2)}) {
    for (const auto gain : gains.reshaped()) expected << gain.real() << ' ' << gain.imag() << '\n';
  }
  const Eigen::Vector2d last = step_response(system, 1) * Eigen::Vector2d{1, -2};
  expected << last[0] << ' ' << last[1] << '\n';
  CHECK(expected.good());
}
