#include <calor/solve.hpp>

#include <Eigen/Core>
#include <unsupported/Eigen/CXX11/Tensor>

#include <array>
#include <cmath>
#include <exception>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "support/allocations.hpp"
#include "support/bodies.hpp"
#include "support/checks.hpp"
#include "support/random_body.hpp"
#include "support/schemes.hpp"

using namespace calor;
using namespace test;

namespace {

/// Gives t, and misbehaves from `*fails_from` on.
struct Unreliable {
  const double* fails_from;
  bool throws;

  double operator()(double time) const {
    if (time < *fails_from) return time;
    if (throws) throw std::out_of_range{"the sensor is gone"};
    return not_a_number;
  }
};

/// Large enough for several steps in each pass, with every kind of input that allows them.
auto large_block(const double& fails_from) {
  return Conduction{Grid{Axis{190.0, 190}, Axis{37.0, 37}, Axis{45.0, 45}}, unit,
                    Ends{Convection{2, Wave{1}}, Temperature{Unreliable{&fails_from, true}}},
                    Periodic{}, Ends{Flux{Samples{{0, 1}, {0, 3}}}, HeldNode{5}}}
      .with_source(Samples{{0, 2}, {1, -1}});
}

auto plate(int rows, int columns) {
  return Conduction{Grid{Axis{1.0, rows}, Axis{1.0, columns}}, unit,
                    Ends{Temperature{1}, Temperature{3}}, Periodic{}};
}

}  // namespace

TEST_CASE("advance gives the field of single steps bit for bit, also up to a step that fails") {
  double fails_from = 1.05;
  const auto block = large_block(fails_from);
  const detail::Assembled body = detail::assembled(block);
  REQUIRE(detail::StencilEngine<3, double>{body.network, body.inputs, true}.depth() > 2);
  Stepper fast{Forward{}, block, TimeStep{0.1}, [](Point<3> p) { return Wave{1}(0, p); }};
  auto slow = fast;
  check_error([&] { fast.advance(20); }, {"x_high", "t = 1.1", "the sensor is gone"});
  for (int i = 0; i < 11; ++i) slow.step();
  CHECK(fast.time() == slow.time());
  CHECK(largest_difference(fast.field(), slow.field()) == 0);

  fails_from = infinite;
  const Allocations before = allocations();
  fast.advance(9);
  for (int i = 0; i < 9; ++i) slow.step();
  CHECK(allocations().count == before.count);
  CHECK(largest_difference(fast.field(), slow.field()) == 0);
}

TEST_CASE("a forward run holds two fields and little else") {
  const auto block = large_block(infinite);
  const Allocations before = allocations();
  const Stepper stepper{Forward{}, block, TimeStep{0.1}, 0};
  CHECK(static_cast<double>(allocations().bytes - before.bytes) <
        2.25 * static_cast<double>(block.grid().cells() * sizeof(double)));
}

TEST_CASE_TEMPLATE("a step that fails changes nothing", Scheme, Forward, TrBdf2, Bdf2) {
  for (const bool throws : {false, true}) {
    double fails_from = 0.035;
    const Conduction rod{Grid{Axis{1.0, 3}}, unit,
                         Ends{Insulated{}, Temperature{Unreliable{&fails_from, throws}}}};
    Stepper stepper{Scheme{}, rod, TimeStep{0.01}, 1, TrackEnergy{}};
    auto undisturbed = stepper;
    check_error([&] { stepper.advance_to(1); }, {"x_high", "at t = 0.0", throws ? "threw" : "nan"});
    fails_from = infinite;
    undisturbed.advance(stepper.steps());
    CHECK(stepper.time() == within(0.035, 0.0051));
    CHECK(largest_difference(stepper.field(), undisturbed.field()) == 0);

    const Allocations before = allocations();
    stepper.advance_to(0.123);
    undisturbed.advance_to(0.123);
    CHECK(allocations().count == before.count);
    CHECK(largest_difference(stepper.field(), undisturbed.field()) == 0);
    CHECK(stepper.energy_balance().stored < -0.1);
    CHECK(stepper.energy_balance().residual() == within(0, 1e-14));
  }
}

TEST_CASE("what a user's function throws is nested in the error") {
  const double fails_from = 0;
  const Conduction rod{Grid{Axis{1.0, 3}}, unit,
                       Ends{Insulated{}, Temperature{Unreliable{&fails_from, true}}}};
  try {
    Stepper{Forward{}, rod, TimeStep{0.01}, 1}.step();
    FAIL("no error");
  } catch (const Error& error) {
    CHECK_THROWS_AS(std::rethrow_if_nested(error), std::out_of_range);
  }
}

