// Bodies that are too large for sparse factors, held against those factors.

#include <calor/kernels/dense/long_columns.hpp>
#include <calor/systems.hpp>
#include <calor/systems/large/large_form.hpp>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/modules.hpp"

using namespace calor;
using namespace test;

namespace {

/// The same system, on which every call takes the other path.
NetworkSystem with_factors(NetworkSystem system) {
  REQUIRE(detail::Access::structure(system).large);
  detail::Access::structure(system).large = nullptr;
  return system;
}

/// Thin, so that it counts as large while its factors are still cheap.
NetworkSystem random_large_system(unsigned seed) {
  Random random{seed};
  const auto material = [&] {
    return Material{random.log_between(1e-2, 1e3), 1, random.log_between(1e4, 1e7)};
  };
  Assembly<3> parts;
  const Box<3> below{{0, 0, -1}, {0.5, 1, 0}};
  if (seed % 3 == 0) parts.add_space("sink", below, Temperature{0.0});
  if (seed % 3 == 1) parts.add_space("sink", below, Convection{random.log_between(0.1, 1e5), 0.0});
  if (seed % 3 == 2) parts.add_space("sink", below, Flux{0.0});
  const double film = random.log_between(1e-6, 1e-2);
  parts.add_solid("film", Box<3>{{0, 0, 0}, {1, 1, film}}, material());
  parts.add_solid("plate", Box<3>{{0, 0, film}, {1, 1, 0.1}}, material());
  parts.add_solid("insert", Box<3>{{0.2, 0.2, 0.05}, {0.6, 0.6, 0.1}}, material());
  parts.add_space("gap", Box<3>{{0.8, 0.8, 0.05}, {1, 1, 0.1}}, Insulated{});
  parts.add_contact("insert", "plate", Contact{random.log_between(1e-6, 1)});
  parts.add_heater("insert", 1.0);
  const Body<3> body =
      parts.mesh(Grid{GradedAxis{edges_between(0, 1, 50)}, GradedAxis{edges_between(0, 1, 25)},
                      GradedAxis{std::vector{0.0, film, 0.05, 0.075, 0.1}}});
  return state_space(body, MeanTemperatureOf{"insert"}, TemperatureAt{0.7, 0.1, 0.03},
                     HeatFlowFrom{"sink"});
}

}  // namespace

TEST_CASE("products of long columns match plain ones") {
  Random random{1};
  const std::size_t rows = 5003;
  std::vector<detail::LongColumn> columns;
  Eigen::MatrixXd twin(rows, 7);
  for (int j = 0; j < 7; ++j) {
    for (double& value : columns.emplace_back(rows)) value = random.between(-1, 1);
    twin.col(j) = detail::to_vector(columns.back());
  }
  const Eigen::MatrixXd gram = twin.transpose().lazyProduct(twin);
  const std::vector<const double*> list = detail::list_of(columns);
  for (const std::size_t width : {1U, 2U, 5U}) {
    const Eigen::MatrixXd found = detail::overlaps_of(list, {list.data(), width}, rows);
    CHECK(largest_difference(found, Eigen::MatrixXd{gram.leftCols(found.cols())}) < 1e-10);
  }
  detail::LongColumn sum(rows, 1.0);
  std::vector<const double*> twice = list;
  twice.insert(twice.end(), list.begin(), list.end());
  detail::add_combinations(std::array{sum.data()}, twice, gram.col(0).replicate(2, 1), rows);
  CHECK(largest_difference(sum, Eigen::VectorXd{2 * twin.lazyProduct(gram.col(0)).array() + 1}) <
        1e-10);
  detail::turn_columns(columns, gram.block(0, 0, 7, 3));
  REQUIRE(columns.size() == 3);
  CHECK(largest_difference(columns[2], Eigen::VectorXd{twin.lazyProduct(gram.col(2))}) < 1e-10);
}

