#include <calor/systems.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "looks/bodies.hpp"
#include "support/scratch.hpp"

namespace looks {

using test::check_error;
using test::contents_of;

TEST_CASE("a picture that cannot be drawn is refused with its cause") {
  const test::ScratchFolder folder;
  const std::filesystem::path path = folder.path / "a.svg";
  const Body<3> body = block_with_ball().mesh(block_cells);
  const auto check = [&](const auto& shown, std::string_view cause) {
    check_error([&] { save_picture(path, body, shown); }, {cause});
  };
  check(Slice{.z = 30}, "runs from 0 to 0.06");
  check(Slice{.z = test::not_a_number}, "outside");
  check(Slice{.x = 0.01, .z = 0.01}, "one of x, y and z");
  check(Slice{.z = 0.01, .across = {{10, 20}}}, "runs from 0 to 0.1");
  check(Slice{.up = {{0.02, 0.01}}}, "rise");
  check(Trace{"short", {1, 2}, {1}}, "2 x values but 1");
  check(Bode{{1}, {}, {}}, "one length");
  check(Cauer{{1}, {}}, "one length");
  check(Fitted{{}, {1.0}, {1.0}}, "0 residuals");
  check(ProbeHistory{1.0, Labelled{"mean", MeanTemperature{}}}, "no readings");
  check_error([&] { save_picture(path, Slice{}, body); }, {"must follow"});
  check_error([&] { save_picture(path, unit_wall(), Slice{.x = 0.1}); }, {"drawn whole"});
  check_error([&] { save_picture(folder.path / "a.png", body); }, {".svg"});
  check_error([&] { save_report(path, body); }, {".html"});
  CHECK(folder.entries() == 0);
}

TEST_CASE("a chart says what a logarithmic axis leaves out, and tells close ticks apart") {
  Chart chart{"", "", "", {Trace{"", {0, 1, 2, 3, 4, 5}, {1, 0, -1, test::not_a_number, 5, 10}}}};
  CHECK(picture_of(chart).find("leaves out") == std::string::npos);
  chart.log_x = true;
  test::check_message(picture_of(chart), {"leaves out 1 point at"});
  chart.log_y = true;
  test::check_message(picture_of(chart), {"leaves out 3 points"});
  for (const double seconds : {1.0, 2.0})
    test::check_message(picture_of(Trace{"", {1.7e9, 1.7e9 + seconds}, {20, 30}}),
                        {">1700000000<", ">1700000001<"});
}

TEST_CASE("a plant's profile runs from end to end, and starts at the inlets") {
  const auto settled =
      steady_state(heat_exchanger(CounterFlow{}, Axis{2.0, 10}, Stream{100.0, 500.0},
                                  Stream{200.0, 800.0}, Conductance{150.0}, Inlets{90.0, 10.0}));
  const test::ScratchFolder folder;
  save_report(folder.path / "a.html", settled);
  test::check_message(contents_of(folder.path / "a.html"), {"data-values=' 0 90 ", " 2 10'"});
}

TEST_CASE("a Bode and a response are saved as CSV") {
  const test::ScratchFolder folder;
  const std::filesystem::path path = folder.path / "a.csv";
  save_csv(path, Bode{{0.1, 1}, {0, -3}, {-5.5, -45}});
  CHECK(contents_of(path) ==
        "omega (rad/s),\"magnitude (dB)\",\"phase (degrees)\"\n0.1,0,-5.5\n1,-3,-45\n");
  const Eigen::MatrixXd values{{1, 2}, {3, 4}, {5, 6}};
  save_csv(path, {0, 1, 2.5}, values, {"=a", "b"});
  CHECK(contents_of(path) == "time (s),\"'=a\",\"b\"\n0,1,2\n1,3,4\n2.5,5,6\n");
  check_error([&] { save_csv(path, {0, 1}, values); }, {"3 rows for 2 times"});
  check_error([&] { save_csv(path, {0, 1, 2}, values, {"a"}); }, {"1 labels for 2 columns"});
}

TEST_CASE("the files that check.py opens") {
  const test::ScratchFolder scratch;
  const char* const given = std::getenv("CALOR_TOOL_FILES");
  const std::filesystem::path folder = given != nullptr ? given : scratch.path;
  std::filesystem::create_directories(folder);

  Assembly<3> parts = block_with_ball();
  const auto settled = steady_state(parts.mesh(block_cells));
  Trace spike{odd_name};
  for (int i = 0; i <= 20000; ++i) spike.add(i, i == 12345 ? 7 : 0);
  save_report(folder / "block.html", odd_name, settled, spike);
  save_picture(folder / "block.svg", settled, Slice{.y = 0.04});
  parts.refine(Box<3>{{0.07, 0.03, 0.02}, {0.09, 0.05, 0.04}}, Grading{0.00125, 0.00125});
  const auto refined = steady_state(parts.mesh(block_cells));
  REQUIRE(refined.model().blocks() > 1);
  save_report(folder / "refined.html", refined);
  save_report(folder / "parts.html", refined.model());

  const auto wall = unit_wall();
  Stepper run{Backward{}, wall, TimeStep{3600}, 0.0};
  const Summary at_rest = summary(run);
  CHECK(*at_rest.parts[1].highest == 0);
  ProbeHistory history{3600, Labelled{"middle", TemperatureAt{0.15}},
                       Labelled{"in", HeatFlowInto{Face::x_low}}};
  run.advance_to(2e5, history);
  test::check_message(picture_of(history), {"W/m^2 in a bar"});
  Calibration fit;
  fit.residuals = {0.1, -0.2, test::not_a_number, 0.1};
  save_report(folder / "wall.html", steady_state(wall), history,
              state_space(wall, TemperatureAt{0.15}));
  save_picture(folder / "kinds.svg", odd_name, refined.model(), Slice{.mesh = true}, wall, run,
               history, Cauer{{0.1, 0.3, 0.2}, {0.01, 0.5, 20}}, Foster{{0.1, 0.5}, {0.001, 2}},
               Fitted{fit, {1, 2, 3, 4}, {2, 3, 5, 4}}, Chart{"nothing", "", ""});
  CHECK(std::filesystem::file_size(folder / "block.html") < 400000);
}

}  // namespace looks
