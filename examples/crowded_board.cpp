// Forty packages on a board, with a mesh that calor finds for their dies.

#include "support/crowded_board.hpp"

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <cstddef>
#include <iostream>

#include "support/reference.hpp"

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

  save_picture("crowded_board.svg", settled, Slice{.z = 0.00205},
               Slice{.z = 0.00205, .mesh = true, .across = {{0, 0.037}}, .up = {{0, 0.033}}});
  save_report("crowded_board.html", settled);
}
