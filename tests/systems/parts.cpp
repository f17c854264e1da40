// Systems of assemblies, and of the inputs and probes that came with them.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <vector>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

namespace {

const Grading rough{0.06, 0.1};

template <class Solution>
Eigen::VectorXd plate_readings(const Solution& solution) {
  return Eigen::Vector<double, 7>{solution.measure(MeanTemperatureOf{"insert"}),
                                  solution.measure(MeanTemperatureOf{"bore"}),
                                  solution.measure(HeatFlowFrom{"air"}),
                                  solution.measure(HeatFlowFrom{"insert"}),
                                  solution.measure(TemperatureAt{0.44, 0.31}),
                                  solution.measure(TemperatureAt{1.0, 0.45}),
                                  solution.measure(MeanTemperatureOf{Box<2>{{0.9, 0}, {1, 0}}})};
}

template <class... State>
auto plate_system(const Body<2>& body, const State&... state) {
  return state_space(body, state...,
                     std::vector{MeanTemperatureOf{"insert"}, MeanTemperatureOf{"bore"}},
                     HeatFlowFrom{"air"}, HeatFlowFrom{"insert"},
                     std::array{TemperatureAt{0.44, 0.31}, TemperatureAt{1.0, 0.45}},
                     MeanTemperatureOf{Box<2>{{0.9, 0}, {1, 0}}});
}

}  // namespace

TEST_CASE("an assembly's system has its solid cells as states, and its steady state as gains") {
  const Body<2> body = bored_plate(unit).mesh(rough);
  const auto settled = steady_state(body);
  const NetworkSystem system = plate_system(body);
  CHECK(system.states() == std::ranges::count_if(settled.field(), [](double cell) {
          return detail::is_finite(cell);
        }));
  CHECK((dc_gain(system) * Eigen::Vector3d{20, 5, 50} - plate_readings(settled)).norm() < 1e-9);
  const Roots all = poles(system);
  const std::vector<double> rates = decay_rates(body, 6);
  for (std::size_t i = 0; i < rates.size(); ++i) CHECK(all[i] == relative(-rates[i], 1e-9));

  check_error([&] { return state_space(body, std::vector<MeanTemperatureOf>{}); }, {"empty"});
  check_error(
      [&] {
        return state_space(body.with_source([](double, Point<2> p) { return p[0]; }),
                           MeanTemperature{});
      },
      {"place to place"});
}

TEST_CASE("a nonlinear assembly's system has the slopes of its steady state") {
  const auto body_with = [](double watts) {
    Assembly<2> parts = bored_plate(VariableMaterial{Samples{{0, 100}, {0.5, 3}}, 1, 1});
    parts.add_heater("insert", OfTemperature{Samples{{0, 100}, {0, 20}}});
    parts.add_heater("insert", watts);
    return parts.mesh(rough);
  };
  const Body<2> body = body_with(0);
  const Eigen::MatrixXd gains = dc_gain(plate_system(body, About{steady_state(body).field()}));
  REQUIRE(gains.cols() == 4);
  const Eigen::VectorXd slopes = (plate_readings(steady_state(body_with(0.01))) -
                                  plate_readings(steady_state(body_with(-0.01)))) /
                                 0.02;
  CHECK((gains.col(3) - slopes).norm() < 1e-5);
  check_error([&] { return state_space(body, MeanTemperature{}); }, {"\"plate\"", "About"});
}

TEST_CASE("an exchange is an input, and a varying film is linearised where it is") {
  const Conduction cell{Grid{Axis{1, 1}}, Material{1e12, 1, 2}, Ends{Insulated{}, Insulated{}}};
  const auto perfused = state_space(cell.with_source(Exchange{6, 37}), MeanTemperature{});
  CHECK(perfused.transfer(1)(0, 0) == relative(0.75, 1e-12));
  const Conduction blown{cell.grid(), cell.material(),
                         Ends{Insulated{}, Convection{Samples{{0, 10}, {0, 12}}, 20}}};
  CHECK(state_space(blown, About{50, 5}, MeanTemperature{}).transfer(1)(0, 0) ==
        relative(0.75, 1e-9));
}
