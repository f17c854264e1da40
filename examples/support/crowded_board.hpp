#pragma once

#include <calor/assembly.hpp>

#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace example {

/// A board of 1.6 mm in still air, with rows of eight packages of all sizes. Each has a heated die.
struct CrowdedBoard {
  /// The dies' mean rises in K on the board of 40, to about 0.03 K: from NGSolve's orders 4 and 5,
  /// extrapolated.
  static constexpr std::array rises{37.23, 33.01, 45.29, 34.89, 32.65, 39.21, 35.43, 41.49,
                                    35.23, 33.50, 42.91, 33.90, 42.59, 37.77, 32.85, 38.90,
                                    38.10, 45.01, 35.66, 34.18, 39.82, 39.72, 40.34, 36.43,
                                    35.38, 44.09, 36.67, 41.76, 43.97, 33.54, 37.79, 37.15,
                                    46.81, 40.59, 34.80, 39.90, 39.48, 31.49, 39.45, 33.57};

  explicit CrowdedBoard(int columns = 8, int rows = 5) {
    using namespace calor;
    const auto box = [](Point<3> low, Point<3> size) {  // from mm
      return Box<3>{
          {1e-3 * low[0], 1e-3 * low[1], 1e-3 * low[2]},
          {1e-3 * (low[0] + size[0]), 1e-3 * (low[1] + size[1]), 1e-3 * (low[2] + size[2])}};
    };
    parts.add_space("air", Box<3>{{-1, -1, -1}, {9, 9, 9}}, Convection{12.0, 0.0});
    parts.add_solid("board", box({0, 0, 0}, {12.5 * columns, 16.0 * rows, 1.6}),
                    AnisotropicMaterial{{25, 25, 0.35}, 1900, 1100});
    for (int i = 0; i < columns * rows; ++i) {
      const auto share = [i](double prime) { return std::fmod((i + 1) * std::sqrt(prime), 1.0); };
      const double width = 4 + 6 * share(2);
      const double depth = 4 + 8 * share(3);
      const int row = i / columns;
      const double x = 12.5 * (i % columns) + 0.5 + (11.5 - width) * share(5);
      const double y = 16.0 * row + 0.5 + (15 - depth) * share(7);
      const std::string die = "die " + std::to_string(i);
      parts.add_solid("mould " + std::to_string(i),
                      box({x, y, 1.6}, {width, depth, 0.9 + 1.1 * share(11)}),
                      Material{0.8, 1900, 900});
      parts.add_solid(die, box({x + width / 4, y + depth / 4, 1.9}, {width / 2, depth / 2, 0.3}),
                      Material{130, 2330, 700});
      parts.add_heater(die, 0.05 + 0.25 * share(13));
      dies.emplace_back(die);
    }
  }

  calor::Assembly<3> parts;
  std::vector<calor::MeanTemperatureOf> dies;
};

}  // namespace example
