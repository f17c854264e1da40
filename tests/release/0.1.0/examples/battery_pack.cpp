// A thousand cylindrical cells, each with its own cooling, stepped together; and one of them taken
// to the same time in a single exact step.

#include <calor/solve.hpp>

#include <vector>

#include "support/reference.hpp"

using namespace calor;

int main() {
  const auto cell = [](double h) {
    constexpr Material jelly_roll{.conductivity = 0.9, .density = 2500.0, .specific_heat = 1000.0};
    return Conduction{Grid{Cylindrical{}, Axis{0.0105, 16}}, jelly_roll,
                      Ends{Insulated{}, Convection{h, 25.0}}}
        .with_source(8e4);
  };
  std::vector<decltype(cell(0))> cells;
  cells.reserve(1000);
  for (int i = 0; i < 1000; ++i) cells.push_back(cell(20.0 + 0.05 * i));

  BatchStepper pack{TrBdf2{}, cells, TimeStep{5.0}, /*initial=*/25.0};
  pack.advance_to(1800.0);
  const double hottest = pack.measure(/*bar=*/0, TemperatureAt{0.0});

  Stepper exact{Exponential{}, cells[0], TimeStep{1800.0}, 25.0};
  exact.step();
  example::compare("core of the worst-cooled cell, deg C", hottest,
                   exact.measure(TemperatureAt{0.0}), 1e-4);
}
