#pragma once

#include <calor/assembly.hpp>

#include <vector>

#include "support/parts.hpp"

namespace test {

inline constexpr calor::Box<2> unit_square{{0, 0}, {1, 1}};
inline constexpr calor::Box<2> over_square{{0, 1}, {1, 2}};
inline const std::vector<calor::Point<2>> along_top{{0, 1.5}, {1, 1.5}};

/// So good a conductor that it has one temperature.
constexpr calor::Material lumped(double capacity) { return conducting(1e7, capacity); }

/// A junction with no heat capacity takes 5 W. It is 10 K/W from a board of 3 J/K, and 4 + 20 K/W
/// from the air at 0. The board is 2 K/W from that air.
template <class Matter>
calor::Assembly<2> two_resistor_package(const Matter& of_board) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_solid("board", unit_square, of_board);
  parts.add_space("air", over_square, Convection{0.5, 0.0});
  parts.add_node("junction", HeatCapacity{0});
  parts.add_node("case", HeatCapacity{0});
  parts.add_link("junction", "board", Conductance{0.1});
  parts.add_link("case", "junction", Conductance{0.25});
  parts.add_link("air", "case", Conductance{0.05});
  parts.add_heater("junction", 5.0);
  return parts;
}

/// A heated plate with water along its top, and a sensor on it.
template <class Matter>
calor::Assembly<2> washed_plate(const Matter& of_plate, double hold_up) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_solid("plate", unit_square, of_plate);
  parts.add_solid("chip", Box<2>{{0.25, 0}, {0.5, 0.25}}, conducting(20, 3));
  parts.add_channel("water", over_square, along_top, Stream{4, hold_up}, Film{9.0}, Inlets{20.0});
  parts.add_node("sensor", HeatCapacity{0.01});
  parts.add_link("sensor", "chip", Conductance{0.3});
  parts.add_heater("chip", 50.0);
  return parts;
}

/// A heated and a cooled wall that see each other across a gap with open ends, in Celsius.
template <class Matter>
calor::Assembly<2> facing_walls(const Matter& of_hot) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("gap", Box<2>{{0, 0.25}, {1, 0.75}}, Convection{1.0, 20.0});
  parts.add_solid("hot", Box<2>{{0, 0}, {1, 0.25}}, of_hot);
  parts.add_solid("cold", Box<2>{{0, 0.75}, {1, 1}}, conducting(2, 4));
  parts.add_space("outside", over_square, Convection{30.0, 10.0});
  parts.add_heater("hot", 3000.0);
  parts.add_radiation("gap", Emissivity{0.8}, Celsius{});
  parts.set_emissivity("cold", Emissivity{0.4});
  return parts;
}

inline auto even_cells(int along_x, int along_y) {
  return calor::Grid{calor::Axis{1, along_x}, calor::Axis{1, along_y}};
}

}  // namespace test