TEST_CASE("random large bodies keep their gains and meet a relative tolerance") {
  for (unsigned seed = 0; seed < seeds(sized(3U, 1U)); ++seed) {
    CAPTURE(seed);
    const NetworkSystem system = random_large_system(seed);
    const NetworkSystem twin = with_factors(system);
    const bool floats = seed % 3 == 2;
    const double tolerance = seed % 2 == 0 ? 1e-2 : 1e-4;
    const ReducedSystem model = reduce(system, Relative{tolerance});
    CHECK(*model.relative_error_bound() <= tolerance);
    CHECK(model.states() < 40);
    if (floats) {
      check_error([&] { return dc_gain(system); }, {"pole at 0"});
      for (const double omega : {1e-9, 1e-5, 1e-1})
        CHECK(largest_gain_gap(model, twin, omega) <= model.error_bound() + 1e-12 / omega);
      continue;
    }
    const std::vector<double> omegas = Band{1e-11, 1e11}.frequencies(sized(30, 6));
    CHECK(relative_gap(model, twin, omegas) <= *model.relative_error_bound());
    const Eigen::MatrixXd gains = dc_gain(twin);
    const double through = system.D().cwiseAbs().maxCoeff();
    CHECK(largest_difference(dc_gain(system), gains) <= 1e-8 * gains.norm() + 1e-13 * through);
    CHECK(largest_difference(dc_gain(model), gains) <= 1e-8 * gains.norm() + 1e-11 * through);
    CHECK(largest_gain_gap(system, twin, 1e-3) <= 1e-8 * gains.norm() + 1e-9 * through);
  }
}

TEST_CASE("a projection's misses bound the error of each gain") {
  for (unsigned seed = 0; seed < seeds(sized(3U, 1U)); ++seed) {
    CAPTURE(seed);
    const NetworkSystem system = random_large_system(seed + 4);
    const auto& [network, wiring] = detail::plain(system);
    detail::LargeProjection projection{*network.large, detail::loads_of(*network.large, wiring)};
    REQUIRE(projection.settle(1e-7));
    const auto ports = detail::to_size(system.inputs() + system.outputs());
    std::vector<double> goals(ports);
    for (std::size_t port = 0; port < ports; ++port) goals[port] = 0.03 * projection.reach(port);
    REQUIRE(projection.refine({goals}));
    const detail::ModalForm form = projection.form(wiring.d, /*wants_fields=*/false).value();
    const Eigen::MatrixXd bounds =
        form.misses.tail(system.outputs()) * form.misses.head(system.inputs()).transpose();
    for (const double omega : Band{1e-8, 1e8}.frequencies(sized(25, 4))) {
      const Eigen::MatrixXcd gap =
          detail::modal_gains(form, {0, omega}) - frequency_response(with_factors(system), omega);
      CHECK((gap.cwiseAbs() - bounds).maxCoeff() <= 0);
    }
  }
}

TEST_CASE("a large box answers in time as the exact slab does") {
  // Nothing varies across the box, so it is the bar with the same cells.
  const auto ends = Ends{Flux{0.0}, Convection{3.0, 0.0}};
  const auto closed = Ends{Insulated{}, Insulated{}};
  const Conduction box{Grid{Axis{1, 41}, Axis{1, 10}, Axis{1, 10}}, unit, ends, closed, closed};
  const NetworkSystem system = state_space(box, TemperatureAt{0.0, 0.5, 0.5}, MeanTemperature{});
  REQUIRE(detail::Access::structure(system).large);
  const LadderSystem bar =
      state_space(Conduction{Grid{Axis{1, 41}}, unit, ends}, TemperatureAt{0.0}, MeanTemperature{});
  for (const double time : {1e-5, 1e-2, 30.0}) {
    const Eigen::MatrixXd exact = step_response(bar, time);
    CHECK(largest_difference(step_response(system, time), exact) < 1e-8 * exact.norm());
  }
  CHECK(largest_difference(impulse_response(system, 0.1), impulse_response(bar, 0.1)) < 1e-7);
  const Eigen::MatrixXd inputs{{1, 0}, {3, 2}, {-1, 2}};
  CHECK(largest_difference(response(system, {0, 0.01, 2}, inputs, StartState::settled),
                           response(bar, {0, 0.01, 2}, inputs, StartState::settled)) < 1e-7);
  // The far face's wave arrives 200 dB down, which only factors resolve.
  CHECK(bode(system, {1e3}, 0, 1).magnitude_db[0] ==
        within(bode(bar, {1e3}, 0, 1).magnitude_db[0], 1e-6));

  std::vector<double> shares;
  const ReducedSystem model = reduce(system, 4, [&](double share) { shares.push_back(share); });
  CHECK(shares.size() > 5);
  CHECK(std::is_sorted(shares.begin(), shares.end()));
  CHECK(shares.back() == 1);
  const double tolerance = sized(1e-6, 1e-2);
  const ReducedSystem tight = reduce(system, Tolerance{tolerance});
  CHECK(model.error_bound() < 1.4 * reduce(bar, 4).error_bound());
  for (const double omega : Band{1e-2, 1e5}.frequencies(15)) {
    CHECK(largest_gain_gap(model, bar, omega) <= model.error_bound());
    CHECK(largest_gain_gap(tight, bar, omega) <= tolerance);
  }
  check_error([&] { return reduce(system, Relative{1e-13}); }, {"1e-13", "rounding"});
}

