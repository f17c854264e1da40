#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

namespace {

template <class System>
void check_reduction(const System& system, const ReducedSystem& reduced) {
  CHECK(distance(dc_gain(reduced), dc_gain(system)) < 1e-11);
  for (const auto& pole : poles(reduced)) CHECK(pole.real() < 0);
  double worst = 0;
  for (const double omega : Band{1e-2, 1e6}.frequencies(17)) {
    worst = std::max(
        worst, distance(frequency_response(reduced, omega), frequency_response(system, omega)));
  }
  CHECK(worst <= reduced.error_bound());
  CHECK(worst > reduced.error_bound() / 50);
}

}  // namespace

TEST_CASE("a reduced model is stable, keeps the static gain, and meets its bound") {
  Random random{13};
  for (int trial = 0; trial < 4; ++trial) {
    const LadderSystem system = state_space(random_wall(random, 3).with_cells(20),
                                            TemperatureAt{0.4}, HeatFlowInto{Face::x_high});
    const ReducedSystem small = reduce(system, 4);
    CHECK(small.states() == 4);
    check_reduction(system, small);
    // The dense route shares only the last stage with the modal one.
    const ReducedSystem dense = reduce(dense_twin(system), 4);
    for (std::size_t i = 0; i < 8; ++i)
      CHECK(dense.hankel_values()[i] == relative(small.hankel_values()[i], 1e-7));
    const ReducedSystem close = reduce(system, Tolerance{1e-4});
    CHECK(close.error_bound() <= 1e-4);
    CHECK(reduce(system, close.states() - 1).error_bound() > 1e-4);
    check_reduction(system, close);
  }
}

TEST_CASE("Hankel values are the textbook ones") {
  // For 1 / (s + 1) + 1 / (s + 3), both Gramians are [1/2, 1/4; 1/4, 1/6].
  const std::vector<double> values =
      reduce(state_space(Foster{{1.0, 1.0 / 3}, {1.0, 1.0 / 3}}), 1).hankel_values();
  CHECK(values[0] + values[1] == relative(2.0 / 3, 1e-13));
  CHECK(values[0] * values[1] == relative(1.0 / 48, 1e-12));
}

TEST_CASE("a chip on a plate reduces through a projection") {
  const auto plate = Conduction{
      Grid{Axis{1.0, 18}, Axis{0.5, 12}}, unit, Ends{Insulated{}, Insulated{}},
      Ends{Convection{2, 0},
           Insulated{}}}.with_source(Within{Point<2>{0.2, 0.4}, Point<2>{0.4, 0.5}, 0});
  const NetworkSystem system = state_space(plate, TemperatureAt{0.3, 0.5});
  check_reduction(system, reduce(system, Tolerance{1e-7}));
}

TEST_CASE("bad reductions are refused") {
  check_error([] { return reduce(paper_bar(3), 4); }, {"order 4", "3 states"});
  check_error([] { return reduce(paper_bar(3), 0); }, {"order", "is 0"});
  check_error([] { return reduce(paper_bar(3), Tolerance{1e-20}); }, {"below the rounding"});
  const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
  check_error([&] { return reduce(state_space(one, one, one, one), 1); }, {"stable"});
}

TEST_CASE("Foster and Cauer networks convert both ways") {
  // 1 / (1 + s) + 1 / (1 + 2 s), expanded as a continued fraction.
  const Cauer two = to_cauer(Foster{{1.0, 1.0}, {1.0, 2.0}});
  CHECK(largest_difference(two.capacities, std::array{2.0 / 3, 25.0 / 3}) < 1e-13);
  CHECK(largest_difference(two.resistances, std::array{1.8, 0.2}) < 1e-14);

  Foster wide{{0.05}, {0.0}};
  for (int i = 0; i < 14; ++i) {
    wide.resistances.push_back(0.1 + 0.01 * i);
    wide.time_constants.push_back(1e-6 * std::pow(5.0, i));
  }
  const Foster back = to_foster(to_cauer(wide));
  REQUIRE(back.resistances.size() == 15);
  for (std::size_t i = 0; i < 15; ++i) {
    CHECK(back.resistances[i] == relative(wide.resistances[i], 1e-10));
    CHECK(back.time_constants[i] == relative(wide.time_constants[i], 1e-10));
  }
}

