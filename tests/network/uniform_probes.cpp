// Probes on a uniform box have a view of their own, whose plain twin is that of any network.

#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

template <class Model>
void compare_views_of(const Model& model, Random& random) {
  constexpr std::size_t dimension = Model::dimension;
  const Stepper stepper{Backward{}, model, TimeStep{1},
                        [&](Point<dimension>) { return random.between(-5, 5); }, StartTime{3}};
  const auto field = stepper.field();
  const detail::Assembled body = detail::assembled(model);
  const auto compare = [&](const auto& probe) {
    const double plain =
        detail::measure_linear<void>(*body.network, {field.data(), body.inputs.data(), 3},
                                     detail::query_of(model.grid(), probe));
    CHECK(stepper.measure(probe) == within(plain, 1e-12 * (1 + std::abs(plain))));
  };
  compare(MeanTemperature{});
  for (std::size_t face = 0; face < 2 * dimension; ++face)
    compare(HeatFlowInto{static_cast<Face>(face)});
  for (int trial = 0; trial < 100; ++trial) {
    Point<dimension> point{};
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const double share = random.count(0, 1) == 0 ? random.between(0, 1)
                                                   : static_cast<double>(random.count(0, 2)) / 2;
      point[axis] = share * model.grid().axis(axis).length();
    }
    compare(TemperatureAt<dimension>{point});
  }
}

}  // namespace

TEST_CASE("probes on a uniform box read what they read on any network") {
  Random random{21};
  const auto sloping = [](double t, auto point) { return t + 7 * point[0] - point.back(); };
  const auto cooled = Convection{40.0, [](double t) { return 2 * t; }} + Flux{-30.0};
  for (const std::size_t cells : {1U, 2U, 5U}) {
    const Axis first{0.3, cells};
    compare_views_of(Conduction{Grid{first}, Material{3, 1, 1}, Ends{HeldNode{4.0}, cooled}},
                     random);
    compare_views_of(
        Conduction{Grid{first, Axis{2.0, 3}, Axis{0.01, cells}},
                   AnisotropicMaterial{{1e-2, 1, 1e2}, 1, 1},
                   Ends{Temperature{[=](double t, Point<3> p) { return sloping(t, p); }}, cooled},
                   Periodic{}, Ends{Insulated{}, Temperature{1.0}}},
        random);
    compare_views_of(
        Conduction{Grid{Axis{1.0, 4}, first}, Material{3, 1, 1}, Ends{cooled, Insulated{}},
                   Ends{Flux{[=](double t, Point<2> p) { return sloping(t, p); }}, HeldNode{4.0}}},
        random);
  }
}
