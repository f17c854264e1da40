#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <vector>

#include "support/systems.hpp"

using namespace calor;
using namespace test;

namespace {

constexpr Material copper{400, 8900, 385};
constexpr Material glass{1, 2500, 800};

/// 20 nm of copper on 0.02 m of glass, 12 cells across. The probe is on the film.
NetworkSystem coated_plate(double h) {
  std::vector<double> edges{0, 5e-9, 10e-9, 15e-9};
  for (int i = 0; i <= 30; ++i) edges.push_back(20e-9 + 0.02 * i / 30);
  const auto material = [](Point<2> p) { return p[0] < 20e-9 ? copper : glass; };
  const Conduction plate{Grid{GradedAxis{edges}, Axis{0.1, sized(12, 2)}}, material,
                         Ends{Flux{0}, Convection{h, 0}}, Ends{Insulated{}, Insulated{}}};
  return state_space(plate, TemperatureAt{0, 0.05});
}

LadderSystem coated_bar() {
  return state_space(layered_bar({Layer{20e-9, copper, 4}, Layer{0.02, glass, 30}},
                                 Ends{Flux{0}, Convection{10, 0}}),
                     TemperatureAt{0});
}

template <class System>
void check_within_bound(const System& system, const ReducedSystem& reduced) {
  for (const double omega : Band{1e-7, 1e15}.frequencies(45)) {
    CHECK(distance(frequency_response(reduced, omega), frequency_response(system, omega)) <=
          reduced.error_bound());
  }
}

DenseSystem single_channel(const Eigen::MatrixXd& a, const Eigen::VectorXd& b,
                           const Eigen::RowVectorXd& c) {
  return state_space(a, b, c, Eigen::MatrixXd::Zero(1, 1));
}

}  // namespace

TEST_CASE("a thin film on a plate is the same film on a bar") {
  const NetworkSystem plate = coated_plate(10);
  const LadderSystem bar = coated_bar();
  constexpr double resistance = 20e-9 / 400 + 0.02 + 0.1;
  CHECK(dc_gain(plate)(0, 0) == relative(resistance, 1e-13));
  CHECK(poles(plate)[0] == relative(poles(bar)[0], 1e-11));
  const ReducedSystem reduced = reduce(plate, Tolerance{1e-9});
  CHECK(dc_gain(reduced)(0, 0) == relative(resistance, 1e-12));
  check_within_bound(bar, reduced);
  const std::vector times{0.0, 1e-12, 1e-6, 1.0, 1e3, 1e5};
  const Eigen::MatrixXd rises = response(plate, times, Eigen::MatrixXd::Ones(6, 2));
  for (std::size_t k = 1; k < times.size(); ++k)
    CHECK(rises(static_cast<Eigen::Index>(k), 0) ==
          relative(step_response(bar, times[k]).sum(), 1e-7));
  CHECK(to_foster(plate).time_constants.back() == relative(-1.0 / poles(bar)[0], 1e-11));
  CHECK(dc_gain(state_space(to_foster(plate)))(0, 0) == relative(resistance, 1e-11));
  const SampledSystem sampled = discretize(plate, TimeStep{1e-9});
  CHECK(dc_gain(sampled)(0, 0) == relative(resistance, 1e-11));
  CHECK(sampled.settled_state(Eigen::Vector2d{0, 1})[7] == relative(1, 1e-10));
}

TEST_CASE("a floating film keeps its integrator") {
  const NetworkSystem plate = coated_plate(0);
  CHECK(poles(plate)[0] == 0.0);
  check_error([&] { return dc_gain(plate); }, {"pole at 0"});
  const ReducedSystem reduced = reduce(plate, Tolerance{1e-8});
  CHECK(poles(reduced)[0] == 0.0);
  // Long after the start, a flux heats the whole capacity, and the face leads by L / (3 k).
  const double capacity = 20e-9 * 8900 * 385 + 0.02 * 2500 * 800;
  CHECK(step_response(reduced, 2e5)(0, 0) - step_response(reduced, 1e5)(0, 0) ==
        relative(1e5 / capacity, 1e-10));
  CHECK(response(plate, {0, 1e5}, Eigen::MatrixXd::Ones(2, 2))(1, 0) ==
        within(1e5 / capacity + 0.02 / 3, 1e-5));
}

TEST_CASE("a dense copy that has lost a body's slow modes is refused") {
  const DenseSystem twin = dense_twin(coated_bar());
  const auto stiffer = layered_bar({Layer{1e-10, copper, 4}, Layer{0.02, glass, 5}},
                                   Ends{Flux{0}, Convection{10, 0}});
  const DenseSystem lost = dense_twin(state_space(stiffer, TemperatureAt{0}));
  check_error([&] { return dc_gain(lost); }, {"rounding decides"});
  check_error([&] { return poles(lost); }, {"rounding decides"});
  check_error([&] { return step_response(lost, 1e4); }, {"rounding decides"});
  check_error([&] { return reduce(lost, 3); }, {"rounding"});
  CHECK(frequency_response(twin, 1e6)(0, 0) ==
        relative(frequency_response(coated_bar(), 1e6)(0, 0), 1e-8));
}

