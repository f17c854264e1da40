#pragma once

#include <calor/model.hpp>

#include <vector>

#include "support/checks.hpp"

// A graded block whose field tells where each cell is, for tests/tools/results.py to read back.
namespace test {

inline constexpr const char* awkward_label = "T <\"a\" & 'b'>, °C";

inline auto marked_body() {
  using namespace calor;
  const Ends closed{Insulated{}, Insulated{}};
  return Conduction{Grid{GradedAxis{{-1.0, 0.1, 0.3, 0.7, 1.5, 3.1}}, Axis{0.3, 7}, Axis{2.0, 3}},
                    unit, closed, closed, closed}
      .with_source(1.0);
}

inline double mark(calor::Point<3> p) { return p[0] + 100 * p[1] + 1e4 * p[2]; }

}  // namespace test
