#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include <calor/network/axis_operators.hpp>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

TEST_CASE(
    "the bar of the fractional paper has its printed matrices, polynomials, poles and zeros") {
  const LadderSystem bar = paper_bar(5);
  const Eigen::MatrixXd printed{
      {-2, 1, 0, 0, 0}, {1, -2, 1, 0, 0}, {0, 1, -2, 1, 0}, {0, 0, 1, -2, 1}, {0, 0, 0, 1, -1}};
  CHECK(distance(bar.A(), printed) == 0);
  CHECK(distance(Eigen::MatrixXd{bar.sparse_A()}, printed) == 0);
  CHECK(largest_difference(bar.B(), std::array{1, 0, 0, 0, 0}) == 0);
  CHECK(largest_difference(bar.C(), std::array{1, 0, 0, 0, 0}) == 0);
  CHECK(bar.D()(0, 0) == 0);
  CHECK(largest_difference(polynomials(bar).numerator, std::array{1, 7, 15, 10, 1}) < 1e-13);
  CHECK(largest_difference(polynomials(bar).denominator, std::array{1, 9, 28, 35, 15, 1}) < 1e-13);
  const std::array printed_poles{-0.081, -0.6903, -1.7154, -2.8308, -3.6825};
  const std::array printed_zeros{-0.1206, -1.0, -2.3473, -3.5321};
  for (std::size_t i = 0; i < 5; ++i) CHECK(poles(bar)[i] == within(printed_poles[i], 5e-5));
  for (std::size_t i = 0; i < 4; ++i) CHECK(zeros(bar)[i] == within(printed_zeros[i], 5e-5));
  CHECK(interlaces(bar));
}

TEST_CASE("a long bar's poles and zeros follow the closed form") {
  const auto check = [](const Roots& roots, std::size_t count) {
    REQUIRE(roots.size() == count);
    for (std::size_t i = 0; i < count; ++i) {
      const double angle =
          static_cast<double>(2 * i + 1) * std::numbers::pi / static_cast<double>(4 * count + 2);
      CHECK(roots[i] == relative(-4 * std::pow(std::sin(angle), 2), 1e-13));
    }
  };
  check(poles(paper_bar(100)), 100);
  check(zeros(paper_bar(100)), 99);
}

TEST_CASE("poles of 10000 cells whose layers differ by a million keep ten digits") {
  // The references come from the textbook Sturm sequence in 60-digit arithmetic.
  const auto wall =
      layered_bar({Layer{0.1, {1e3, 1e3, 1e3}, 5000}, Layer{0.1, {1e-3, 1e3, 1e3}, 5000}},
                  Ends{Flux{0}, Temperature{0}});
  const detail::Ladder ladder =
      detail::layered_operator(*detail::assembled(wall).network).axes[2].chain;
  for (const auto& [mode, rate] : {std::pair{0U, 7.4017375194441e-08},
                                   {1U, 1.1734854820535e-06},
                                   {2500U, 4.9937182352165e+00},
                                   {5003U, 1.0000023787030e+01},
                                   {9999U, 9.9999990130396e+06}}) {
    CHECK(detail::ladder_eigenvalues(ladder, mode, mode + 1)[0] == relative(rate, 1e-10));
  }
}

TEST_CASE("no zeros are invented from one end to the far cell") {
  const Conduction bar{Grid{Axis{1.0, 20}}, unit, Ends{HeldNode{0}, HeldNode{0}}};
  const LadderSystem system =
      state_space(bar, TemperatureAt{0.975}, TemperatureAt{0.025}, TemperatureAt{0.475});
  for (const auto& [output, input] : {std::array{0, 0}, {1, 1}}) {
    CHECK(zeros(system, output, input).empty());
    CHECK(zeros(dense_twin(system), output, input).empty());
    CHECK(dc_gain(system)(output, input) == relative(1.0 / 21, 1e-14));
    CHECK_FALSE(interlaces(system, output, input));
  }
  CHECK(zeros(system, 2, 0).size() == 10);
}