TEST_CASE("a steeply graded layer reduces within its bound") {
  const auto layer =
      layered_bar({Layer{0.1, steel, 200, 1e4}}, Ends{Temperature{0}, Convection{5, 0}});
  const LadderSystem system = state_space(layer, HeatFlowInto{Face::x_low});
  CHECK(dc_gain(system)(0, 0) == relative(1 / (0.1 / 35 + 0.2), 1e-13));
  for (const int order : {5, 40, 200}) check_within_bound(system, reduce(system, order));
  const ReducedSystem reduced = reduce(system, Tolerance{0.005});
  check_within_bound(system, reduced);
  // The reduced model is as stiff, and dense.
  CHECK(poles(reduced)[0] == relative(poles(system)[0], 1e-3));
  CHECK(step_response(reduced, 1e3)(0, 0) == within(step_response(system, 1e3)(0, 0), 0.01));
  CHECK(dc_gain(state_space(to_foster(reduced)))(0, 0) == relative(dc_gain(system)(0, 0), 1e-5));
}

TEST_CASE("a sampled bar has its true zeros, or an error") {
  const auto sampled = [](int cells, double period) {
    const Conduction bar{Grid{Axis{0.1, cells}}, steel, Ends{Temperature{0}, Insulated{}}};
    return discretize(state_space(bar, TemperatureAt{0.1}), TimeStep{period});
  };
  // From mpmath, with 80 digits.
  const std::array wanted{-0.00084622664216, -0.021704802504, -0.10824026186,
                          -0.32454285125,    -0.81822006578,  -2.0628213893,
                          -6.1848843647,     -30.843022025,   -791.09533585};
  const Roots found = zeros(sampled(10, 1));
  REQUIRE(found.size() == 9);
  for (std::size_t i = 0; i < 9; ++i) CHECK(found[i] == relative(wanted[i], 1e-6));
  check_error([&] { return zeros(sampled(120, 0.01)); }, {"rounding decides"});
}

TEST_CASE("a tiny feedthrough adds a fast zero and leaves the slow ones") {
  // (s + 2) / ((s + 1) (s + 3)) + d has zeros within about d of -2 and, relatively, of -1 / d.
  for (const double d : {1e-9, 1e-17, 1e-30}) {
    const Roots found = zeros(state_space(Foster{{d, 0.5, 0.5 / 3}, {0.0, 1.0, 1.0 / 3}}));
    REQUIRE(found.size() == 2);
    CHECK(found[0] == relative(-2, 1e-8));
    CHECK(found[1] == relative(-1 / d, 1e-8));
  }
}

TEST_CASE("a large network's poles are those of its closed form") {
  // A floating ring of equal cells.
  constexpr std::size_t size = 310;
  detail::SparseNetwork ring{std::vector<double>(size, 1.0), std::vector<double>(size), {}};
  for (std::size_t cell = 0; cell < size; ++cell)
    ring.links.push_back({cell, (cell + 1) % size, 1});
  const Roots found = poles(NetworkSystem{ring, {size, {}, {}, detail::Matrix::Zero(1, 1)}});
  REQUIRE(found.size() == size);
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t waves = (i + 1) / 2;
    const double sine = std::sin(std::numbers::pi * static_cast<double>(waves) / size);
    CHECK(found[i] == relative(-4 * sine * sine, 1e-12));
  }
}

TEST_CASE("a companion form gives back its Foster network") {
  const auto check = [](const Foster& network) {
    const std::size_t size = network.resistances.size();
    const auto order = static_cast<Eigen::Index>(size);
    // The coefficients, lowest first, of the product of s + 1 / tau over all the terms but one.
    const auto product_without = [&](std::size_t left_out) {
      Eigen::RowVectorXd product = Eigen::RowVectorXd::Unit(order + 1, 0);
      for (std::size_t i = 0; i < size; ++i) {
        for (Eigen::Index k = order; i != left_out && k >= 0; --k)
          product[k] = product[k] / network.time_constants[i] + (k > 0 ? product[k - 1] : 0);
      }
      return Eigen::RowVectorXd{product.head(order)};
    };
    Eigen::MatrixXd a = Eigen::MatrixXd::Zero(order, order);
    a.diagonal(1).setOnes();
    a.row(order - 1) = -product_without(size);
    Eigen::RowVectorXd c = Eigen::RowVectorXd::Zero(order);
    for (std::size_t i = 0; i < size; ++i)
      c += network.resistances[i] / network.time_constants[i] * product_without(i);
    const Foster found = to_foster(single_channel(a, Eigen::VectorXd::Unit(order, order - 1), c));
    REQUIRE(found.resistances.size() == size);
    for (std::size_t i = 0; i < size; ++i) {
      CHECK(found.resistances[i] == relative(network.resistances[i], 1e-8));
      CHECK(found.time_constants[i] == relative(network.time_constants[i], 1e-9));
    }
  };
  check({{0.0027, 0.02157, 0.03201, 0.04445}, {0.0005, 0.0049, 0.0351, 0.0566}});
  check({{0.01, 0.02, 0.3, 0.1, 2, 0.5}, {1e-9, 1e-6, 1e-3, 1, 1e3, 1e5}});
  const auto lags = [](double damping) {
    return single_channel(Eigen::MatrixXd{{0, 1}, {-1, -2 * damping}}, Eigen::Vector2d{0, 1},
                          Eigen::RowVector2d{1, 0});
  };
  for (const double damping : {0.5, 1.0})
    check_error([&] { return to_foster(lags(damping)); }, {"real, distinct"});
}

