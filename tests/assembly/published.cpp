// The published values were read from public pages that quote them. More are in
// examples/verification.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <array>
#include <cmath>

#include "support/checks.hpp"
#include "support/parts.hpp"

using namespace calor;
using namespace test;

TEST_CASE("an I-beam with a hot patch warms as in NIST's verification") {
  constexpr Material mild{45, 7850, 600};
  Assembly<3> beam;
  beam.add_solid("steel", Box<3>{{-0.02, -0.2, 0.08}, {0.02, 0.2, 0.36}}, mild);
  beam.extend("steel", Box<3>{{-0.2, -0.2, 0.02}, {0.2, 0.2, 0.08}});
  beam.extend("steel", Box<3>{{-0.2, -0.2, 0.36}, {0.2, 0.2, 0.42}});
  beam.add_space("patch", Box<3>{{0.2, 0, 0.02}, {0.3, 0.2, 0.08}}, Temperature{800});
  const std::array probes{TemperatureAt{0.145, 0.095, 0.08}, TemperatureAt{0.095, -0.005, 0.08},
                          TemperatureAt{0.195, -0.195, 0.08}, TemperatureAt{0.025, -0.195, 0.08}};
  Stepper stepper{TrBdf2{}, beam.mesh(Grading{sized(0.004, 0.02), sized(0.03, 0.08), 1.5}),
                  TimeStep{250}, 20};
  for (const auto& [time, published] : {std::pair{1000.0, std::array{530.9, 239.1, 86.6, 41.1}},
                                        {3500.0, std::array{613.0, 381.8, 273.0, 171.7}}}) {
    stepper.advance_to(time);
    const std::vector<double> readings = stepper.measure(probes);
    for (std::size_t i = 0; i < probes.size(); ++i)
      CHECK(readings[i] == within(published[i], sized(12.0, 30.0)));
  }
}

TEST_CASE("the slowest mode of the L shape converges at an order of 4/3") {
  Assembly<2> shape;
  shape.add_space("held", all_around, Temperature{0});
  shape.add_solid("ell", Box<2>{{-1, -1}, {1, 1}}, unit);
  shape.extend("held", Box<2>{{0, 0}, {1, 1}});
  const auto error = [&](double width) {
    return decay_rates(shape.mesh(Grading{width, width}), 1)[0] - 9.6397238440219;
  };
  const double width = sized(1.0 / 32, 1.0 / 12);
  const double fine = error(width / 2);
  CHECK(std::log2(error(width) / fine) == within(4.0 / 3, 0.2));
  CHECK(std::abs(fine) < sized(0.011, 0.05));
}