TEST_CASE("a long thin grid needs no dense matrix of its long axis, and no heap in a step") {
  for (const auto& [rows, columns] : {std::array{100000, 4}, {4, 100000}}) {
    const Allocations before = allocations();
    Stepper stepper{Backward{}, plate(rows, columns), TimeStep{1e12}, 0};
    const Allocations built = allocations();
    stepper.step();
    CHECK(allocations().count == built.count);
    CHECK(built.bytes - before.bytes < sizeof(double) * 8 * 400000);
    CHECK(stepper.measure(TemperatureAt{0.3, 0.9}) == within(1.6, 1e-9));
  }
}

TEST_CASE("a run starts from any kind of array") {
  const std::vector<double> flat{1, 2, 3, 4, 5, 6};
  const auto start = [](const auto& initial) {
    return Stepper{Backward{}, plate(2, 3), TimeStep{1}, initial}.field();
  };
  const double nested[2][3]{{1, 2, 3}, {4, 5, 6}};
  const Eigen::MatrixXd matrix{{1, 2, 3}, {4, 5, 6}};
  const xt::xtensor<float, 2, xt::layout_type::column_major> tensor{{1, 2, 3}, {4, 5, 6}};
  Eigen::Tensor<double, 2> eigen_tensor(2, 3);
  eigen_tensor.setValues({{1, 2, 3}, {4, 5, 6}});
  CHECK(largest_difference(start(eigen_tensor), flat) == 0);
  CHECK(start(flat)(1, 0) == 4);
  CHECK(largest_difference(start(nested), flat) == 0);
  CHECK(largest_difference(start(matrix), flat) == 0);
  CHECK(largest_difference(start(Eigen::VectorXd::LinSpaced(6, 1, 6)), flat) == 0);
  CHECK(largest_difference(start(tensor), flat) == 0);
  CHECK(largest_difference(start(start(flat) + 0.0), flat) == 0);

  check_error([&] { return start(std::vector<double>(5)); }, {"5 values", "(2, 3)"});
  check_error([&] { return start(Eigen::MatrixXd{matrix.transpose()}); },
              {"3 values along axis 0"});
  check_error([&] { return start(xt::xtensor<double, 3>{{{1.0}}}); }, {"3 axes"});
  check_error([&] { return start(std::vector<std::vector<int>>{{1, 2, 3}, {4, 5}}); },
              {"2 values along axis 1"});
  check_error([&] { return start(not_a_number); }, {"initial value", "nan"});
  check_error([&] { return start([](Point<2>) { return infinite; }); },
              {"initial value at (0.25", "inf"});
  check_error(
      [] {
        return Stepper{Forward{}, closed_rod(2, unit, 0), TimeStep{0.1}, 1e60, Precision<float>{}};
      },
      {"precision", "1e+60"});
}

TEST_CASE("a field is a read-only view that follows the run") {
  Stepper stepper{Forward{}, closed_rod(2, unit, 8), TimeStep{0.125}, 0};
  auto view = stepper.field();
  static_assert(!std::is_assignable_v<decltype(view(0)), double>);
  for (int n = 1; n <= 3; ++n) {
    stepper.step();
    CHECK(view(1) == n);
    CHECK(view.data() == stepper.field().data());
  }
  CHECK(xt::sum(view * 2)() == 12);
  auto writable = xt::zeros_like(view);
  writable += view;
  CHECK(writable(0) == 3);
}

TEST_CASE("bad requests to a stepper are refused") {
  const auto rod = closed_rod(2, unit, 3);
  Stepper stepper{Backward{}, rod, TimeStep{1}, 0, StartTime{5}};
  check_error([&] { stepper.advance(-1); }, {"number of steps", "-1"});
  check_error([&] { stepper.advance_to(4); }, {"4 s is before", "5 s"});
  check_error([&] { stepper.advance_to(not_a_number); }, {"end time", "nan"});
  check_error([&] { stepper.advance_to(1e300); }, {"lost in the rounding"});
  check_error([&] { return stepper.measure(TemperatureAt{1.01}); },
              {"(1.01)", "outside", "0 to 1"});
  check_error([&] { return stepper.measure(TemperatureAt{not_a_number}); }, {"nan", "outside"});
  check_error([&] { return stepper.measure(HeatFlowInto{Face::y_low}); }, {"no face y_low"});
  check_error([&] { return stepper.energy_balance(); }, {"TrackEnergy"});
  check_error([&] { return steady_state(rod); }, {"no unique steady state", "is 3"});
  check_error([] { return Stepper{Backward{}, plate(1 << 20, 1 << 20), TimeStep{1}, 0}; },
              {"out of memory"});
  CHECK(stepper.time() == 5);
  CHECK(stepper.measure(TemperatureAt{0.1 * 3 / 0.3}) == 0);
}

TEST_CASE("an end time far inside one step is still reached by stepping") {
  Stepper stepper{Backward{}, closed_rod(1, unit, 1), TimeStep{1e15}, 0};
  stepper.advance_to(100);
  CHECK(stepper.field()(0) == within(100, 1e-12));
}
