// A box that is cut into blocks, with couplings between them, gives the one box's answers.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "laws/bodies.hpp"
#include "laws/cut_into_blocks.hpp"
#include "support/checks.hpp"
#include "support/modules.hpp"

using namespace calor;
using namespace test;

namespace {

using NetworkField = detail::Buffer<double>;

struct NamedNetwork {
  laws::Row row;
  detail::Assembled body;
};

/// The laws' bodies, and one whose inputs differ from place to place.
std::vector<NamedNetwork> networks_to_cut() {
  std::vector<NamedNetwork> all;
  laws::for_each_body([&](const laws::Row& row, const auto& make) {
    if ((row.is_large && sized(false, true)) || row.name.find("refined") != std::string::npos)
      return;
    all.push_back({row, detail::assembled(make({.offset = 20, .heating = 300, .pulse = 500}))});
  });
  const auto wavy = [](double time, Point<2> p) {
    return 30 * std::sin(5 * p[0] + 3 * p[1] + time);
  };
  const Conduction tube{Grid{Cylindrical{}, cells_between(0.5, 1, 7), Axis{1, 8}}, unit,
                        Ends{HeldNode{wavy}, Flux{wavy}}, Ends{Insulated{}, Convection{3.0, wavy}}};
  all.push_back({{"a tube that is heated by place"}, detail::assembled(tube.with_source(wavy))});
  return all;
}

bool is_nonlinear(const detail::Assembled& body) {
  return body.network->form == detail::Form::nonlinear;
}

struct SettledNetwork {
  NetworkField field;
  std::size_t iterations = 0;
};

SettledNetwork settled_network(const detail::Assembled& body) {
  NetworkField field(body.network->cells());
  const detail::Settled settled =
      is_nonlinear(body) ? detail::settle_nonlinear(body, detail::preconditioned_solver(), 0, field)
                         : detail::settle_linked(body, 0, field);
  detail::fill_voids(*body.network, field, 0.0);
  return {std::move(field), settled.log.iterations};
}

struct SteppedNetwork {
  NetworkField field;
  detail::EnergyAccount energy;
};

template <class Scheme>
SteppedNetwork stepped_network(const detail::Assembled& body, NetworkField start, double step,
                               std::size_t count) {
  const detail::SharedNetwork& network = body.network;
  detail::Engines<double> engines;
  if (is_nonlinear(body)) {
    engines.implicit_stages =
        detail::nonlinear_engine(network, detail::preconditioned_solver(), start.data());
  } else {
    engines = {detail::linked_engine<double>(network, body.inputs, true),
               detail::iterative_engine<double>(network, detail::preconditioned_solver())};
  }
  const detail::RunSettings settings{.method = &detail::method_of<Scheme>,
                                     .starter = &detail::method_of<Scheme>,
                                     .window = network->share,
                                     .tracks_energy = true,
                                     .may_magnify = network->may_magnify(),
                                     .voids = network->voids};
  detail::RunState<double> state{std::move(start), {0, step}, body.inputs};
  auto run = detail::fixed_run(std::move(engines), settings, state);
  run->advance(state, count);
  const detail::EnergyAccount energy = run->energy(state);
  detail::fill_voids(*network, state.field, 0.0);
  return {std::move(state.field), energy};
}

/// Its outputs do not depend on the order of the states: the heat that it stores, and the mean
/// temperature where each input enters.
template <class System>
System with_outputs(const System& system) {
  const auto& network = detail::Access::structure(system);
  const detail::Wiring& wiring = detail::Access::wiring(system);
  const Eigen::Index inputs = system.inputs();
  detail::Ports ports{system.states(), wiring.b, {}, detail::Matrix::Zero(inputs + 1, inputs)};
  for (const detail::Entry& entry : wiring.b) {
    ports.c.emplace_back(entry.col(), entry.row(),
                         entry.value() * network.capacity[detail::to_size(entry.row())]);
  }
  for (Eigen::Index state = 0; state < system.states(); ++state)
    ports.c.emplace_back(inputs, state, network.capacity[detail::to_size(state)]);
  return {network, std::move(ports)};
}

template <class System>
void check_reduced_blocks(const System& blocks, const System& box) {
  const std::vector<double> omegas{0, 7, 300};
  constexpr double tolerance = 1e-4;
  const ReducedSystem model = reduce(with_outputs(blocks), Relative{tolerance});
  CHECK(relative_gap(model, with_outputs(box), omegas) <= tolerance);
}

}  // namespace