TEST_CASE("the Cauer network of a heated bar is its own cells") {
  const auto bar =
      layered_bar({Layer{0.2, {2, 3, 5}, 2}, Layer{0.3, unit, 1}}, Ends{Flux{0}, Temperature{0}});
  const LadderSystem system = state_space(bar, TemperatureAt{0}, TemperatureAt{0.35});
  for (const Cauer& network : {to_cauer(system), to_cauer(dense_twin(system))}) {
    CHECK(largest_difference(network.capacities, std::array{0.0, 1.5, 1.5, 0.3}) < 1e-11);
    CHECK(largest_difference(network.resistances, std::array{0.025, 0.05, 0.175, 0.15}) < 1e-11);
  }
  CHECK(frequency_response(state_space(to_foster(system, 1, 0)), 2)(0, 0) ==
        relative(frequency_response(system, 2)(1, 0), 1e-12));
  check_error([&] { return to_cauer(system, 1, 0); }, {"heated point itself"});
  check_error([] { return state_space(Foster{{1.0}, {-1.0}}); }, {"time constant", "-1"});
  check_error([] { return state_space(Cauer{{1.0, 2.0}, {1.0}}); }, {"2 resistances and 1"});
}

TEST_CASE("a reduced model keeps its bound on resonances that are hardly damped") {
  Random random{41};
  for (const double damping : {1e-3, 1e-6, 1e-8}) {
    CAPTURE(damping);
    const std::array omegas{random.between(1, 2), random.between(3, 7), random.between(20, 50)};
    Eigen::MatrixXd a = Eigen::MatrixXd::Zero(7, 7);
    a(6, 6) = -100;
    for (Eigen::Index i = 0; i < 3; ++i) {
      const double omega = omegas[detail::to_size(i)];
      a.block<2, 2>(2 * i, 2 * i) << -damping * omega, omega, -omega, -damping * omega;
    }
    Eigen::MatrixXd b = Eigen::MatrixXd::Ones(7, 1);
    b(6, 0) = 1e-9;
    const ReducedSystem reduced =
        reduce(DenseSystem{a, b, b.transpose(), Eigen::MatrixXd::Zero(1, 1)}, 6);
    for (const double centre : omegas) {
      for (const double side : {-2.0, -0.5, 0.0, 0.7, 1.5}) {
        const std::complex<double> s{0, centre * (1 + side * damping)};
        std::complex<double> gain = 1e-18 / (s + 100.0);
        for (const double omega : omegas)
          gain += 1.0 / (s - std::complex{-damping * omega, omega}) +
                  1.0 / (s - std::complex{-damping * omega, -omega});
        CHECK(std::abs(frequency_response(reduced, s.imag())(0, 0) - gain) <=
              reduced.error_bound());
      }
    }
  }
}

TEST_CASE("a system is reduced alike whatever the units of its inputs") {
  const Eigen::MatrixXd a = Eigen::Vector3d{-1, -30, -900}.asDiagonal();
  const Eigen::MatrixXd ones = Eigen::MatrixXd::Ones(3, 1);
  const auto reduced_in = [&](double scale) {
    return reduce(DenseSystem{a, scale * ones, ones.transpose(), Eigen::MatrixXd::Zero(1, 1)}, 2);
  };
  for (const double scale : {1e-200, 1e160}) {
    CHECK(dc_gain(reduced_in(scale))(0, 0) / scale == relative(1 + 1.0 / 30 + 1.0 / 900, 1e-13));
    CHECK(reduced_in(scale).error_bound() / scale == relative(reduced_in(1).error_bound(), 1e-6));
  }
}

TEST_CASE("the mean of an insulated bar reduces to one integrator") {
  for (const int cells : {5, 20, 100}) {
    const Conduction bar{Grid{Axis{0.1, cells}}, Material{35, 7200, 440.5},
                         Ends{Flux{0.0}, Insulated{}}};
    const ReducedSystem mean = reduce(state_space(bar, MeanTemperature{}), Relative{0.01});
    CHECK(mean.states() == 1);
    CHECK(step_response(mean, 1)(0, 0) == relative(1 / (0.1 * 7200 * 440.5), 1e-10));
  }
}
