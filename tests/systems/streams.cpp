#include <calor/analysis.hpp>

#include <array>
#include <cmath>
#include <complex>

#include "support/plants.hpp"
#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE("the laboratory paper's matrices") {
  const StreamSystem system = state_space(paper_pipe(5), Outlet{0});
  Eigen::MatrixXd a = -3.5 * Eigen::MatrixXd::Identity(5, 5);
  a.diagonal(-1).setConstant(2.5);
  CHECK(distance(system.A(), a) < 1e-15);
  CHECK(distance(system.B(), Eigen::MatrixXd{{2.5, 1}, {0, 1}, {0, 1}, {0, 1}, {0, 1}}) < 1e-15);
  CHECK(zeros(system).empty());
}

TEST_CASE("a plant responds like its dense matrices") {
  Random random{18};
  for (int trial = 0; trial < 4; ++trial) {
    const StreamSystem system = state_space(random_plant(random, 8, 0).with_space(VanLeer{}),
                                            Outlet{0}, Duty{1}, TemperatureAlong{2, 0.4});
    CHECK(distance(frequency_response(system, 3), frequency_response(dense_twin(system), 3)) <
          1e-12);
    CHECK(distance(step_response(system, 0.2), step_response(dense_twin(system), 0.2)) < 1e-12);
    CHECK(distance(impulse_response(system, 0.2), impulse_response(dense_twin(system), 0.2)) <
          1e-11);
    CHECK(dc_gain(system).row(0).sum() == within(1, 1e-12));
  }
}

TEST_CASE("the poles of streams are not scattered by rounding") {
  for (const auto& pole : poles(state_space(paper_pipe(100), Outlet{0})))
    CHECK(pole == relative(-51, 1e-13));
  for (const auto& pole :
       poles(discretize(state_space(paper_pipe(20), Outlet{0}), TimeStep{0.1}))) {
    CHECK(pole == relative(std::exp(-1.1), 1e-13));
  }
  const auto weak = heat_exchanger(CounterFlow{}, Axis{1.0, 30}, Stream{1, 1}, Stream{1, 1},
                                   Conductance{0.01}, Inlets{0, 0});
  const StreamSystem system = state_space(exchanger(CounterFlow{}, 40, 40), Outlet{0});
  for (const StreamSystem& each : {state_space(weak, Outlet{0}), system}) {
    // The hot outlet's gain is the product of (hot transport)(s - cold diagonal) over the poles'.
    const Roots all = poles(each);
    const Eigen::MatrixXd a = each.A();
    const Eigen::Index cells = a.rows() / 2;
    const std::complex<double> s{a(0, 0) * 0.45, -a(0, 0) * 0.4};
    std::complex<double> gain = 1;
    for (Eigen::Index i = 0; i < cells; ++i) gain *= a(1, 0) * (s - a(cells, cells));
    for (const auto& pole : all) gain /= s - pole;
    CHECK(gain == relative(each.transfer(s)(0, 0), 1e-8));
  }
  CHECK(poles(system)[0] ==
        relative(
            -stability(Forward{}, exchanger(CounterFlow{}, 40, 40), TimeStep{1}).slowest_decay_rate,
            1e-9));
  check_error([&] { return zeros(system); }, {"reduce"});
}

TEST_CASE("streams reduce within their bound, and sample only at honest steps") {
  const StreamSystem system = state_space(exchanger(CounterFlow{}, 20), Outlet{0}, Outlet{1});
  const ReducedSystem reduced = reduce(system, Tolerance{1e-3});
  CHECK(reduced.states() < 20);
  CHECK(distance(dc_gain(reduced), dc_gain(system)) < 1e-12);
  CHECK(poles(reduced)[0].real() < 0);
  for (const double omega : Band{1e-2, 1e2}.frequencies(20)) {
    CHECK(distance(frequency_response(reduced, omega), frequency_response(system, omega)) <=
          reduced.error_bound());
  }
  check_error([&] { return discretize(system, TimeStep{0.6}, Forward{}); },
              {"largest stable one is 0.47"});
}
