// What needs no other tool. tests/tools runs these files in FMPy and ngspice.

#include <calor/io.hpp>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/modules.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// One cell of 1 m^2 and 2 J/(m K), heated by 300 W/m, with one side to the space "air".
template <class Type>
Assembly<2> block_in_air(const Type& boundary) {
  Assembly<2> parts;
  parts.add_space("air", Box<2>{{-1, 0}, {0, 1}}, boundary);
  parts.add_solid("block", Box<2>{{0, 0}, {1, 1}}, Material{20.0, 2.0, 1.0});
  parts.add_heater("block", 300.0);
  return parts;
}

template <class... Probes>
LinearisedSystem settled_block(const Assembly<2>& parts, const Probes&... probes) {
  const Body<2> body = parts.mesh(Grid{Axis{1.0, 1}, Axis{1.0, 1}});
  return state_space(body, About{steady_state(body).field()}, MeanTemperatureOf{"block"},
                     probes...);
}

}  // namespace

TEST_CASE("thermal pins of a linearised body are refused unless the heat that leaves is known") {
  const ScratchFolder folder;
  const auto file = folder.path / "model.cir";
  const auto refused = [&](const LinearisedSystem& system, std::string_view words) {
    check_error([&] { save_spice(file, system, ThermalPins{}); }, {words});
  };
  Assembly<2> linear = block_in_air(Convection{10.0, 300.0});
  linear.add_space("water", Box<2>{{0, -1}, {1, 0}}, Convection{30.0, 290.0});
  CHECK_NOTHROW(save_spice(file, settled_block(linear), ThermalPins{}));
  const Assembly<2> radiating = block_in_air(Radiation{0.9, 300.0});
  refused(settled_block(radiating), "add the probe HeatFlowFrom{\"air\"}");
  refused(settled_block(block_in_air(Radiation{0.9, 3.0})), "HeatFlowFrom{\"air\"}");
  Assembly<2> parts = block_in_air(Convection{10.0, 300.0});
  CHECK_NOTHROW(save_spice(file, settled_block(parts), ThermalPins{}));
  parts.add_source("block", OfTemperature{[](double temperature) { return temperature; }});
  refused(settled_block(parts), "HeatFlowFrom{\"air\"}");
  parts.add_source("block", Exchange{4.0, 300.0});
  refused(settled_block(parts, HeatFlowFrom{"air"}), "out of ThermalPins::coolants");

  save_spice(file, settled_block(radiating, HeatFlowFrom{"air"}), ThermalPins{});
  std::string text = contents_of(file);
  const std::string line_break = "\"\n*   \"";
  while (text.find(line_break) != std::string::npos)
    text.erase(text.find(line_break), line_break.size());
  const std::string words = "watts out, as a departure from ";
  REQUIRE(text.find(words) != std::string::npos);
  CHECK(std::stod(text.substr(text.find(words) + words.size())) == within(300, 1e-6));
}

TEST_CASE("a ZIP checksum is the standard's") {
  CHECK(detail::checksum_of("123456789") == 0xcbf43926U);
}

TEST_CASE("a fixed modal system steps as its dense twin") {
  constexpr FixedModalSystem<double, 2, 1, 1> modal{
      {-0.5, -0.25}, {{{1, 2}}}, {{{1}, {3}}}, {{{4}}}, 1};
  constexpr FixedSystem<double, 2, 1, 1> dense = modal;
  std::array<double, 2> state{};
  std::array<double, 2> twin{};
  for (const double expected : {4.0, 11.0, 16.0}) {
    CHECK(modal.step(state, {1})[0] == expected);
    CHECK(dense.step(twin, {1})[0] == expected);
  }
}

