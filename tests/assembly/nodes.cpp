// Temperatures that are no cells: lumped masses, stirred fluids and links.

#include <calor/analysis.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "support/checks.hpp"
#include "support/coupled.hpp"

using namespace calor;
using namespace test;

TEST_CASE("a node in perfect contact with a slab follows the series solution") {
  Assembly<2> parts;
  parts.add_solid("slab", unit_square, unit);
  parts.add_node("bath", over_square, HeatCapacity{1}, Film{1e9});
  Stepper run{TrBdf2{}, parts.mesh(even_cells(1, 200)), Tolerance{2e-5},
              ByPart{{"slab", 0.0}, {"bath", 1.0}}, TrackEnergy{}};
  for (const auto& [time, expected] :
       {std::pair{0.01, 0.896457}, {0.1, 0.723580}, {0.5, 0.541767}}) {
    run.advance_to(time);
    CHECK(run.measure(TemperatureOf{"bath"}) == within(expected, 5e-5));
  }
  CHECK(run.measure(MeanTemperatureOf{"bath"}) == within(0.541767, 5e-5));
  CHECK(run.energy_balance().stored == within(0, 1e-7));
}

TEST_CASE("nodes that store no heat are in balance at once, with every scheme") {
  // The board conducts well enough to be lumped, and is one cell so that explicit steps are long.
  const Body<2> body = two_resistor_package(lumped(3)).mesh(even_cells(1, 1));
  const double tie = 0.5 + 1.0 / 34;
  const auto junction_at = [](double board, double watts) {
    return (watts + board / 10) / (0.1 + 1.0 / 24);
  };
  const double board = 5 * 24.0 / 34 / tie * (1 - std::exp(-tie * 2 / 3));
  const auto check = [&](auto run, double tolerance) {
    CHECK(run.measure(TemperatureOf{"junction"}) == within(junction_at(0, 5), 1e-5));
    run.advance_to(2);
    CHECK(run.measure(TemperatureOf{"junction"}) == within(junction_at(board, 5), tolerance));
    CHECK(run.measure(HeatFlowFrom{"junction"}) == within(5, 1e-5));
    run.set_input(1, 0.0);
    CHECK(run.measure(TemperatureOf{"junction"}) == within(junction_at(board, 0), tolerance));
  };
  check(Stepper{Forward{}, body, TimeStep{0.002}, 0.0}, 1e-3);
  check(Stepper{CrankNicolson{}, body, TimeStep{0.02}, 0.0}, 1e-5);
  check(Stepper{TrBdf2{}, body, Tolerance{1e-4}, 0.0}, 1e-4);
  check(Stepper{TrBdf2{}, body, TimeStep{0.02}, 0.0, Precision<float>{}}, 1e-4);
  const VariableMaterial same{Samples{{0, 100}, {1e7, 1e7}}, 1.0, Samples{{0, 100}, {3, 3}}};
  const Body<2> nonlinear = two_resistor_package(same).mesh(even_cells(1, 1));
  check(Stepper{Forward{}, nonlinear, TimeStep{0.002}, 0.0}, 1e-3);
  check(Stepper{CrankNicolson{}, nonlinear, TimeStep{0.02}, 0.0}, 1e-5);
  CHECK(stability(Backward{}, body, TimeStep{1}).slowest_decay_rate == relative(tie / 3, 1e-5));
  CHECK(max_stable_step(Forward{}, body) <= 2 * 3 / tie);
  CHECK(max_stable_step(Forward{}, body) > 3 / tie / 2);
  CHECK(steady_state(body).measure(HeatFlowFrom{"air"}) == within(-5, 1e-7));
}

