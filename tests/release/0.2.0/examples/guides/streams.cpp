#include <calor/solve.hpp>
#include <iostream>

int main() {
  using namespace calor;
  const Stream hot{.capacity_rate = 2000.0, .heat_capacity = 20000.0};  // W/K; J/K held in the unit
  const Stream cold{.capacity_rate = 3000.0, .heat_capacity = 60000.0};
  const auto unit = heat_exchanger(CounterFlow{}, Axis{5.0, 40}, hot, cold, Conductance{4000.0},
                                   Inlets{90.0, 10.0})
                        .with_space(VanLeer{});

  Stepper stepper{Heun{}, unit, TimeStep{0.1}, /*initial=*/10.0};
  stepper.advance_to(20.0);
  std::cout << stepper.measure(Outlet{1}) << " °C leave after 20 s\n";
  std::cout << steady_state(unit).measure(Duty{1}) / 1000 << " kW in the end\n";  // prints 118.
}
