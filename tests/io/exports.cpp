// The real tools read these files in tests/tools. Here are the names and the refusals.

#include <calor/io.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <string>
#include <vector>

#include "support/full_disk.hpp"
#include "support/parts.hpp"
#include "support/scratch.hpp"
#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a name that could break out of a file is refused, and nothing is written") {
  const ScratchFolder folder;
  const auto file = folder.path / "model";
  const LadderSystem bar = paper_bar(2);
  check_error([&] { save_matlab(file, bar, {.inputs = {"a\nquit"}}); },
              {"control characters", "byte 1"});
  check_error([&] { save_python(file, bar, {.system = "\xc3("}); }, {"UTF-8"});
  check_error([&] { save_spice(file, bar, {.outputs = {"a\r.end"}}); }, {"control characters"});
  check_error([&] { save_spice(file, bar, {.system = "a b"}); }, {"\"a b\" must be a letter"});
  check_error([&] { save_cpp(file, discretize(bar, TimeStep{1}), {.system = "1x"}); },
              {"must be a letter"});
  for (const char* name : {"gnd", "GND", "Temper"}) {
    check_error([&] { save_spice(file, bar, {.system = name}); }, {name, "reserved"});
    check_error([&] { save_spice(file, Foster{{1.0}, {1.0}}, {.system = name}); }, {"reserved"});
  }
  check_error([&] { save_matlab(file, bar, {.inputs = {"a", "b"}}); }, {"1 inputs", "2 names"});
  CHECK(folder.entries() == 0);
}

TEST_CASE("identifiers_of gives distinct names that Modelica and python-control take") {
  const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
  const DenseSystem system =
      state_space(-one, one.replicate(1, 7), one.replicate(6, 1), one.replicate(6, 7));
  const Names names = identifiers_of(
      system, {.system = "3 dies",
               .inputs = {"die-1", "outside, °C", "die 1", "die_1_2", "温度", "flow", "x12"},
               .outputs = {"T(0.015, 0.001)", "T(-0.015, 0.001)", "die.1", "2nd", "", "plain_name"},
               .input_units = std::vector<std::string>(7, "W/m2")});
  using List = std::vector<std::string>;
  CHECK(names.system == "thermal_3_dies");
  CHECK(names.inputs == List{"die_1", "outside_C", "die_1_2", "die_1_2_2", "u5", "flow_", "x12_"});
  CHECK(names.outputs ==
        List{"T_0_015_0_001", "T_m0_015_0_001", "die_1_3", "y4_2nd", "y5", "plain_name"});
  CHECK(names.input_units == List(7, "W/m2"));
  CHECK(identifiers_of(system, names).inputs == names.inputs);
  CHECK(identifiers_of(system).outputs == names_of(system).outputs);
}

TEST_CASE("every export of a linearised system says what its signals depart from") {
  // 1000 W/m^2 cross 0.1 m with k = 2, and radiate to 300 K.
  const Conduction slab{Grid{Axis{0.1, 4}}, Material{2.0, 1.0, 1e3},
                        Ends{Flux{[](double t) { return 100 * t; }}, Radiation{1.0, 300.0}}};
  const double back = std::pow(std::pow(300.0, 4) + 1000 / 5.670374419e-8, 0.25);
  const About state{[&](Point<1> p) { return back + 500 * (0.1 - p[0]); }, /*at_time=*/10.0};
  const LinearisedSystem system =
      state_space(slab, state, TemperatureAt{0.0}, HeatFlowInto{Face::x_high});
  const ScratchFolder folder;
  const auto file = folder.path / "model.fmu";
  const auto number_after = [&](const std::string& words) {
    const std::string text = contents_of(file);
    REQUIRE(text.find("departure from its value at the operating point") != std::string::npos);
    REQUIRE(text.find(words) != std::string::npos);
    return std::stod(text.substr(text.find(words) + words.size()));
  };

  save_python(file, system);
  CHECK(number_after("input_offsets = [1000, ") == 300);
  CHECK(number_after("output_offsets = [") == within(back + 50, 1e-7));
  save_matlab(file, channels_of(reduce(system, 2), {1}, {1, 0}));
  CHECK(number_after("input_offsets = [300, ") == 1000);
  CHECK(number_after("output_offsets = [") == within(-1000, 1e-6));
  CHECK(number_after("sys.InputName = {'u") == 1);
  save_cpp(file, discretize(system, TimeStep{1.0}));
  CHECK(number_after("// input 1 departs from ") == 300);
  save_spice(file, system);
  CHECK(number_after("* output 2 departs from ") == within(-1000, 1e-6));
  check_error([&] { save_spice(file, system, ThermalPins{{{0, 0}}, {1}}); },
              {"\"u2\"", "out of ThermalPins::coolants"});
  save_spice(file, system, ThermalPins{.heaters = {{0, 0}}});
  CHECK(number_after("u2, as a departure from ") == 300);
  save_fmu(file, system);
  CHECK(number_after(R"(causality="output" description="Departure from )") ==
        within(back + 50, 1e-7));

  save_python(file, paper_bar(2));
  CHECK(contents_of(file).find("offsets") == std::string::npos);
}

TEST_CASE("the operating point of a nonlinear assembly is its steady state") {
  const VariableMaterial plate{[](double t) { return 1 + t / 50; }, 1.0, 1.0};
  const Body<2> body = bored_plate(plate).mesh(Grading{0.05, 0.1});
  const auto settled = steady_state(body);
  const auto check = [&](const auto& probe) {
    const LinearisedSystem system = state_space(body, About{settled.field()}, probe);
    const ScratchFolder folder;
    save_python(folder.path / "plate.py", system);
    const std::string text = contents_of(folder.path / "plate.py");
    const std::string words = "input_offsets = [20, 5, 50]\noutput_offsets = [";
    REQUIRE(text.find(words) != std::string::npos);
    CHECK(std::stod(text.substr(text.find(words) + words.size())) ==
          within(settled.measure(probe), 1e-8));
  };
  check(MeanTemperatureOf{"insert"});
  check(HeatFlowFrom{"bore"});
  check(TemperatureAt{0.5, 0.1});
}

TEST_CASE("a bad path or a full disk is an error, and the old file stays whole") {
  const ScratchFolder folder;
  const auto file = folder.path / "model.m";
  check_error([&] { save_matlab(folder.path / "missing" / "model.m", paper_bar(2)); },
              {"cannot write", "missing"});
  check_error([&] { save_matlab(folder.path, paper_bar(2)); }, {"not a regular file"});
  save_matlab(file, paper_bar(2));
  const std::string good = contents_of(file);

  check_message(error_on_full_disk(1000, [&] { save_matlab(file, paper_bar(100)); }),
                {"cannot write", "model.m"});
  CHECK(contents_of(file) == good);
  CHECK(folder.entries() == 1);
}