TEST_CASE(
    "the air between two walls puts its films in series, on either side of each solver's size") {
  for (const int cells : {6, 18}) {
    for (const double h : {1e-3, 7.0, 1e6}) {
      CAPTURE(cells);
      CAPTURE(h);
      Assembly<3> parts;
      parts.add_space("hot", Box<3>{{-1, 0, 0}, {0, 1, 1}}, Temperature{30.0});
      parts.add_space("cold", Box<3>{{1, 0, 0}, {2, 1, 1}}, Temperature{0.0});
      parts.add_solid("walls", Box<3>{{0, 0, 0}, {1, 1, 1}}, conducting(2));
      parts.add_node("air", Box<3>{{1.0 / 3, 0, 0}, {0.5, 1, 1}}, HeatCapacity{0}, Film{h});
      const Axis axis{1, cells};
      const auto settled = steady_state(parts.mesh(Grid{axis, axis, axis}));
      const double flow = 30 / (5.0 / 12 + 2 / h);
      CHECK(settled.measure(HeatFlowFrom{"hot"}) == relative(flow, 1e-7));
      CHECK(settled.measure(TemperatureOf{"air"}) == within(flow * (0.25 + 1 / h), 1e-7));
      CHECK(settled.measure(TemperatureAt{0.5, 0.4, 0.4}) == within(flow / 4, 1e-7));
      CHECK(settled.measure(HighestTemperatureOf{"air"}) == within(30 - flow / 6, 1e-7));
    }
  }
}

TEST_CASE("a node whose heater outruns its link has no steady state") {
  const auto settled_with = [](double watts_per_kelvin) {
    Assembly<2> parts;
    parts.add_solid("block", unit_square, lumped(1));
    parts.add_node("bath", over_square, HeatCapacity{1}, Film{100.0});
    parts.add_space("air", Box<2>{{5, 5}, {6, 6}}, Temperature{0.0});
    parts.add_link("bath", "air", Conductance{1});
    parts.add_heater("block", OfTemperature{[=](double t) { return 1 + watts_per_kelvin * t; }});
    return steady_state(parts.mesh(even_cells(2, 2))).measure(MeanTemperature{});
  };
  CHECK(settled_with(0.5) == relative(1 / (1 / 1.01 - 0.5), 1e-6));
  check_error([&] { return settled_with(2); }, {"run"});
}

TEST_CASE("mistakes with nodes name the part") {
  const auto refused = [](void (*change)(Assembly<2>&),
                          std::initializer_list<std::string_view> words) {
    check_error(
        [&] {
          Assembly<2> parts = two_resistor_package(unit);
          change(parts);
          return steady_state(parts.mesh(even_cells(2, 2)));
        },
        words);
  };
  refused([](Assembly<2>& parts) { parts.add_link("case", "sink", Conductance{1}); },
          {"no part \"sink\""});
  refused([](Assembly<2>& parts) { parts.add_link("board", "air", Conductance{1}); },
          {"\"board\"", "neither is a node"});
  refused([](Assembly<2>& parts) { parts.add_node("lost", HeatCapacity{1}); },
          {"nothing ties \"lost\""});
  refused(
      [](Assembly<2>& parts) {
        parts.add_node("one", HeatCapacity{0});
        parts.add_node("two", HeatCapacity{0});
        parts.add_link("one", "two", Conductance{1});
      },
      {"nothing ties"});
  refused(
      [](Assembly<2>& parts) {
        parts.add_node("one", HeatCapacity{1});
        parts.add_node("two", HeatCapacity{0});
        parts.add_link("one", "two", Conductance{1});
      },
      {"no steady state", "\"one\""});
  const Body<2> body = washed_plate(unit, 1).mesh(even_cells(4, 4));
  const auto settled = steady_state(body);
  check_error([&] { return settled.measure(TemperatureOf{"water"}); },
              {"\"water\" is a channel", "OutletOf"});
  check_error([&] { return settled.measure(OutletOf{"plate"}); }, {"\"plate\" is a solid"});
  check_error([&] { return settled.measure(MeanTemperatureOf{"sensor"}); },
              {"\"sensor\"", "TemperatureOf"});
  check_error(
      [&] {
        return Stepper{TrBdf2{}, body, TimeStep{1},
                       ByPart{{"plate", 1.0}, {"chip", 1.0}, {"water", 1.0}}};
      },
      {"\"sensor\"", "ByPart"});
  check_error([&] { return Stepper{TrBdf2{}, body, TimeStep{1}, std::vector<double>(16)}; },
              {"\"water\"", "only cells"});
  check_error([&] { return decay_rates(body, 1); }, {"nodes or channels"});
}

