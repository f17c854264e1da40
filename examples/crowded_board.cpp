// Forty packages on a board, with a mesh that calor finds for their dies.

#include "support/crowded_board.hpp"

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <cstddef>
#include <iostream>

#include "support/reference.hpp"
#include "support/slice.hpp"

using namespace calor;

int main() {
  const example::CrowdedBoard board;
  const Assembly<3>& parts = board.parts;
  const std::vector<MeanTemperatureOf>& dies = board.dies;

  const Body<3> body = parts.mesh(Relative{0.02}, dies);
  const auto settled = steady_state(body);
  const std::vector<double> rises = settled.measure(dies);

  std::cout << body.cells() << " cells in " << body.blocks() << " blocks\n";
  example::compare("the hottest die's rise, K", rises[32], example::CrowdedBoard::rises[32],
                   0.02 * 46.81);

  const Point<3> through_dies{0, 0, 0.00205};
  example::draw("crowded_board", {{"Through the dies, in air at 0 °C",
                                   "x (mm)",
                                   "y (mm)",
                                   {},
                                   {},
                                   example::slice(settled, 0, 1, through_dies, 1e3)},
                                  {"The cells of one corner",
                                   "x (mm)",
                                   "y (mm)",
                                   {example::cell_edges(body, 0, 1, through_dies, 1e3)},
                                   "set xrange [0:37]; set yrange [0:33]; unset key",
                                   example::slice(settled, 0, 1, through_dies, 1e3)}});
}
