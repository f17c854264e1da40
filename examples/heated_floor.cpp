// Underfloor heating with its room: one pipe's strip of screed, the water in it, and the air above.

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <numbers>
#include <vector>

#include "support/reference.hpp"

using namespace calor;

namespace {

constexpr double pitch = 0.15;    // m, between the pipes
constexpr double length = 40;     // m, of the pipe
constexpr double radius = 0.008;  // m
constexpr double depth = 0.05;    // m, from the pipe to the surface and to the insulation
constexpr Material screed{1.4, 2000, 1000};

/// From the water to the air in m K/W, by the images of a row of line sources.
double resistance_of_row(double h_of_water, double h_of_floor) {
  constexpr double pi = std::numbers::pi;
  const double k = screed.conductivity;
  double sum = std::log(pitch / (2 * pi * radius)) + 2 * pi * (depth + k / h_of_floor) / pitch;
  for (int n = 1; n < 10; ++n) {
    const double wave = 2 * pi * n / pitch;
    const double echo = std::exp(-2 * wave * depth);
    const double top = echo * (wave - h_of_floor / k) / (wave + h_of_floor / k);
    sum += (top + echo + 2 * top * echo) / (1 - top * echo) / n;
  }
  return sum / (2 * pi * k) + 1 / (2 * pi * radius * h_of_water);
}

}  // namespace

int main() {
  const std::vector<Point<3>> route{{pitch / 2, 0, depth}, {pitch / 2, length, depth}};
  Assembly<3> parts;
  parts.add_solid("screed", Box<3>{{0, 0, 0}, {pitch, length, 2 * depth}}, screed);
  parts.add_channel("water", Tube{route, radius}, route, Stream{60.0, 3.4e4}, Film{1500.0},
                    Inlets{35.0});
  parts.add_node("room", Box<3>{{0, 0, 2 * depth}, {pitch, length, 2.6}}, HeatCapacity{9e4},
                 Film{10.8});
  parts.add_space("outdoors", Box<3>{{0, 0, 3}, {pitch, length, 4}}, Temperature{-5.0});
  parts.add_link("room", "outdoors", Conductance{14.0});

  const TemperatureOf room{"room"};
  const OutletOf back{"water"};
  const Body<3> body = parts.mesh(Relative{0.005}, room, back);
  const auto settled = steady_state(body);

  const double from_inlet = -60 * std::expm1(-length / resistance_of_row(1500, 10.8) / 60);  // W/K
  example::compare("the room, °C", settled.measure(room), -5 + 40 * from_inlet / (from_inlet + 14),
                   0.2);

  Stepper run{TrBdf2{}, body, TimeStep{1800}, 12.0};
  ProbeHistory history{1800, Labelled{"the water that comes back", back},
                       Labelled{"the room", room}};
  run.advance_to(20 * 3600, history);
  save_picture("heated_floor.svg", settled, Slice{.y = length / 2}, history);
}
