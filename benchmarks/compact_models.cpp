// What the systems of a large body cost, and what a compact model saves.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "power_module.hpp"
#include "python_peer.hpp"
#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

PowerModule six_dies(double finest) { return power_module(3, 2, size(1, 0) == 1 ? finest : 0.02); }

/// `gains(system)` gives the static gains.
template <class Gains>
Sides against_steady_solves(double finest, const Gains& gains) {
  const PowerModule inverter = six_dies(finest);
  const auto first_die = std::make_shared<std::array<double, 2>>();
  return {[=] {
            const Eigen::MatrixXd found = gains(state_space(inverter.body, inverter.dies));
            (*first_die)[0] = 40 * found(0, 0) + 50 * found.row(0).tail(6).sum();
          },
          [=] {
            for (int input = 0; input < 7; ++input)
              (*first_die)[1] = steady_state(inverter.body).measure(inverter.dies[0]);
          },
          [=] { return std::abs((*first_die)[0] - (*first_die)[1]); }};
}

/// Both on the grid of the fifty.
Sides many_heaters() {
  const auto reduction = [](const PowerModule& inverter) {
    return [=] {
      static_cast<void>(reduce(state_space(inverter.body, inverter.dies), Relative{1e-3}));
    };
  };
  const double finest = size(1, 0) == 1 ? 0.001 : 0.02;
  const int columns = size(10, 2);
  const int rows = size(5, 1);
  return {reduction(power_module(columns, rows, finest)),
          reduction(power_module(columns, rows, finest, size(5, 1))), [] { return 0.0; }};
}

/// Two seconds after the dies are switched on, in steps of 10 ms.
Sides compact_run() {
  const PowerModule inverter = six_dies(0.001);
  const SampledSystem sampled =
      discretize(reduce(state_space(inverter.body, inverter.dies), Relative{1e-3}), TimeStep{0.01});
  Eigen::MatrixXd inputs = Eigen::MatrixXd::Constant(201, 7, 50);
  inputs.col(0).setZero();
  const auto first_die = std::make_shared<std::array<double, 2>>();
  return {[=] { (*first_die)[0] = 40 + response(sampled, inputs)(200, 0); },
          [=] {
            Stepper full{TrBdf2{}, inverter.body, TimeStep{0.01}, 40};
            full.advance(200);
            (*first_die)[1] = full.measure(inverter.dies[0]);
          },
          [=] { return std::abs((*first_die)[0] - (*first_die)[1]); }};
}

Sides other_film() {
  const PowerModule inverter = six_dies(0.001);
  const auto family =
      compact_model(inverter.body, Relative{5e-3}, {FilmRange{"coolant", 300, 3e4}}, inverter.dies);
  const auto chosen = std::make_shared<DenseSystem>(family.system({300}));
  const auto gains = std::make_shared<Eigen::MatrixXd>();
  return {[=] { *chosen = family.system({800}); },
          [=] {
            *gains = dc_gain(state_space(inverter.body.with_film("coolant", 800), inverter.dies));
          },
          [=] { return std::abs(dc_gain(*chosen)(0, 1) / (*gains)(0, 1) - 1); }};
}

/// The dies' impedances in 30 states. The difference is calor's largest error over pyMOR's.
Sides against_pymor() {
  constexpr Eigen::Index order = 30;
  const PowerModule inverter = six_dies(0.0021);
  const auto heating = [=] {
    return channels_of(state_space(inverter.body, inverter.dies), {0, 1, 2, 3, 4, 5},
                       {1, 2, 3, 4, 5, 6});
  };
  const NetworkSystem full = heating();
  std::vector<double> given;
  for (const Eigen::MatrixXd& matrix : {full.B(), full.C()})
    given.insert(given.end(), matrix.data(), matrix.data() + matrix.size());
  const auto a = full.sparse_A();
  for (Eigen::Index outer = 0; outer < a.outerSize(); ++outer) {
    for (decltype(a)::InnerIterator entry{a, outer}; entry; ++entry)
      given.insert(given.end(), {static_cast<double>(entry.row()), static_cast<double>(entry.col()),
                                 entry.value()});
  }
  const PeerRun run = run_python("pymor_peer.py", given, full.states(), 6, order);
  const auto part = [&](Eigen::Index first, Eigen::Index rows,
                        Eigen::Index columns) -> Eigen::MatrixXd {
    return Eigen::Map<const Eigen::MatrixXd>(run.values.data() + first, rows, columns);
  };
  const DenseSystem theirs = state_space(part(0, order, order), part(order * order, order, 6),
                                         part(order * (order + 6), 6, order), full.D());
  const auto ours = std::make_shared<ReducedSystem>(reduce(heating(), order));
  return {[=] { *ours = reduce(heating(), order); }, [] {},
          [=] {
            std::array<double, 2> errors{};
            for (const double omega : Band{1e-3, 1e8}.frequencies(45)) {
              const Eigen::MatrixXcd truth = frequency_response(full, omega);
              errors[0] = std::max(
                  errors[0], (frequency_response(*ours, omega) - truth).cwiseAbs().maxCoeff());
              errors[1] = std::max(
                  errors[1], (frequency_response(theirs, omega) - truth).cwiseAbs().maxCoeff());
            }
            std::printf("%td cells; largest errors in K/W: calor %.6g, pyMOR %.6g\n", full.states(),
                        errors[0], errors[1]);
            return errors[0] / errors[1];
          },
          [=] { return run.seconds; }};
}

}  // namespace

void add_compact_models() {
  const auto direct = [](const NetworkSystem& system) { return dc_gain(system); };
  const auto reduced = [](const NetworkSystem& system) {
    return dc_gain(reduce(system, Relative{1e-3}));
  };
  for (const auto& [finest, cells] : {std::pair{0.00087, "10^5"}, {0.00034, "10^6"}}) {
    const std::string body = std::string{", six dies in "} + cells + " cells";
    const std::string peer = "a steady solve for each input";
    const int rounds = finest > 5e-4 ? 5 : 1;
    add({"dc_gain" + body, peer, rounds, 1, 1e-6,
         [=, width = finest] { return against_steady_solves(width, direct); }});
    add({"reduce to 1e-3" + body, peer, rounds, 1, 1e-6,
         [=, width = finest] { return against_steady_solves(width, reduced); }});
  }
  add({"reduce, 50 heaters and probes", "itself with 5", 1, 1, 0, many_heaters});
  add({"200 steps of the compact model", "the full body", 3, 1, 0.05, compact_run});
  add({"a compact model at another h", "dc_gain of the full body", 5, 1, 5e-3, other_film});
  if (has_python_peers()) add({"reduce to 30 states", "pyMOR", 5, 1, 1.1, against_pymor});
}

}  // namespace bench