TEST_CASE("a repeated time in a response is a jump") {
  const Foster network{{0.5, 3.0}, {0.0, 20.0}};
  const auto check = [](const auto& system) {
    const Eigen::MatrixXd rises =
        response(system, {0, 60, 60, 120}, Eigen::Vector4d{0, 0, 100, 100});
    CHECK(rises(1, 0) == 0);
    CHECK(rises(2, 0) == relative(50, 1e-13));
    CHECK(rises(3, 0) == relative(50 - 300 * std::expm1(-3.0), 1e-13));
    check_error([&] { return response(system, {0, 1, 1, 1}, Eigen::Vector4d{0, 1, 2, 3}); },
                {"third at 1"});
  };
  check(state_space(network));
  check(state_space(to_cauer(network)));
}

TEST_CASE("a sweep over a full matrix agrees with its modes") {
  // Lags behind a reflection, which fills A.
  constexpr Eigen::Index size = 41;
  const Eigen::VectorXd rates = Eigen::VectorXd::LinSpaced(size, 1, 400);
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(size);
  const Eigen::MatrixXd turn = Eigen::MatrixXd::Identity(size, size).array() - 2.0 / size;
  const Eigen::MatrixXd scaled = rates.asDiagonal() * turn;
  const Bode plot = bode(single_channel(-turn.lazyProduct(scaled), ones, ones.transpose()),
                         Band{0.01, 1e5}.frequencies(30));
  for (std::size_t i = 0; i < plot.omega.size(); ++i) {
    std::complex<double> gain = 0;
    for (const double rate : rates) gain += 1.0 / std::complex<double>{rate, plot.omega[i]};
    CHECK(plot.magnitude_db[i] == within(20 * std::log10(std::abs(gain)), 1e-10));
    CHECK(plot.phase_degrees[i] == within(std::arg(gain) * 180 / std::numbers::pi, 1e-9));
  }
}

TEST_CASE("a network is solved at a negative s that cancels a pivot") {
  // Three unit cells in a row, tied at one end. At these s an end cell's pivot is 0.
  const NetworkSystem chain{{{1, 1, 1}, {2, 0, 0}, {{0, 1, 1}, {1, 2, 1}}},
                            {3, {{2, 0, 1.0}}, {{0, 2, 1.0}}, detail::Matrix::Zero(1, 1)}};
  for (const double s : {-1.0, -3.0}) {
    const double minor = (s + 3) * (s + 2) - 1;
    CHECK(chain.transfer(s)(0, 0) == relative(minor / ((s + 1) * minor - (s + 3)), 1e-9));
  }
}

TEST_CASE("a user's own system type has all the analyses") {
  struct Lag {
    static int states() { return 1; }
    static int inputs() { return 1; }
    static int outputs() { return 1; }
    static Eigen::Matrix<double, 1, 1> A() { return Eigen::Matrix<double, 1, 1>{-2.0}; }
    static Eigen::Matrix<double, 1, 1> B() { return Eigen::Matrix<double, 1, 1>{6.0}; }
    static auto C() { return Eigen::MatrixXd::Ones(1, 1); }
    static auto D() { return Eigen::MatrixXd::Zero(1, 1); }
    static auto transfer(std::complex<double> s) {
      return Eigen::MatrixXcd::Constant(1, 1, 6.0 / (s + 2.0));
    }
  };
  CHECK(dc_gain(Lag{})(0, 0) == 3);
  CHECK(poles(Lag{})[0] == -2.0);
  CHECK(dc_gain(reduce(Lag{}, 1))(0, 0) == relative(3, 1e-14));
  CHECK(poles(discretize(Lag{}, TimeStep{1}))[0] == relative(std::exp(-2.0), 1e-14));
  CHECK(step_response(Lag{}, 1)(0, 0) == relative(-3 * std::expm1(-2.0), 1e-14));
  CHECK(to_foster(Lag{}).resistances[0] == relative(3, 1e-14));
}
