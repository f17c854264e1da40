#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"
#include "support/random_body.hpp"

using namespace calor;
using namespace test;

namespace {

Eigen::VectorXd random_field(Random& random, Eigen::Index size) {
  Eigen::VectorXd field(size);
  for (double& value : field) value = random.between(-1, 1);
  return field;
}

/// Three steps against the theta method on the dense matrix, and the energy balance.
template <class Scheme, class Body>
void check_against_dense(const Body& body, Random& random, double theta, double step) {
  Eigen::VectorXd field = random_field(random, body.size);
  Stepper stepper{Scheme{}, body.model(), TimeStep{step}, field, TrackEnergy{}};
  for (int n = 0; n < 3; ++n) {
    const auto now = body.dense(n * step);
    auto next = body.dense((n + 1) * step);
    next.matrix *= theta * step;
    next.matrix.diagonal().array() += 1;
    field += (1 - theta) * step * (now.inputs - now.matrix * field) + theta * step * next.inputs;
    field = next.matrix.llt().solve(field).eval();
  }
  stepper.advance(3);
  CHECK(largest_difference(stepper.field(), field) < 1e-12);
  const EnergyBalance energy = stepper.energy_balance();
  CHECK(energy.stored == within(energy.supplied(), 1e-12));
}

}  // namespace

TEST_CASE_TEMPLATE("on random bodies", Body, RandomBody<false>, RandomBody<true, false>,
                   RandomBody<false, false, true>) {
  Random random{7};
  constexpr std::size_t most = Body::dimension == 3 ? 4 : 7;
  SUBCASE("steps and the steady state match dense algebra, and the energy balance closes") {
    for (int trial = 0; trial < 20; ++trial) {
      CAPTURE(trial);
      const Body body{random, most, 1};
      const double stable = std::min(1.0, max_stable_step(Forward{}, body.model()));
      check_against_dense<Forward>(body, random, 0, 0.9 * stable);
      check_against_dense<CrankNicolson>(body, random, 0.5, random.log_between(1e-3, 1));
      const auto dense = body.dense(0.7);
      if (dense.matrix.sum() > 1e-9) {
        const Eigen::VectorXd settled = dense.matrix.llt().solve(dense.inputs);
        CHECK(largest_difference(steady_state(body.model(), 0.7).field(), settled) <
              1e-10 * settled.norm());
      } else {
        check_error([&] { return steady_state(body.model()); }, {"no unique steady state"});
      }
    }
  }
  SUBCASE("a run just below the limit is bounded, and one just above it blows up") {
    for (int trial = 0; trial < 10; ++trial) {
      CAPTURE(trial);
      const Body body{random, most, 0};
      const double limit = max_stable_step(Forward{}, body.model());
      if (limit == infinite) continue;
      const Eigen::VectorXd start = random_field(random, body.size);
      const auto growth = [&](double step) {
        Stepper stepper{Forward{}, body.model(), TimeStep{step}, start, AllowUnstable{}};
        stepper.advance(1500);
        return Eigen::Map<const Eigen::VectorXd>{stepper.field().data(), body.size}.norm() /
               start.norm();
      };
      CHECK(growth(0.995 * limit) <= 1);
      CHECK(growth(1.005 * limit) > 100);
      check_error([&] { return Stepper{Forward{}, body.model(), TimeStep{1.000001 * limit}, 0}; },
                  {"unstable"});
    }
  }
  SUBCASE("one hot cell makes a new extreme only above the reported step") {
    for (int trial = 0; trial < 10; ++trial) {
      CAPTURE(trial);
      const Body body{random, most, 0};
      const auto coldest = [&](auto scheme, double share) {
        const double limit =
            stability(scheme, body.model(), TimeStep{1}).max_step_without_new_extremes;
        double least = 0;
        for (Eigen::Index hot = 0; hot < body.size; ++hot) {
          Stepper stepper{scheme, body.model(), TimeStep{share * limit},
                          Eigen::VectorXd{Eigen::VectorXd::Unit(body.size, hot)}, AllowUnstable{}};
          stepper.step();
          least = std::min(least, *std::ranges::min_element(stepper.field().storage()));
        }
        return least;
      };
      if (max_stable_step(Forward{}, body.model()) == infinite) continue;
      CHECK(coldest(Forward{}, 1) > -1e-14);
      CHECK(coldest(Forward{}, 1.001) == within(-0.001, 1e-12));
      CHECK(coldest(CrankNicolson{}, 1) > -1e-14);
    }
  }
}
