// Probes on a uniform box, flows and means have tuned paths. Their plain twin lists the terms
// through the view of any network.

#include <calor/network/probes/linear_readings.hpp>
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
    const detail::Window& window = body.network->box().window;
    const detail::Snapshot state{field.data(), body.inputs.data(), 3};
    detail::Measurement terms{&window, &state};
    detail::emit_terms(detail::LinearView{body.network.get()},
                       detail::query_of(model.grid(), probe), window.block(), terms);
    const double plain = terms.sum.value();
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
      point[axis] = model.grid().axis(axis).edge(0) + share * model.grid().axis(axis).length();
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

TEST_CASE(
    "flows and means of graded, curved, layered and patched bodies are the sums of their terms") {
  Random random{22};
  const GradedAxis graded{{0.2, 0.200001, 0.21, 0.5, 1.2}};
  const auto cooled = Convection{40.0, [](double t) { return 2 * t; }} + Flux{-30.0};
  const auto mixed = [](Point<2> p) { return Material{p[0] * p[1] < 0.3 ? 1e-3 : 1e3, 1, 1}; };
  const Patch lamp{Point<1>{0.205}, Point<1>{0.61}, Temperature{9.0}, cooled};
  const Flux sloping{[](double t, Point<2> p) { return t + 7 * p[0] - p[1]; }};
  compare_views_of(Conduction{Grid{Cylindrical{}, graded, graded}, mixed, Ends{lamp, cooled},
                              Ends{cooled + sloping, lamp}},
                   random);
  compare_views_of(Conduction{Grid{graded, Axis{1.0, 3}, graded}, unit, Ends{Insulated{}, cooled},
                              Periodic{}, Ends{Temperature{1.0}, cooled}},
                   random);
  compare_views_of(
      layered_bar({Contact{0.1}, Layer{1e-6, Material{1e-2, 1, 1}, 1}, Layer{0.5, unit, 4, 3.0}},
                  Ends{Temperature{1.0}, cooled}),
      random);
}