TEST_CASE("blocks settle and step as their one box does") {
  for (const NamedNetwork& each : networks_to_cut()) {
    const detail::Assembled& box = each.body;
    const laws::CutIntoBlocks cut{box, 3};
    const detail::Assembled blocks = cut.body();
    CAPTURE(each.row.name);
    REQUIRE(blocks.network->blocks.size() >= 3);
    constexpr double accuracy = 1e-6;  // K, of some 50: what the solves are accepted at
    CHECK(largest_difference(settled_network(blocks).field,
                             cut.reordered(settled_network(box).field)) < accuracy);

    Random random{25};
    NetworkField start(box.network->cells());
    for (double& cell : start) cell = random.between(20, 70);
    const auto check_steps = [&]<class Scheme>(Scheme, double step, double slack) {
      const SteppedNetwork one = stepped_network<Scheme>(box, start, step, 4);
      const SteppedNetwork many = stepped_network<Scheme>(blocks, cut.reordered(start), step, 4);
      CHECK(largest_difference(many.field, cut.reordered(one.field)) < slack);
      CHECK(many.energy.stored == within(one.energy.stored, slack));
      CHECK(many.energy.supplied.faces == within(one.energy.supplied.faces, slack));
    };
    const double rate = detail::fastest_rate_about(box, start.data(), 0);
    CHECK(detail::fastest_rate_about(blocks, cut.reordered(start).data(), 0) ==
          relative(rate, 0.016));
    check_steps(Forward{}, 0.5 / rate, 1e-11);
    check_steps(Heun{}, 0.5 / rate, 1e-11);
    check_steps(Backward{}, 0.01, accuracy);
    if (each.row.is_large) continue;
    check_steps(CrankNicolson{}, 0.5 / rate, accuracy);
    check_steps(TrBdf2{}, 0.005, accuracy);
  }
}

TEST_CASE("blocks have the slowest rates and the reduced models of their one box") {
  for (const NamedNetwork& each : networks_to_cut()) {
    if (each.row.is_large && each.row.name != "a mixed box with a section of 210") continue;
    const detail::Assembled& box = each.body;
    const laws::CutIntoBlocks cut{box, 2};
    const detail::Assembled blocks = cut.body();
    CAPTURE(each.row.name);
    if (is_nonlinear(box)) {
      NetworkField warm(box.network->cells(), 30);
      check_reduced_blocks(detail::linearised_system(blocks, warm, 0, {}),
                           detail::linearised_system(box, warm, 0, {}));
      continue;
    }
    CHECK(largest_difference(detail::slowest_rates(*blocks.network, 3),
                             detail::slowest_rates(*box.network, 3)) < 1e-7);
    check_reduced_blocks(detail::network_system(blocks, {}), detail::network_system(box, {}));
  }
}

TEST_CASE("a solve takes no more iterations as a box is cut into more blocks") {
  const std::size_t cells = 32;
  const auto filling = [](Point<3> p) {
    const bool is_core = p[0] > 0.3 && p[1] < 0.6 && p[2] > 0.45;
    return conducting(is_core ? 1000 : 1);
  };
  const Ends sides{Insulated{}, Insulated{}};
  const Conduction body{Grid{Axis{1, cells}, Axis{1, cells}, Axis{1, cells}}, filling,
                        Ends{Temperature{0.0}, Flux{100.0}}, sides, sides};
  const detail::Assembled box = detail::assembled(body);
  const SettledNetwork whole = settled_network(box);
  const auto iterations_with = [&](std::size_t pieces) {
    const laws::CutIntoBlocks cut{box, pieces};
    const SettledNetwork found = settled_network(cut.body());
    CHECK(largest_difference(found.field, cut.reordered(whole.field)) < 1e-6);
    return static_cast<double>(found.iterations);
  };
  const double with_few = iterations_with(3);
  CHECK(with_few <= 2 * static_cast<double>(whole.iterations));
  for (const std::size_t pieces : {2U, 5U, 9U}) CHECK(iterations_with(pieces) <= 1.15 * with_few);
}

// A unit slab from 0, insulated at its far end, in perfect contact with a node of capacity 1 from
// 1. The node follows 1/2 + the sum of 2 exp(-b^2 t) / (2 + b^2) over the roots of tan b = -b.
TEST_CASE("a node gives its heat to a slab") {
  constexpr std::size_t cells = 200;
  const Conduction slab{Grid{Axis{1, cells}}, unit, Ends{Insulated{}, Insulated{}}};
  const auto network = std::make_shared<detail::Network>(
      std::vector{detail::assembled(slab).network->box(), detail::Block::of_nodes(1)});
  network->substances = {{.conductivity = {1, 1, 1}, .capacity = 1}};
  network->couplings = {{{.flat = 0, .next = cells, .area = 1, .depths = {0.5 / cells, 1e-12}}}};
  NetworkField start(cells + 1);
  start.back() = 1;
  for (const auto& [time, exact] : {std::pair{0.01, 0.896457}, {0.1, 0.723580}, {0.5, 0.541767}}) {
    const SteppedNetwork run = stepped_network<TrBdf2>({network, {}}, start, time / 100, 100);
    CHECK(run.field.back() == within(exact, 2e-5));
    CHECK(run.energy.stored == within(0, 1e-10));
  }
}
