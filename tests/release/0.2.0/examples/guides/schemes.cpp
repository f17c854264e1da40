#include <calor/analysis.hpp>
#include <iostream>

int main() {
  using namespace calor;
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Conduction rod{Grid{Axis{0.1, 10}}, steel, Ends{Temperature{0.0}, Temperature{100.0}}};

  std::cout << max_stable_step(Forward{}, rod) << " s\n";  // prints 4.53
  std::cout << stability(CrankNicolson{}, rod, TimeStep{60.0});
}
