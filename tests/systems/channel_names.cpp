#include <calor/systems.hpp>
#include <calor/systems/bodies/legend_of.hpp>

#include <cstddef>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

TEST_CASE("channels with one name are numbered, past the numbers that are taken") {
  std::vector<detail::Channel> channels;
  for (const char* name : {"a", "a 3", "a", "a", "a 2", "b", "a"}) channels.push_back({name, "K"});
  detail::number_repeats(channels);
  std::string names;
  for (const detail::Channel& channel : channels) names += channel.name + ",";
  CHECK(names == "a,a 3,a 2,a 4,a 2 2,b,a 5,");
}

TEST_CASE("thousands of box probes cost in proportion") {
  Assembly<2> parts;
  parts.add_space("air", Box<2>{{0, -1}, {1, 0}}, Convection{10.0, 0.0});
  // Each try of a name this long allocates, so the heap counts the tries.
  const std::string name = "a plate with a name that is long";
  parts.add_solid(name, Box<2>{{0, 0}, {1, 1}}, unit);
  const Body<2> body = parts.mesh(Grid{Axis{1, 10}, Axis{1, 10}});
  const auto allocations_for = [&](std::size_t count) {
    const std::vector probes(count, MeanTemperatureOf{name, Box<2>{{0.1, 0.1}, {0.3, 0.2}}});
    const std::size_t before = allocations().count;
    const NetworkSystem system = state_space(body, probes);
    CHECK(detail::Access::legend_of(system).outputs().back().name ==
          "T(" + name + ") " + std::to_string(count));
    return allocations().count - before;
  };
  CHECK(allocations_for(3000) <= 11 * allocations_for(300));
}
