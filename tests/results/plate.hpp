#pragma once

#include <calor/io.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <vector>

#include "support/checks.hpp"

// The one small body whose results are saved here.
namespace test {

inline double swing(double time) { return 50 * std::sin(time); }

inline auto swung_plate(int rows, int columns) {
  using namespace calor;
  return Conduction{Grid{Axis{1.0, rows}, Axis{1.0, columns}}, unit,
                    Ends{Temperature{&swing}, Insulated{}}, Periodic{}};
}

auto plate_run(const auto& initial, const auto&... options) {
  using namespace calor;
  return Stepper{Backward{}, swung_plate(2, 3), TimeStep{0.125}, initial, options...};
}

inline const std::vector<double> plate_cells{1, 2, 3, 4, 6, 8};

}  // namespace test
