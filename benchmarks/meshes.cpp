// Meshes that calor finds, and bodies of several blocks.

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <functional>
#include <memory>
#include <numbers>
#include <vector>

#include "python_peer.hpp"
#include "race.hpp"
#include "support/crowded_board.hpp"

namespace bench {
namespace {

using namespace calor;
using example::CrowdedBoard;

CrowdedBoard usual_board() { return CrowdedBoard{size(8, 2), size(5, 1)}; }
Relative board_goal() { return Relative{0.01 * size(1, 10)}; }

/// From the parts to the dies' temperatures.
std::vector<double> solved(const CrowdedBoard& board) {
  return steady_state(board.parts.mesh(board_goal(), board.dies)).measure(board.dies);
}

/// As a share of the largest rise.
double board_error(const std::vector<double>& rises) {
  return largest_gap(rises.data(), CrowdedBoard::rises.data(), CrowdedBoard::rises.size()) /
         std::ranges::max(CrowdedBoard::rises);
}

Sides board_against_ngsolve() {
  const PeerRun peer =
      run_python("ngsolve_peer.py", {}, /*order=*/4, /*maxh=*/20, /*of the dies=*/20);
  const auto rises = std::make_shared<std::vector<double>>();
  return {[=] { *rises = solved(usual_board()); }, [] {},
          [=] {
            std::printf("errors on the board: calor %.3g, NGSolve %.3g\n", board_error(*rises),
                        board_error(peer.values));
            return std::max(board_error(*rises), board_error(peer.values));
          },
          [=] { return peer.seconds; }};
}

/// The peer is a smaller board on one box of as many cells.
Sides refined_against_one_box() {
  const CrowdedBoard board = usual_board();
  const Body<3> refined = board.parts.mesh(board_goal(), board.dies);
  const Assembly<3> few = CrowdedBoard{2, 2}.parts;
  Body<3> box = few.mesh(Grading{1e-3, 4e-3});
  for (double width = 1e-3; box.cells() < refined.cells(); width *= 0.98)
    box = few.mesh(Grading{width, 4 * width});
  std::printf("cells: %zu in %zu blocks, and %zu in %zu\n", refined.cells(), refined.blocks(),
              box.cells(), box.blocks());
  return {[=] { static_cast<void>(steady_state(refined)); },
          [=] { static_cast<void>(steady_state(box)); }, [] { return 0.0; }};
}

/// A ring of 100 000 triangles in a block of a million cells.
Sides meshing_of_triangles() {
  const int around = size(500, 24);
  const int across = size(100, 12);
  const auto corner = [=](int i, int j) {
    const double turn = 2 * std::numbers::pi * (i % around) / around;
    const double twist = 2 * std::numbers::pi * (j % across) / across;
    const double radius = 0.32 + 0.15 * std::cos(twist);
    return Point<3>{0.5 + radius * std::cos(turn), 0.5 + radius * std::sin(turn),
                    0.5 + 0.15 * std::sin(twist)};
  };
  std::vector<std::array<Point<3>, 3>> triangles;
  for (int i = 0; i < around; ++i) {
    for (int j = 0; j < across; ++j) {
      triangles.push_back({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)});
      triangles.push_back({corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)});
    }
  }
  const auto meshed = [=] {
    Assembly<3> parts;
    parts.add_space("air", Box<3>{{-1, -1, -1}, {2, 2, 2}}, Convection{8, 20});
    parts.add_solid("block", Box<3>{{0, 0, 0}, {1, 1, 1}}, Material{1.7, 2300, 880});
    parts.add_solid("ring", Polyhedron{triangles}, Material{50, 7800, 450});
    parts.add_heater("ring", 100.0);
    const Axis axis{1, size(100, 12)};
    return parts.mesh(Grid{axis, axis, axis});
  };
  return {[=] { static_cast<void>(meshed()); },
          [body = meshed()] { static_cast<void>(steady_state(body)); }, [] { return 0.0; }};
}

}  // namespace

void add_meshes() {
  if (has_python_peers())
    add({.name = "the crowded board to 1 %, with its mesh",
         .peer = "NGSolve",
         .rounds = 3,
         .tolerance = 0.01,
         .prepare = board_against_ngsolve});
  add({.name = "the crowded board to 1 %",
       .peer = "itself with ten times the packages",
       .rounds = 1,
       .prepare = [] {
         return Sides{[] { solved(usual_board()); },
                      [] { solved(CrowdedBoard{size(25, 3), size(16, 2)}); }, [] { return 0.0; }};
       }});
  add({.name = "steady, on the board's blocks",
       .peer = "one box of as many cells",
       .rounds = 5,
       .prepare = refined_against_one_box});
  add({.name = "meshing 100 000 triangles on a million cells",
       .peer = "its steady state",
       .rounds = 3,
       .prepare = meshing_of_triangles});
}

}  // namespace bench
