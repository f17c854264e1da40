// Against LAPACK and Boost.Odeint, and against Python packages if CALOR_PEERS_PYTHON names an
// interpreter that has them.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <boost/numeric/odeint/stepper/adams_bashforth.hpp>
#include <boost/numeric/odeint/stepper/euler.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

#include "held_box.hpp"
#include "python_peer.hpp"
#include "race.hpp"

// NOLINTBEGIN(readability-identifier-naming): LAPACK's names
extern "C" void dpttrf_(const int* n, double* d, double* e, int* info);
extern "C" void dpttrs_(const int* n, const int* columns, const double* d, const double* e,
                        double* b, const int* stride, int* info);
// NOLINTEND(readability-identifier-naming)

namespace bench {
namespace {

using namespace calor;
using Values = std::vector<double>;

double gap_between(const double* first, const Values& second) {
  double worst = 0;
  for (const double value : second)
    worst = std::max(worst, std::isnan(value) ? 1e300 : std::abs(*first++ - value));
  return worst;
}

/// Backward steps on held bars, each factored once and stored one after another.
struct LapackBars {
  int cells;
  Values fourier;
  Values diagonal;
  Values beside;
  Values field;

  LapackBars(int count, const Values& numbers) : cells{count}, fourier{numbers} {
    const auto size = static_cast<std::size_t>(count);
    for (const double number : numbers) {
      diagonal.insert(diagonal.end(), size, 1 + 2 * number);
      beside.insert(beside.end(), size, -number);
      int info = 0;
      dpttrf_(&cells, &diagonal[diagonal.size() - size], &beside[beside.size() - size], &info);
    }
    field.assign(diagonal.size(), initial);
  }

  void step() {
    const auto size = static_cast<std::size_t>(cells);
    constexpr int columns = 1;
    for (std::size_t bar = 0, at = 0; bar < fourier.size(); ++bar, at += size) {
      field[at] += fourier[bar] * wall;
      field[at + size - 1] += fourier[bar] * wall;
      int info = 0;
      dpttrs_(&cells, &columns, &diagonal[at], &beside[at], &field[at], &cells, &info);
    }
  }
};

Sides line_sides(int cells) {
  const int steps = size(2000000 / cells, 1);
  const auto ours = std::make_shared<Stepper<Backward, decltype(held_box<1>(1))>>(
      Backward{}, held_box<1>(cells), TimeStep{5}, initial);
  const auto theirs = std::make_shared<LapackBars>(cells, Values{5});
  return {[=] {
            for (int i = 0; i < steps; ++i) ours->step();
          },
          [=] {
            for (int i = 0; i < steps; ++i) theirs->step();
          },
          [=] { return gap_between(ours->field().data(), theirs->field); }};
}

/// A round is 20 steps: single ones, or one call of `advance`.
Sides batch_sides(bool advances) {
  Values fourier(static_cast<std::size_t>(size(10000, 20)));
  std::vector<decltype(held_box<1>(1))> bars;
  for (double& number : fourier) {
    number = 0.1 + 1e-4 * static_cast<double>(bars.size());
    bars.emplace_back(Grid{Axis{32.0, 32}}, Material{number, 1, 1},
                      Ends{HeldNode{wall}, HeldNode{wall}});
  }
  const auto ours = std::make_shared<BatchStepper<Backward, decltype(held_box<1>(1))>>(
      Backward{}, bars, TimeStep{1}, initial);
  const auto theirs = std::make_shared<LapackBars>(32, fourier);
  return {[=] {
            for (int i = 0; i < (advances ? 1 : 20); ++i) ours->advance(advances ? 20 : 1);
          },
          [=] {
            for (int i = 0; i < 20; ++i) theirs->step();
          },
          [=] {
            double worst = 0;
            for (std::size_t bar = 0; bar < ours->size(); ++bar) {
              const auto field = ours->field(bar);
              worst = std::max(
                  worst, gap_between(&theirs->field[32 * bar], Values(field.begin(), field.end())));
            }
            return worst;
          }};
}

/// A unit cube from 0 with its faces held at 1, for its slowest time constant.
struct HeatedCube {
  int cells = size(64, 8);
  double duration = 1 / (3 * std::pow(2 * cells * std::sin(std::numbers::pi / (2 * cells)), 2));
  double longest_forward_step = 1 / (6.0 * cells * cells);

  /// It builds the model and the stepper too.
  [[nodiscard]] auto by_calor() const {
    const Axis side{1.0, cells};
    const Ends held{Temperature{1}, Temperature{1}};
    Stepper stepper{Exponential{}, Conduction{Grid{side, side, side}, unit, held, held, held},
                    TimeStep{duration}, 0};
    stepper.step();
    return stepper;
  }

