#include <calor/calor.hpp>

#include <cmath>

int main() {
  using namespace calor;
  const Conduction wall{Grid{Axis{2.0, 5}}, Material{3, 1, 1},
                        Ends{Temperature{10}, Temperature{0}}};
  return std::abs(steady_state(wall).measure(HeatFlowInto{Face::x_low}) - 15) < 1e-12 ? 0 : 1;
}