TEST_CASE("an FMU or thermal pins that cannot be written name the cause") {
  const ScratchFolder folder;
  const NetworkSystem system = state_space(two_dies(), MeanTemperatureOf{"left"});
  const ReducedSystem model = reduce(system, 2);
  const auto fmu = [&](const char* file, const Names& names, std::string_view words) {
    check_error([&] { save_fmu(folder.path / file, model, names); }, {words});
  };
  fmu("model.zip", {}, "must end in .fmu");
  fmu("model.fmu", {.system = "a b"}, "\"a b\"");
  fmu("model.fmu", {.outputs = {"air"}}, "\"air\" is empty or taken");
  fmu("model.fmu", {.input_units = {"K"}}, "4 inputs, but 1 units");
  const auto pins = [&](const ThermalPins& wanted, std::string_view words) {
    check_error([&] { save_spice(folder.path / "model.cir", model, wanted); }, {words});
  };
  pins({}, "MeanTemperatureOf{\"right <&>\"}");
  pins({.heaters = {{2, 1}}}, "output 1");
  pins({.heaters = {{0, 0}}}, "input 0 has two thermal pins");
}

TEST_CASE("an FMU's temperatures start at the body's own, and its other inputs at 0") {
  const ScratchFolder folder;
  const auto starts_of = [&](const auto& system) {
    save_fmu(folder.path / "model.fmu", system);
    const std::string text = contents_of(folder.path / "model.fmu");
    std::vector<double> starts;
    for (const char* list : {"double START[] = {", "double IS_TEMPERATURE[] = {"}) {
      std::istringstream numbers{text.substr(text.find(list) + std::strlen(list))};
      char comma = 0;
      for (Eigen::Index i = 0; i < system.inputs(); ++i) numbers >> starts.emplace_back() >> comma;
    }
    return starts;
  };
  using Starts = std::vector<double>;
  const Conduction wall{Grid{Axis{1.0, 3}}, unit, Ends{Flux{7.0}, Convection{5.0, 293.0}}};
  const LadderSystem bar = state_space(wall, MeanTemperature{});
  CHECK(starts_of(bar) == Starts{0, 293, 0, 1});
  CHECK(starts_of(channels_of(reduce(bar, 2), {0}, {1})) == Starts{293, 1});
  CHECK(names_of(channels_of(bar, {0}, {1})).inputs == std::vector<std::string>{"u1"});
  CHECK(starts_of(reduce(state_space(two_dies(), both_dies()), 2)) ==
        Starts{40, 25, 0, 0, 1, 1, 0, 0});
  const Stream water{.capacity_rate = 2.0, .heat_capacity = 20.0};
  const auto plant = heat_exchanger(CounterFlow{}, Axis{1.0, 3}, water, water, Conductance{4.0},
                                    Inlets{90.0, 10.0});
  CHECK(starts_of(state_space(plant, Outlet{0})) == Starts{90, 10, 1, 1});
}

