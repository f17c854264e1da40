// Bars as systems.

#include <calor/systems.hpp>

#include <benchmark/benchmark.h>
#include <Eigen/SparseLU>

#include <algorithm>
#include <array>
#include <complex>
#include <memory>
#include <string>
#include <vector>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

auto two_layers(int cells, double contrast) {
  return layered_bar(
      {Layer{0.1, {contrast, 1e3, 1e3}, cells / 2}, Layer{0.1, {1, 1e3, 1e3}, cells / 2}},
      Ends{Flux{0}, Convection{10, 0}});
}

/// A round is 200 frequencies, with two inputs and two outputs.
Sides frequency_sides() {
  using Sparse = Eigen::SparseMatrix<std::complex<double>>;
  const LadderSystem system =
      state_space(two_layers(1000, 10), TemperatureAt{0}, HeatFlowInto{Face::x_high});
  const std::vector<double> omegas = Band{1e-6, 1e-1}.frequencies(200);
  struct State {
    Sparse shifted;
    // A tridiagonal matrix needs no reordering, so this is SparseLU's fastest setting.
    Eigen::SparseLU<Sparse, Eigen::NaturalOrdering<int>> factors;
    Eigen::MatrixXcd ours = Eigen::MatrixXcd::Zero(2, 2);
    Eigen::MatrixXcd theirs = Eigen::MatrixXcd::Zero(2, 2);
  };
  const auto state = std::make_shared<State>();
  state->shifted = -system.sparse_A().cast<std::complex<double>>();
  state->factors.analyzePattern(state->shifted);
  const Eigen::VectorXcd diagonal = state->shifted.diagonal();
  const Eigen::MatrixXcd b = system.B();
  const Sparse c = system.sparse_C().cast<std::complex<double>>();
  const Eigen::MatrixXcd d = system.D();
  return {[=] {
            for (const double omega : omegas) state->ours += frequency_response(system, omega);
          },
          [=] {
            for (const double omega : omegas) {
              state->shifted.diagonal() = diagonal.array() + std::complex<double>{0, omega};
              state->factors.factorize(state->shifted);
              state->theirs += c * Eigen::MatrixXcd{state->factors.solve(b)} + d;
            }
          },
          [=] { return (state->ours - state->theirs).norm() / state->theirs.norm(); }};
}

/// The textbook update on plain arrays, laid out so that the compiler can vectorise it. An
/// incremental one holds A - I.
template <class Real, std::size_t States, bool IsIncremental>
struct HandModel {
  alignas(64) Real a[States][States];
  Real b[2][States];
  Real c[States];
  Real d[2];
  alignas(64) Real x[States];

  Real step(Real first, Real second) {
    Real y = d[0] * first + d[1] * second;
    for (std::size_t j = 0; j < States; ++j) y += c[j] * x[j];
    Real next[States];
#pragma omp simd
    for (std::size_t i = 0; i < States; ++i) {
      Real sum = b[0][i] * first + b[1][i] * second;
#pragma GCC unroll 16
      for (std::size_t j = 0; j < States; ++j) sum += a[j][i] * x[j];
      next[i] = IsIncremental ? x[i] + sum : sum;
    }
    std::copy_n(next, States, x);
    return y;
  }
};

/// The wall's time constant is 9 hours. A sample a second makes calor's `float` model incremental.
template <class Real, std::size_t States, int Seconds = 600, bool PeerIsIncremental = false>
Sides fixed_sides() {
  const SampledSystem sampled =
      discretize(state_space(two_layers(States, 10), TemperatureAt{0}), TimeStep{Seconds});
  // Both sides start on a cache line, so that neither is favoured by where the heap puts it.
  struct State {
    alignas(64) FixedSystem<Real, States, 2, 1> model;
    alignas(64) std::array<Real, States> cells{};
    HandModel<Real, States, PeerIsIncremental> hand{};
    std::array<Real, 2> last{};
  };
  const auto state = std::make_shared<State>(State{to_fixed<Real, States, 2, 1>(sampled)});
  const auto copy = [](const Eigen::MatrixXd& matrix, void* to) {
    std::ranges::transform(matrix.reshaped(), static_cast<Real*>(to),
                           [](double x) { return static_cast<Real>(x); });
  };
  copy(PeerIsIncremental ? sampled.increments().A() : sampled.A(), &state->hand.a);
  copy(sampled.B(), &state->hand.b);
  copy(sampled.C(), &state->hand.c);
  copy(sampled.D(), &state->hand.d);
  // As in a controller, each step starts from memory and its output is used.
  const auto round = [state](std::size_t side, auto step) {
    return [=] {
      State& now = *state;
      for (int k = 0; k < 50000; ++k) {
        now.last[side] = step(now, static_cast<Real>(k % 64));
        benchmark::DoNotOptimize(&now);
      }
    };
  };
  return {round(0, [](State& now, Real flux) { return now.model.step(now.cells, {flux, 20})[0]; }),
          round(1, [](State& now, Real flux) { return now.hand.step(flux, 20); }),
          [=] { return std::abs(static_cast<double>(state->last[0] / state->last[1]) - 1); }};
}

void all_poles_and_zeros(benchmark::State& state) {
  const LadderSystem system = state_space(two_layers(size(10000, 100), 1e6), TemperatureAt{0});
  for ([[maybe_unused]] auto round : state) {
    benchmark::DoNotOptimize(poles(system));
    benchmark::DoNotOptimize(zeros(system));
  }
}

}  // namespace

void add_systems() {
  add({"frequency response, 1000 cells", "Eigen SparseLU", 21, 1, 1e-8, frequency_sides});
  const auto add_fixed = [](const std::string& model, const char* peer, double tolerance,
                            Sides (*sides)()) {
    add({"fixed step, " + model, peer, 201, 1, tolerance, sides});
  };
  const char* const hand = "hand-written step";
  add_fixed("2 doubles", hand, 1e-9, fixed_sides<double, 2>);
  add_fixed("4 doubles", hand, 1e-9, fixed_sides<double, 4>);
  add_fixed("16 doubles", hand, 1e-9, fixed_sides<double, 16>);
  add_fixed("4 floats", hand, 1e-4, fixed_sides<float, 4>);
  add_fixed("8 floats", hand, 1e-4, fixed_sides<float, 8>);
  add_fixed("4 floats, incremental", "hand-written increment", 1e-4,
            fixed_sides<float, 4, 1, true>);
  // What the increment costs. This peer's slow pole is wrong, so it is only near calor's answer.
  add_fixed("4 floats, incremental", hand, 1e-2, fixed_sides<float, 4, 1>);
  benchmark::RegisterBenchmark("all poles and zeros, 10^4 cells", all_poles_and_zeros)
      ->Iterations(1)
      ->UseRealTime()
      ->Unit(benchmark::kSecond);
}

}  // namespace bench