TEST_CASE("on random walls, the poles and zeros of every channel give back its gain") {
  Random random{10};
  for (int trial = 0; trial < 25; ++trial) {
    const LadderSystem system = state_space(
        random_wall(random, 4), TemperatureAt{random.between(0, 1)}, TemperatureAt{0},
        TemperatureAt{1}, HeatFlowInto{Face::x_low}, HeatFlowInto{Face::x_high}, MeanTemperature{});
    const DenseSystem twin = dense_twin(system);
    CAPTURE(trial);
    const Roots own = poles(system);
    const Roots dense = poles(twin);
    for (std::size_t i = 0; i < own.size(); ++i) CHECK(own[i] == relative(dense[i], 1e-10));
    for (Eigen::Index channel = 0; channel < 18; ++channel) {
      CAPTURE(channel);
      const Eigen::Index output = channel / 3;
      const Eigen::Index input = channel % 3;
      const Polynomials ratio = polynomials(system, output, input);
      CHECK(zeros(twin, output, input).size() + 1 == ratio.numerator.size());
      for (const double omega : {0.0, 3.0, 200.0}) {
        const auto at = [&](const std::vector<double>& coefficients) {
          std::complex<double> sum = 0;
          for (const double coefficient : coefficients)
            sum = sum * std::complex<double>{0, omega} + coefficient;
          return sum;
        };
        CHECK(at(ratio.numerator) / at(ratio.denominator) ==
              relative(frequency_response(twin, omega)(output, input), 1e-9));
      }
    }
  }
}

TEST_CASE("a heated slab's zeros include the modes that its symmetry hides") {
  const auto slab = held_wall({Layer{1.0, unit, 40}}).with_source(0);
  const LadderSystem system = state_space(slab, MeanTemperature{});
  const Roots found = zeros(system, 0, 2);
  const Roots dense = zeros(dense_twin(system), 0, 2);
  REQUIRE(found.size() == 39);
  for (std::size_t i = 0; i < found.size(); ++i) CHECK(found[i] == relative(dense[i], 1e-10));
}

TEST_CASE("a badly scaled companion matrix keeps its poles and zeros") {
  // (s + 20) / ((s + 1e-3)(s + 1)(s + 1e5))
  const DenseSystem system = state_space(
      Eigen::MatrixXd{{0, 1, 0}, {0, 0, 1}, {-100, -100100.001, -100001.001}},
      Eigen::Vector3d{0, 0, 1}, Eigen::RowVector3d{20, 1, 0}, Eigen::MatrixXd::Zero(1, 1));
  CHECK(poles(system)[0] == relative(-1e-3, 1e-9));
  CHECK(poles(system)[2] == relative(-1e5, 1e-9));
  REQUIRE(zeros(system).size() == 1);
  CHECK(zeros(system)[0] == relative(-20, 1e-12));
}

TEST_CASE("bad requests about a system are refused") {
  const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
  check_error([&] { return state_space(one, Eigen::MatrixXd::Ones(2, 1), one, one); },
              {"do not fit", "B 2 by 1"});
  check_error([&] { return state_space(one, one, one * infinite, one); },
              {"matrix C", "not finite"});
  check_error([] { return zeros(paper_bar(3), 1, 0); }, {"no output 1", "1 outputs"});
  check_error([] { return polynomials(paper_bar(31)); }, {"31 states", "reduce"});
  check_error([] { return paper_bar(20000).A(); }, {"20000 by 20000", "sparse_A"});
  check_error([&] { return zeros(state_space(one, one, 0 * one, 0 * one)); }, {"does not depend"});
}

TEST_CASE("double zeros are found") {
  // The mean after a flux is (1 - 1 / cos(N theta)) / s, which touches zero at theta = 2 pi m / N.
  const Conduction bar{Grid{Axis{40.0, 40}}, unit, Ends{Flux{0}, Temperature{0}}};
  const Roots found = zeros(state_space(bar, MeanTemperature{}));
  REQUIRE(found.size() == 39);
  for (std::size_t i = 0; i < 38; ++i) {
    const std::size_t wave = i / 2 + 1;
    CHECK(found[i] ==
          relative(-4 * std::pow(std::sin(std::numbers::pi * static_cast<double>(wave) / 40), 2),
                   1e-10));
  }
}