TEST_CASE("files for the real tools, of a module" *
          doctest::skip(std::getenv("CALOR_TOOL_FILES") == nullptr)) {
  const std::filesystem::path folder = std::getenv("CALOR_TOOL_FILES");
  std::filesystem::create_directories(folder);
  const NetworkSystem system = state_space(two_dies(), both_dies(), HeatFlowFrom{"coolant"});
  const ReducedSystem modal = reduce(system, Relative{1e-6});
  save_fmu(folder / "modal.fmu", modal, {.system = "modal"});
  save_fmu(folder / "dense.fmu", reduce(system, 30), {.system = "dense"});
  save_spice(folder / "pins.cir", modal, ThermalPins{}, {.system = "pins"});
  save_spice(folder / "prompt.cir", channels_of(modal, {0, 1}, {0, 1, 2, 3}), ThermalPins{},
             {.system = "prompt"});
  save_cpp<float>(folder / "modal.hpp", discretize(modal, TimeStep{1e-3}), {.system = "modal"});
  save_python(folder / "module.py", modal);
  save_python(folder / "identifiers.py", modal, identifiers_of(modal));

  // Two blocks of 2 J/(m K), each a single cell. One has 1 W/(m K) to a coolant, and one is
  // insulated.
  Assembly<2> parts;
  parts.add_space("coolant", Box<2>{{-1, 0}, {0, 1}}, Convection{2.0, 300.0});
  parts.add_solid("cooled", Box<2>{{0, 0}, {1, 1}}, Material{1.0, 2.0, 1.0});
  parts.add_solid("loose", Box<2>{{2, 0}, {3, 1}}, Material{1.0, 2.0, 1.0});
  for (const char* block : {"cooled", "loose"}) parts.add_heater(block, 0.0);
  const Body<2> body = parts.mesh(Grid{Axis{3.0, 3}, Axis{1.0, 1}});
  const NetworkSystem blocks =
      state_space(body, MeanTemperatureOf{"cooled"}, MeanTemperatureOf{"loose"});
  save_fmu(folder / "blocks.fmu", blocks, {.system = "blocks"});
  save_spice(folder / "blocks.cir", blocks, ThermalPins{}, {.system = "blocks"});
  save_spice(folder / "loose.cir", channels_of(blocks, {1}, {2}), ThermalPins{},
             {.system = "loose"});
  const LinearisedSystem departures = state_space(body, About{300.0}, MeanTemperatureOf{"cooled"});
  save_fmu(folder / "departures.fmu", departures, {.system = "departures"});

  const auto save_pins = [&](const std::string& name, const auto& model) {
    save_spice(folder / (name + ".cir"), model, ThermalPins{}, {.system = name});
  };
  const Grid cell{Axis{1.0, 1}, Axis{1.0, 1}};
  const HeatFlowFrom air{"air"};
  const Convection film{10.0, 300.0};
  const Body<2> two_films = block_in_air(film + Convection{30.0, 300.0}).mesh(cell);
  save_pins("films", state_space(two_films, MeanTemperatureOf{"block"}, air));
  save_pins("prompt_films", state_space(two_films, MeanTemperatureOf{"block"}));
  save_pins("radiating", settled_block(block_in_air(film + Radiation{0.9, 300.0}), air));
  Assembly<2> feeding = block_in_air(film);
  feeding.add_source("block", OfTemperature{[](double temperature) { return 4 * temperature; }});
  save_pins("feeding", settled_block(feeding, air));

  // An insulated pair of 4 J/(m K) in all, with 1 W/(m K) between its halves.
  Assembly<2> pair;
  pair.add_solid("first", Box<2>{{0, 0}, {1, 1}}, Material{1.0, 2.0, 1.0});
  pair.add_solid("second", Box<2>{{1, 0}, {2, 1}}, Material{1.0, 2.0, 1.0});
  for (const char* half : {"first", "second"}) pair.add_heater(half, 0.0);
  const NetworkSystem halves =
      state_space(pair.mesh(Grid{Axis{2.0, 2}, Axis{1.0, 1}}), MeanTemperatureOf{"first"},
                  MeanTemperatureOf{"second"}, HeatFlowFrom{"first"});
  save_pins("pair", halves);
  save_pins("modal_pair", reduce(halves, Relative{1e-6}));

  // The full body's outputs after a step to these inputs, at some times, and last when settled.
  const std::vector<double> times{0, 1e-4, 0.03, 1, 2.5, 1e4};
  const Eigen::MatrixXd outputs =
      response(system, times, Eigen::RowVector4d{40, 25, 3000, 1000}.replicate(6, 1));
  std::ofstream expected{folder / "module.txt"};
  expected.precision(17);
  for (Eigen::Index k = 0; k < 6; ++k) {
    expected << times[detail::to_size(k)];
    for (const double value : outputs.row(k)) expected << ' ' << value;
    expected << '\n';
  }
  const Eigen::MatrixXd gains = dc_gain(system);
  for (const double gain : gains.row(0)) expected << gain << ' ';
  // The outputs at 2.5 s, from rest with the coolant and the air.
  const Eigen::Vector3d from_rest =
      gains.leftCols(2) * Eigen::Vector2d{40, 25} +
      step_response(system, 2.5).rightCols(2) * Eigen::Vector2d{3000, 1000};
  expected << "\n2.5";
  for (const double value : from_rest) expected << ' ' << value;
  CHECK(expected.good());
}