  template <class Method>
  [[nodiscard]] Values by_odeint(int steps) const {
    const std::ptrdiff_t n = cells;
    const auto scale = static_cast<double>(n * n);
    const Values ones(static_cast<std::size_t>(n), 1);
    const auto rates = [&](const Values& state, Values& result, double) {
      for (std::ptrdiff_t row = 0; row < n * n; ++row) {
        const double* __restrict in = state.data() + row * n;
        double* __restrict out = result.data() + row * n;
        // A held face is a neighbour at 1, and one more share of the difference from it.
        double faces = 0;
        const auto beside = [&](bool is_face, std::ptrdiff_t offset) {
          faces += is_face ? 1 : 0;
          return is_face ? ones.data() : in + offset;
        };
        const std::array rows{beside(row < n, -n * n), beside(row >= n * n - n, n * n),
                              beside(row % n == 0, -n), beside(row % n == n - 1, n)};
        const auto at = [&](std::ptrdiff_t k, double along) {
          return scale * (rows[0][k] + rows[1][k] + rows[2][k] + rows[3][k] + along + faces -
                          (6 + faces) * in[k]);
        };
#pragma omp simd
        for (std::ptrdiff_t k = 1; k < n - 1; ++k) out[k] = at(k, in[k - 1] + in[k + 1]);
        out[0] = at(0, 2 - in[0] + in[1]);
        out[n - 1] = at(n - 1, 2 - in[n - 1] + in[n - 2]);
      }
    };
    Values state(static_cast<std::size_t>(n * n * n));
    Method method;
    for (int step = 0; step < steps; ++step) method.do_step(rates, state, 0.0, duration / steps);
    return state;
  }
};

/// `limit` is the method's stable step over forward Euler's. Each gets the fewest steps that meet
/// 1e-4.
template <class Method>
Sides odeint_sides(double limit) {
  const HeatedCube cube;
  const auto field = std::make_shared<Values>();
  const auto exact = std::make_shared<decltype(cube.by_calor())>(cube.by_calor());
  auto steps = static_cast<int>(1.02 * cube.duration / (limit * cube.longest_forward_step)) + 1;
  for (double error = 1; error > 1e-4;) {
    error = gap_between(exact->field().data(), cube.by_odeint<Method>(steps));
    if (error > 1e-4) steps = static_cast<int>(steps * std::min(1.02 * error / 1e-4, 2.0)) + 1;
  }
  return {[=] { *exact = cube.by_calor(); }, [=] { *field = cube.by_odeint<Method>(steps); },
          [=] { return gap_between(exact->field().data(), *field); }};
}

/// Runs benchmarks/peers.py once, and gives that time in every round.
Sides python_sides(const std::string& peer, int cells, int steps, double step,
                   const std::function<void()>& ours,
                   const std::function<const double*()>& our_field) {
  const PeerRun run = run_python("peers.py", {}, peer, cells, steps, step);
  return {ours, [] {}, [=] { return gap_between(our_field(), run.values); },
          [=] { return run.seconds; }};
}

Sides devito_sides() {
  using Box = Stepper<Forward, decltype(held_box<3>(1))>;
  const auto timed = std::make_shared<Box>(Forward{}, held_box<3>(256), TimeStep{0.15}, initial);
  const auto checked = std::make_shared<Box>(*timed);
  checked->advance(96);
  return python_sides(
      "devito", 256, 96, 0.15, [=] { timed->advance(96); },
      [=] { return checked->field().data(); });
}

Sides python_cube_sides(const std::string& peer, int steps) {
  const HeatedCube cube;
  const auto exact = std::make_shared<decltype(cube.by_calor())>(cube.by_calor());
  return python_sides(
      peer, cube.cells, steps, cube.duration / steps, [=] { *exact = cube.by_calor(); },
      [=] { return exact->field().data(); });
}

}  // namespace

void add_peers() {
  namespace odeint = boost::numeric::odeint;
  for (const int cells : {1000, 100000}) {
    add({"backward step, " + std::to_string(cells) + " cells", "LAPACK dpttrs", 51, 1, 1e-8,
         [=] { return line_sides(cells); }});
  }
  add({"10^4 bars of 32 cells, step()", "LAPACK dpttrs", 21, 1, 1e-10,
       [] { return batch_sides(false); }});
  add({"10^4 bars of 32 cells, advance(20)", "LAPACK dpttrs", 21, 1, 1e-10,
       [] { return batch_sides(true); }});
  const std::string cube = "64^3 cube for one time constant";
  add({cube, "Odeint euler", 5, 1, 1e-4, [] { return odeint_sides<odeint::euler<Values>>(1); }});
  add({cube, "Odeint adams_bashforth<2>", 5, 1, 1e-4,
       [] { return odeint_sides<odeint::adams_bashforth<2, Values>>(0.5); }});
  add({cube, "Odeint runge_kutta4", 5, 1, 1e-4,
       [] { return odeint_sides<odeint::runge_kutta4<Values>>(1.39); }});
  if (!has_python_peers()) return;
  add({cube, "py-pde", 5, 1, 1e-4, [] { return python_cube_sides("py_pde", 3900); }});
  add({cube, "FiPy", 5, 1, 1e-4, [] { return python_cube_sides("fipy", 60); }});
  add({"advance(96), 256^3", "Devito", 3, 1, 1e-6, devito_sides});
}

}  // namespace bench
