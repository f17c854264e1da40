// A reduced or compact model keeps its bound, against the body's own system.

#include <calor/systems.hpp>

#include <cstddef>
#include <string>
#include <vector>

#include "laws/probed_bodies.hpp"
#include "support/checks.hpp"
#include "support/modules.hpp"

using namespace calor;
using namespace test;

namespace {

/// Random, so that they are not those at which a model was checked.
std::vector<double> random_omegas(Random& random) {
  std::vector<double> omegas{0};
  for (double decade = 1e-2; decade < 1e6; decade *= 10)
    omegas.push_back(random.log_between(decade, 10 * decade));
  return omegas;
}

template <class System>
void check_reductions_of(Random& random, const System& system) {
  const std::vector<double> omegas = random_omegas(random);
  const double tolerance = random.log_between(1e-6, 1e-1);
  CAPTURE(tolerance);
  const ReducedSystem relative_model = reduce(system, Relative{tolerance});
  const double bound = relative_model.relative_error_bound().value_or(infinite);
  CHECK(bound <= tolerance);
  constexpr double rounding = 1e-11;  // of the gains that are compared
  CHECK(relative_gap(relative_model, system, omegas) <= bound + rounding);

  const double largest_gain = dc_gain(system).cwiseAbs().maxCoeff();
  const ReducedSystem model = reduce(system, Tolerance{tolerance * largest_gain});
  CHECK(model.error_bound() <= tolerance * largest_gain);
  for (const double omega : omegas)
    CHECK(largest_gain_gap(model, system, omega) <= model.error_bound() + rounding * largest_gain);
}

}  // namespace

TEST_CASE("a reduced model keeps its bound") {
  for_each_seeded_body(
      2, /*with_large=*/false,
      []<class Model>(Random& random, const Model& model, const auto& parts) {
        if (detail::assembled(model).network->has_spots()) return;
        std::vector<MeanTemperatureOf> means;
        for (std::size_t i = 0; i < parts.size(); i += 2) {
          if (parts[i] != "sensor") means.emplace_back(parts[i]);
        }
        const HeatFlowInto flow{Face::x_high};
        if constexpr (Model::is_linear) {
          if (detail::assembled(model).network->form != detail::Form::nonlinear)
            return check_reductions_of(random, state_space(model, MeanTemperature{}, flow, means));
        }
        check_reductions_of(random,
                            state_space(model, About{350.0}, MeanTemperature{}, flow, means));
      });
}

TEST_CASE("a compact model keeps its bound at each h, against a body that is built with that h") {
  for (unsigned seed = 0; seed < seeds(2); ++seed) {
    CAPTURE(seed);
    const auto plate_with = [&](double h) {
      Random of_shape{seed};
      return random_plate(of_shape, unit, Convection{h, 300.0}).mesh(Grading{0.05, 0.06});
    };
    Random random{seed};
    const double low = random.log_between(0.1, 10);  // k over a cell's width is 20
    const double high = low * random.log_between(sized(1e3, 10.0), sized(1e5, 30.0));
    const double tolerance = random.log_between(sized(1e-4, 1e-2), 3e-2);
    const MeanTemperatureOf insert{"insert"};
    const MeanTemperatureOf wall{"bore"};
    const HeatFlowFrom taken{"bore"};
    const auto family = compact_model(plate_with(7), Relative{tolerance},
                                      {FilmRange{"bore", low, high}}, insert, wall, taken);
    CHECK(family.relative_error_bound() <= tolerance);
    for (const double h :
         {low, high, random.log_between(low, high), random.log_between(low, high)}) {
      CAPTURE(h);
      CHECK(relative_gap(family.system({h}), state_space(plate_with(h), insert, wall, taken),
                         random_omegas(random)) <= family.relative_error_bound());
    }
  }
}