TEST_CASE("a large body with many heaters answers in time, by its inputs or by its outputs") {
  const int heaters = sized(4, 2);
  Assembly<3> parts;
  parts.add_space("sink", Box<3>{{0, 0, -1}, {1, 1, 0}}, Convection{30.0, 0.0});
  parts.add_solid("plate", Box<3>{{0, 0, 0}, {1, 1, 0.1}}, unit);
  std::vector<MeanTemperatureOf> probes;
  for (int i = 0; i < heaters; ++i) {
    const std::string name = "die" + std::to_string(i);
    parts.add_solid(name, Box<3>{{0.16 * i, 0.4, 0.05}, {0.16 * i + 0.08, 0.6, 0.1}},
                    Material{20, 1, 3});
    parts.add_heater(name, 1.0);
    probes.emplace_back(name);
  }
  const Body<3> body =
      parts.mesh(Grid{GradedAxis{edges_between(0, 1, 50)}, GradedAxis{edges_between(0, 1, 25)},
                      GradedAxis{edges_between(0, 0.1, 4)}});
  const NetworkSystem by_outputs = state_space(body, probes);
  const ReducedSystem model = reduce(by_outputs, Relative{sized(1e-5, 1e-2)});
  CHECK(relative_gap(model, with_factors(by_outputs), Band{0.1, 1e5}.frequencies(sized(13, 3))) <=
        *model.relative_error_bound());
  for (const NetworkSystem& system : {by_outputs, channels_of(by_outputs, {0, 1}, {1, 0})}) {
    const NetworkSystem twin = with_factors(system);
    REQUIRE(detail::large_form(detail::plain(system)) != nullptr);
    const Eigen::MatrixXd steps = step_response(twin, 0.02);
    CHECK(largest_difference(step_response(system, 0.02), steps) < 2e-8 * steps.maxCoeff());
    const Eigen::MatrixXd pulses = impulse_response(twin, 1e-4);
    CHECK(largest_difference(impulse_response(system, 1e-4), pulses) < 1e-7 * pulses.maxCoeff());
    const Eigen::RowVectorXd levels = Eigen::RowVectorXd::LinSpaced(system.inputs(), 1, 2);
    const Eigen::VectorXd expected = steps * levels.transpose();
    const Eigen::MatrixXd found = response(system, {7, 7.001, 7.02}, levels.replicate(3, 1));
    CHECK((found.row(2).transpose() - expected).norm() < 2e-8 * expected.norm());
  }
}

TEST_CASE("stiff large bodies answer in time without their factors") {
  // One floats, and the other is held through a film that makes its D about 1e8 W/K.
  for (const unsigned seed : {2U, 72U}) {
    CAPTURE(seed);
    const NetworkSystem system = random_large_system(seed);
    REQUIRE(detail::large_form(detail::plain(system)) != nullptr);
    const Eigen::MatrixXd exact = step_response(with_factors(system), 1e4).topRows(2);
    const Eigen::MatrixXd found = step_response(system, 1e4).topRows(2);
    CHECK(largest_difference(found, exact) < 3e-8 * std::max(exact.maxCoeff(), 1.0));
    if (sized(false, true)) break;
  }
}

TEST_CASE("the mean of a large insulated box is its heat over its capacity") {
  const auto closed = Ends{Insulated{}, Insulated{}};
  const Conduction box{Grid{Axis{2, 41}, Axis{1, 10}, Axis{1, 10}}, unit,
                       Ends{Flux{0.0}, Flux{0.0}}, closed, closed};
  const NetworkSystem system = state_space(box, MeanTemperature{});
  REQUIRE(detail::large_form(detail::plain(system)) != nullptr);
  CHECK(step_response(system, 3.0)(0, 1) == relative(1.5, 1e-12));
}
