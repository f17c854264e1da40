// Chooses a step before the first one is taken, and measures a scheme's order.

#include <calor/calor.hpp>

#include <iostream>

#include "support/reference.hpp"

using namespace calor;

constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};

int main() {
  constexpr Conduction rod{Grid{Axis{0.1, 10}}, steel, Ends{Temperature{0.0}, Insulated{}}};
  static_assert(stability(Forward{}, rod, TimeStep{4.0}).stable);

  std::cout << stability(Forward{}, rod, TimeStep{4.0});
  const double longest = max_stable_step(Forward{}, rod);  // s
  const auto all = poles(Backward{}, rod, TimeStep{4.0});  // complex, slowest mode first
  example::compare("fastest pole of Backward", all.back().real(), 1 / (1 + 8 / longest), 1e-14);

  const auto local = local_poles(Forward{}, rod, TimeStep{4.0});
  std::cout << "in time " << local.in_time[0] << ", along x " << local.along_axis[0][0] << '\n';
  std::cout << "condition 6 allows " << local_conditions(rod, TimeStep{4.0}).max_step << " s\n";

  const Convergence in_time = convergence([&](int refinement) {
    Stepper stepper{TrBdf2{}, rod, TimeStep{10.0 / refinement}, 100.0};
    stepper.advance_to(200.0);
    return stepper.measure(MeanTemperature{});
  });
  std::cout << "order " << in_time.order << ", error " << in_time.error << " K\n";
  example::compare("order of TrBdf2", in_time.order, 2, 0.02);
}
