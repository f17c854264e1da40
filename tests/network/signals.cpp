#include <calor/model.hpp>
#include <calor/network/signals.hpp>

#include <cstddef>
#include <vector>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("an h and a law of the temperature are no inputs, and each source in a list is one") {
  const auto check_count = [](const auto& body, std::size_t expected) {
    CHECK(detail::inputs_in(body) == expected);
  };
  const auto wind = [](double time) { return 5 + time; };
  const OfTemperature law{[](double temperature) { return -temperature; }};
  const Conduction plate{
      Grid{Axis{1.0, 4}, Axis{1.0, 4}}, unit,
      Ends{Convection{wind, 300.0} + Radiation{0.9, 300.0}, Flux{law}},
      Ends{Patch{Point<1>{0.0}, Point<1>{0.5}, Temperature{300.0}, Flux{wind}}, Insulated{}}};
  check_count(plate, 4);
  const std::vector heaters(3, Within{Point<2>{0, 0}, Point<2>{0.5, 0.5}, 1.0});
  check_count(plate.with_source(law, wind, Exchange{2.0, 300.0}, heaters), 9);
  check_count(Conduction{Grid{Axis{1.0, 4}}, unit, Periodic{}}, 0);
}
