#include <calor/calor.hpp>
#include <iostream>
#include <vector>

int main() {
  using namespace calor;
  const Table log = read_table("cooling.csv");

  const auto predict = [&](const std::vector<double>& values) {
    const Conduction plate{Grid{Axis{0.005, 5}}, Material{200.0, 2700.0, 900.0},
                           Ends{Insulated{}, Convection{values[0], 20.0}}};
    Stepper stepper{TrBdf2{}, plate, TimeStep{5.0}, /*initial=*/values[1]};
    std::vector<double> readings;
    for (const double time : log.times()) {
      stepper.advance_to(time);
      readings.push_back(stepper.measure(TemperatureAt{0.0}));
    }
    return readings;
  };
  std::cout << calibrate({Unknown{"h", /*guess=*/10.0}, Unknown{"start", 50.0}}, predict,
                         log.column("Plate"));
}
