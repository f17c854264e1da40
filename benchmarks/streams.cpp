// The counterflow exchanger's step response, to 1e-3, against Boost.Odeint on an upwind model.

#include <calor/solve.hpp>
#include <calor/systems/time_response.hpp>

#include <boost/numeric/odeint/integrate/integrate_times.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <memory>
#include <vector>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

/// The front reaches the hot outlet at 10 s.
constexpr std::array times{0.0, 5.0, 15.0, 18.0, 25.0, 35.0, 45.0};
using Outlets = std::array<double, 2 * times.size()>;

auto counterflow(int cells) {
  return heat_exchanger(CounterFlow{}, Axis{5.0, cells}, Stream{2000, 20000}, Stream{3000, 60000},
                        Conductance{4000}, Inlets{1, 0});
}

double error_of(const Outlets& outlets) {
  const ExactStreams exact = exact_system(counterflow(1), Outlet{0}, Outlet{1});
  double worst = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const Eigen::MatrixXd steps = step_response(exact, times[i]);
    worst = std::max({worst, std::abs(outlets[2 * i] - steps(0, 0)),
                      std::abs(outlets[2 * i + 1] - steps(1, 0))});
  }
  return worst;
}

Outlets by_calor(int cells) {
  const auto plant = counterflow(cells).with_space(VanLeer{});
  Stepper stepper{Heun{}, plant, TimeStep{max_stable_step(Heun{}, plant)}, 0};
  Outlets outlets{};
  for (std::size_t i = 0; i < times.size(); ++i) {
    stepper.advance_to(times[i]);
    outlets[2 * i] = stepper.measure(Outlet{0});
    outlets[2 * i + 1] = stepper.measure(Outlet{1});
  }
  return outlets;
}

Outlets by_odeint(int cells) {
  namespace odeint = boost::numeric::odeint;
  using State = std::vector<double>;
  const auto n = static_cast<std::size_t>(cells);
  const double hot_rate = 0.1 * cells;
  const double cold_rate = 0.05 * cells;
  const auto model = [=](const State& state, State& rates, double) {
    const double* __restrict hot = state.data();
    const double* __restrict cold = hot + n;
    double* __restrict out = rates.data();
    out[0] = hot_rate * (1 - hot[0]) + 0.2 * (cold[0] - hot[0]);
    for (std::size_t i = 1; i < n; ++i)
      out[i] = hot_rate * (hot[i - 1] - hot[i]) + 0.2 * (cold[i] - hot[i]);
    for (std::size_t i = 0; i + 1 < n; ++i)
      out[n + i] = cold_rate * (cold[i + 1] - cold[i]) + (hot[i] - cold[i]) * (1.0 / 15);
    out[2 * n - 1] = -cold_rate * cold[n - 1] + (hot[n - 1] - cold[n - 1]) * (1.0 / 15);
  };
  State state(2 * n);
  Outlets outlets{};
  std::size_t next = 0;
  // Its steps are bound by stability, so a looser tolerance saves nothing.
  odeint::integrate_times(
      odeint::make_dense_output(1e-5, 1e-5, odeint::runge_kutta_dopri5<State>{}), model, state,
      times.begin(), times.end(), 1e-3, [&](const State& now, double) {
        outlets[next++] = now[n - 1];
        outlets[next++] = now[n];
      });
  return outlets;
}

/// Each side gets the coarsest grid, in steps of 10 %, that meets the accuracy.
Sides step_response_sides() {
  const auto cells_for = [](auto solve) {
    int cells = 10;
    while (error_of(solve(cells)) > size(1, 20) * 1e-3) cells += cells / 10;
    return cells;
  };
  const int ours = cells_for(by_calor);
  const int theirs = cells_for(by_odeint);
  std::printf("counterflow: calor needs %d cells, and the upwind model %d\n", ours, theirs);
  const auto outlets = std::make_shared<std::array<Outlets, 2>>();
  return {[=] { (*outlets)[0] = by_calor(ours); }, [=] { (*outlets)[1] = by_odeint(theirs); },
          [=] { return std::max(error_of((*outlets)[0]), error_of((*outlets)[1])) / size(1, 20); }};
}

Sides scaling_sides() {
  const auto stepping = [](int cells) {
    const auto stepper = std::make_shared<Stepper<TrBdf2, decltype(counterflow(1))>>(
        TrBdf2{}, counterflow(cells), TimeStep{0.1}, 0.5);
    return [=] { stepper->advance(20); };
  };
  return {stepping(size(1000, 10)), stepping(size(10000, 100)), [] { return 0.0; }};
}

}  // namespace

void add_streams() {
  add({"counterflow step response to 1e-3", "Boost.Odeint dopri5", 21, 1, 1e-3,
       step_response_sides});
  add({"implicit exchanger step, 1000 cells", "itself on 10^4", 21, 1, 0, scaling_sides});
}

}  // namespace bench
