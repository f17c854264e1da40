#pragma once

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>

/// The summed errors of slabs between 0 and 100, which settle at 50 in the middle. `File` gives
/// each file its own copy of this function.
template <class File>
double error_of_slabs() {
  using namespace calor;
  const auto error_of = [](const auto& body) {
    Stepper stepper{Backward{}, body, TimeStep{1e3}, 0.0};
    stepper.advance(5);
    Stepper by_tolerance{TrBdf2{}, body, Tolerance{0.1}, stepper.field()};
    by_tolerance.advance_to(1.0);
    Stepper forward{Forward{}, body, TimeStep{1e-3}, by_tolerance.field()};
    forward.advance(5);
    return std::abs(forward.measure(MeanTemperature{}) - 50);
  };
  constexpr Material unit{1.0, 1.0, 1.0};
  const Ends held{Temperature{0.0}, Temperature{100.0}};
  const Conduction bar{Grid{Axis{1.0, 4}}, unit, held};
  const Conduction nonlinear{Grid{Axis{1.0, 4}},
                             VariableMaterial{1.0, 1.0, [](double t) { return 1 + t * t / 1e4; }},
                             held};
  Assembly<2> parts;
  parts.add_space("cold", Box<2>{{-1, 0}, {0, 1}}, Temperature{0.0});
  parts.add_space("hot", Box<2>{{1, 0}, {2, 1}}, Temperature{100.0});
  parts.add_solid("slab", Box<2>{{0, 0}, {1, 1}}, unit);
  const Body<2> plate = parts.mesh(Grid{Axis{1.0, 4}, Axis{1.0, 2}});
  const double gain = dc_gain(state_space(plate, MeanTemperature{}))(0, 1);
  return error_of(bar) + error_of(nonlinear) + error_of(plate) + std::abs(100 * gain - 50);
}

double header_only_error();
