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