TEST_CASE("a link, a film or a flow that drowns the rest is right or is refused by name") {
  const auto plate = [] {
    Assembly<2> parts;
    parts.add_solid("plate", unit_square, lumped(1));
    parts.add_space("air", Box<2>{{0, -1}, {1, 0}}, Convection{1.0, 20.0});
    return parts;
  };
  const auto mean_of = [](const Assembly<2>& parts) {
    return steady_state(parts.mesh(even_cells(3, 3))).measure(MeanTemperatureOf{"plate"});
  };
  const auto linked = [&](const char* other, double conductance) {
    Assembly<2> parts = plate();
    parts.add_node("chip", HeatCapacity{0});
    parts.add_link("chip", "plate", Conductance{1});
    parts.add_link("chip", other, Conductance{conductance});
    parts.add_heater("chip", 10.0);
    return mean_of(parts);
  };
  CHECK(linked("plate", 1e11) == within(30, 1e-3));
  check_error([&] { return linked("plate", 1e16); }, {"link of \"chip\" and \"plate\"", "at most"});
  check_error([&] { return linked("air", 1e16); }, {"link of \"chip\" and \"air\""});

  Assembly<2> bath = plate();
  bath.add_node("bath", over_square, HeatCapacity{1}, Film{1e30});
  bath.add_heater("bath", OfTemperature{[](double temperature) { return 40 - temperature; }});
  CHECK(mean_of(bath) == within(30, 1e-3));

  Assembly<2> through = plate();
  through.add_channel("water", over_square, along_top, Stream{1e20, 1}, Film{1.0}, Inlets{40.0});
  CHECK(mean_of(through) == within(30, 1e-3));
  Assembly<2> loop = plate();
  loop.add_node("tank", HeatCapacity{1});
  loop.add_channel("water", over_square, along_top, Stream{1e16, 1}, Film{1.0},
                   Inlets{TemperatureOf{"tank"}});
  loop.set_outlet("water", "tank");
  check_error([&] { return mean_of(loop); }, {"flow of \"water\""});
}

TEST_CASE("the nodes' incomplete factors miss by no more than they may") {
  constexpr std::uint32_t count = 1010;  // Fewer are factored exactly.
  constexpr std::uint32_t reach = 30;
  for (const double kept : {0.2, 0.999}) {
    std::vector<double> ground(count);
    std::vector<detail::OneWayLink> links;
    for (std::uint32_t to = 0; to < count; ++to) {
      for (std::uint32_t from = to - std::min(to, reach); from < std::min(to + reach + 1, count);
           ++from) {
        if (from == to) continue;
        links.push_back({to, from, std::pow(std::abs(1.0 * to - from), -3)});
        ground[to] += links.back().strength / kept;
      }
    }
    const auto wave = [](std::size_t i) { return std::cos(0.03 * static_cast<double>(i)); };
    for (const double miss : {0.1, 1e-3, 0.0}) {
      std::vector<double> field(count);
      for (std::size_t i = 0; i < count; ++i) field[i] = ground[i] * wave(i);
      for (const auto& [to, from, strength] : links) field[to] -= strength * wave(from);
      detail::NodeFactors factors;
      factors.rebuild({0, count}, ground.data(), links, miss);
      factors.solve(field.data());
      double worst = 0;
      for (std::size_t i = 0; i < count; ++i) worst = std::max(worst, std::abs(field[i] - wave(i)));
      CHECK(worst <= miss + 1e-11);
    }
  }
}
