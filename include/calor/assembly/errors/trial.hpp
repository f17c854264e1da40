#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/errors/extremes.hpp>
#include <calor/assembly/errors/frozen.hpp>
#include <calor/assembly/errors/indicator.hpp>
#include <calor/assembly/errors/loadings.hpp>
#include <calor/assembly/errors/rough_solver.hpp>
#include <calor/core/append.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/network/nonlinear/balance.hpp>
#include <calor/network/nonlinear/readings.hpp>
#include <calor/network/probes/linear_readings.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// What one trial mesh tells: the probes' values, and where their errors come from.
namespace calor::detail {

inline bool is_flow(const Query& query) { return query.kind == Query::Kind::selected_flow; }

inline bool is_held(const Network& network, const Surface& surface) {
  return std::any_of(surface.parts.begin(), surface.parts.end(), [&](std::size_t part) {
    return network.parts[part].kind == BoundaryKind::held;
  });
}

/// A steady field, or under a shift the response at about one over that time.
struct LoadCase {
  Loading loading = Loading::at_start;
  double shift = 0;  // 1/s
  double time = 0;   // s, at which the inputs are read and a spot stands
};

/// Errors are in units of what the goal allows.
struct MeshTrial {
  struct Reading {
    double value = 0;
    double allowed = unbounded;  // for one that is 0 or is not driven
  };

  Assembled body;
  std::vector<Reading> readings;  // by case, and then by probe
  ByCellAndAxis errors;           // by cell of the network
  double estimate = 0;            // their sum, which is that of the worst group of probes
  // These two leave out the errors of reading an extreme near a cut, which come and go.
  double of_field = 0;                      // their sum
  double peak = 0;                          // the largest of one cell
  std::vector<CellError> of_extremes = {};  // those, by cell of the network
  bool is_driven = false;                   // in the first case
};

/// The weights of a probe as a load. Those of a reading on a side enter through that side.
struct AdjointLoad {
  const Window* window = nullptr;
  FlowField* adjoint = nullptr;
  const LocalReading* reading = nullptr;
  const Block* block = nullptr;  // of the cells that come

  void cell(const CellIndex<3>& index, double weight) const {
    using Kind = LocalReading::Kind;
    const std::size_t flat = flat_in(*window, block, index);
    adjoint->cells[flat] += weight;
    if (reading->kind == Kind::cell || reading->kind == Kind::point ||
        reading->kind == Kind::heating)
      return;
    const bool is_own = flat == flat_in(*window, reading->block, reading->cell);
    adjoint->inflows[flat][number_of(is_own ? reading->side : opposite(reading->side))] += weight;
  }
  static void input(std::size_t /*number*/, const Point<3>& /*point*/, double /*weight*/) {}
};

class TrialRunner {
 public:
  /// A nonlinear body is frozen at its steady state under `steady`.
  TrialRunner(Assembled body, const MeshGoal& goal, Loading steady)
      : goal_{goal},
        body_{std::move(body)},
        queries_{goal.queries_on(body_.network)},
        linear_{body_} {
    if (body_.network->form == Form::nonlinear) {
      steady_ = {body_.network, inputs_for(body_, steady)};
      steady_cells_.resize(body_.network->cells());
      tables_ = settle_nonlinear(steady_, preconditioned_solver(), 0, steady_cells_).tables;
      const Snapshot state{steady_cells_.data(), steady_.inputs.data(), 0};
      linear_ = Freezer{body_, *tables_, state}.run();
    }
    solver_.emplace(network());
    indicator_.emplace(network(), solver_->links());
  }

  /// Of the slowest place, in s. With no steady state, it is the time in which heat crosses the
  /// body.
  double time_constant() {
    if (network().loose_solid != nullptr) {
      const Region whole = network().coarsest().mesh.bounds();
      double slowest = 0;
      for (const Substance& substance : network().substances) {
        for (std::size_t axis = 0; axis < network().dimension() && substance.solid != no_part;
             ++axis)
          slowest = std::max(slowest, square(whole[axis].width()) * substance.capacity /
                                          substance.conductivity[axis]);
      }
      return slowest;
    }
    solver_->set_shift(0);
    const Buffer<double> delays = solver_->solve(solver_->solid_capacities(), 0.01);
    return *std::max_element(delays.begin(), delays.end());
  }

  /// `emphasis` has a weight for each reading. With `spreads_extremes`, an extreme stands for all
  /// places that are within the goal of it.
  MeshTrial run(std::span<const LoadCase> cases, std::span<const double> emphasis,
                bool spreads_extremes = false) {
    spreads_extremes_ = spreads_extremes;
    MeshTrial trial{body_, {}, ByCellAndAxis(network().cells())};
    double squares = 0;
    for (const LoadCase& each : cases) {
      const std::size_t first = trial.readings.size();
      const Solution solution = solve(each);
      trial.is_driven = trial.is_driven || (first == 0 && is_driven(solution.range));
      read(solution, each, trial.readings);
      for (std::size_t group = 0; group <= flow_groups; ++group) {
        const auto [errors, extremes] = errors_of(
            group, solution, std::span{trial.readings}.subspan(first), emphasis.subspan(first));
        // The worst groups count the most.
        double sum = 0;
        for (const Point<3>& error : errors) sum += error[0] + error[1] + error[2];
        for (const CellError& error : extremes) sum += dot_of(error.by_axis, {1, 1, 1});
        for (std::size_t flat = 0; flat < errors.size(); ++flat)
          trial.errors[flat] = moved(trial.errors[flat], sum, errors[flat]);
        for (const auto& [flat, error] : extremes)
          trial.of_extremes.push_back({flat, moved({}, sum, error)});
        squares += square(sum);
        trial.estimate =
            std::max(trial.estimate, require_finite(sum, "the estimate of a mesh's error"));
      }
    }
    trial.errors.resize(network().first_node());
    const double scale = squares > 0 ? trial.estimate / squares : 0;
    for (Point<3>& error : trial.errors) {
      error = moved({}, scale, error);
      trial.of_field += dot_of(error, {1, 1, 1});
      trial.peak = std::max(trial.peak, dot_of(error, {1, 1, 1}));
    }
    for (auto& [flat, error] : trial.of_extremes) {
      error = moved({}, scale, error);
      trial.errors[flat] = moved(trial.errors[flat], 1, error);
    }
    return trial;
  }

 private:
  /// All temperatures share one adjoint field. Flows have several, since their sum is known
  /// exactly.
  static constexpr std::size_t flow_groups = 3;

  struct Solution {
    std::vector<Input> inputs;
    FlowField field;
    bool is_linear = true;
    Interval range = {};
    double throughput = 0;          // W
    double noise = 0;               // W, that the solve may have left in any flow
    bool has_evident_flow = false;  // which is no noise
    double time = 0;

    [[nodiscard]] Snapshot state() const { return {field.cells.data(), inputs.data(), time}; }
  };

  [[nodiscard]] const Network& network() const { return *linear_.network; }

  Solution solve(const LoadCase& wanted) {
    constexpr double solver_share = 0.02;  // of the goal
    constexpr double flow_accuracy =
        1e-10;  // since a flow may be a tiny share of what its ties could carry
    const bool is_step =
        wanted.loading == Loading::heat_step || wanted.loading == Loading::surroundings_step;
    const bool is_linear = tables_ == nullptr || is_step;
    Solution solution{is_linear ? inputs_for(linear_, wanted.loading, wanted.time) : steady_.inputs,
                      FlowField{network().cells()}, is_linear};
    solution.time = wanted.time;
    const HeldInputs held{solution.inputs, wanted.time};
    FlowField& field = solution.field;
    solver_->set_shift(wanted.shift);
    if (wanted.shift == 0) require_tied(network(), held.moment());
    const bool has_flow = std::any_of(queries_.begin(), queries_.end(), is_flow);
    field.cells = is_linear
                      ? solver_->field_for(held.moment(),
                                           has_flow ? flow_accuracy : solver_share * goal_.error)
                      : steady_cells_;
    solution.range =
        temperature_range(is_linear ? network() : *body_.network, held.moment(), field.cells);
    if (is_step) solution.range.include(0.0);
    add_inflows(solution, held.moment());
    indicator_->add_link_flows(field);
    const double grip =
        total_inflow(network(),
                     HeldInputs{is_linear ? solution.inputs : linear_.inputs, wanted.time}.moment())
            .tied.conductance;
    solution.noise =
        (is_linear ? solver_->imbalance() : 0) + 100 * epsilon * grip * solution.range.size();
    return solution;
  }

  /// Of the surfaces. It also counts them, the ties and the sources in the throughput.
  void add_inflows(Solution& solution, const Moment& at) const {
    constexpr double evident_drop = 1e-6;  // of the span
    FlowField& field = solution.field;
    const auto count = [&](double watts, double conductance) {
      solution.throughput += magnitude(watts);
      if (magnitude(watts) > evident_drop * conductance * solution.range.width())
        solution.has_evident_flow = true;
    };
    const auto count_inflow = [&](std::size_t flat, const Inflow& inflow) {
      count(inflow.at(field.cells[flat]), inflow.conductance);
    };
    const auto add = [&](const Surface& surface, std::size_t number, double flux) {
      const SurfaceElement& element = surface.elements[number];
      field.inflows[element.cell][number_of(surface.face)] += element.area * flux;
      count(element.area * flux, element.area * element.conductance);
    };
    const Snapshot state = solution.state();
    std::optional<NonlinearView> view;
    if (!solution.is_linear) view.emplace(*body_.network, *tables_, state);
    for (std::size_t k = 0; k < network().surfaces.size(); ++k) {
      const Surface& surface = network().surfaces[k];
      if (!view && surface.ports.empty()) {
        for_each_drive(network(), surface, at,
                       [&](std::size_t i, const SurfaceElement& element, double drive) {
                         add(surface, i, drive - element.conductance * field.cells[element.cell]);
                       });
        continue;
      }
      for (std::size_t i = 0; i < surface.count; ++i)
        add(surface, i,
            view ? view->flow_through(body_.network->surfaces[k], i).flux
                 : flux_from_port(network(), surface, i, state.cells));
    }
    // A frozen source has an input of its own.
    std::vector<Input> inputs = solution.inputs;
    inputs.insert(inputs.end(), linear_.inputs.begin() + std::ssize(inputs), linear_.inputs.end());
    const HeldInputs held{inputs, at.time};
    for_each_tie_inflow(network(), held.moment(), count_inflow);
    for_each_source_inflow(network(), held.moment(), count_inflow);
  }

  void read(const Solution& solution, const LoadCase& wanted,
            std::vector<MeshTrial::Reading>& readings) const {
    constexpr double zero_share = 1e-8;  // of the throughput

    constexpr double early_flow =
        0.05;  // of the throughput; soon after a step, a far flow is all but 0
    for (const Query& query : queries_) {
      MeshTrial::Reading& reading = readings.emplace_back();
      reading.value = solution.is_linear
                          ? measure_linear(network(), solution.state(), query)
                          : measure_nonlinear(*body_.network, *tables_, solution.state(), query);
      const double flow = std::max(magnitude(reading.value),
                                   wanted.shift > 0 ? early_flow * solution.throughput : 0);
      if (is_driven(solution.range) &&
          (!is_flow(query) || flow > zero_share * solution.throughput + 2 * solution.noise))
        reading.allowed = goal_.error * (is_flow(query) ? flow : solution.range.width());
      else if (is_driven(solution.range) && wanted.shift == 0)
        require_balance(solution, query);
    }
  }

  /// A flow below the noise counts as 0, unless heat has gone missing in that noise.
  void require_balance(const Solution& solution, const Query& flow) const {
    if (!solution.has_evident_flow) return;
    const HeldInputs held{solution.inputs, solution.time};
    Buffer<double> cells = solution.field.cells;
    const Supply supply = solution.is_linear
                              ? power_into(network(), cells.data(), held.moment())
                              : balance_about(*body_.network, cells.data(), held.moment()).supply;
    const double surplus = magnitude(supply.faces + supply.source);
    if (surplus <= goal_.error * solution.throughput) return;
    fail("the heat flow", flow.name != nullptr ? Message{" of \"", flow.name, "\""}.c_str() : "",
         " is lost in rounding: it is too little to show in temperatures of up to ",
         Rounded{solution.range.size(), 3}, ", and the heat balance misses by ",
         Rounded{surplus, 2},
         " W. Subtract the temperature at that surface from all temperatures, or ask for a "
         "temperature in place of the flow");
  }

  [[nodiscard]] Rival::Place place_of(const LocalReading& reading,
                                      const std::vector<Input>& inputs) const {
    if (reading.kind == LocalReading::Kind::cell) return Rival::Place::inside;
    if (reading.kind == LocalReading::Kind::held_temperature) return Rival::Place::held_wall;
    if (reading.kind != LocalReading::Kind::surface_temperature ||
        !is_held(*body_.network, *reading.surface))
      return Rival::Place::wall;
    const auto& parts = reading.surface->parts;
    const bool is_even = std::none_of(parts.begin(), parts.end(), [&](std::size_t part) {
      const auto input = body_.network->parts[part].input;
      return input && inputs[*input].of_place;
    });
    return is_even ? Rival::Place::held_evenly : Rival::Place::held_by_place;
  }

  /// An extreme has the weights of the places within `band` of it, and all of its readings are
  /// returned.
  std::vector<Rival> add_weights(const Query& query, const Solution& solution, double weight,
                                 double band, FlowField& adjoint) const {
    const LinearView view{&network()};
    const Window& window = network().coarsest().window;
    const auto add = [&](const LocalReading& reading, double factor) {
      AdjointLoad load{&window, &adjoint, &reading};
      emit_reading(view, reading, factor, load);
    };
    if (!query.is_extreme()) {
      const double factor =
          weight * for_each_reading(network(), network().share, query, [](const LocalReading&) {});
      for_each_reading(network(), network().share, query,
                       [&](const LocalReading& reading) { add(reading, factor * reading.weight); });
      return {};
    }
    const Snapshot state = solution.state();
    std::optional<NonlinearView> true_view;
    if (!solution.is_linear) true_view.emplace(*body_.network, *tables_, state);
    std::vector<Rival> rivals;
    for_each_reading(true_view ? *body_.network : network(), network().share, query,
                     [&](const LocalReading& reading) {
                       if (reading.weight == 0) return;
                       Measurement measurement{&window, &state};
                       if (!true_view) emit_reading(view, reading, 1, measurement);
                       const double value = true_view ? value_of(reading, *true_view, state)
                                                      : measurement.sum.value();
                       rivals.push_back({flat_in(window, reading.block, reading.cell),
                                         query.kind == Query::Kind::lowest ? -value : value,
                                         place_of(reading, solution.inputs)});
                       if (rivals.back().place == Rival::Place::held_wall)
                         rivals.back().doubt = bend_of(*reading.wall, state);
                     });
    const auto best = std::ranges::max_element(rivals, {}, &Rival::value);
    const auto shares_it = [&](const Rival& rival) {
      return &rival == &*best || best->value - rival.value < band;
    };
    const auto count = static_cast<double>(std::ranges::count_if(rivals, shares_it));
    std::size_t number = 0;
    for_each_reading(network(), network().share, query, [&](const LocalReading& reading) {
      // Where no reading counts, the first stands for all.
      if (rivals.empty() && number++ == 0) add(reading, weight);
      if (reading.weight != 0 && shares_it(rivals[number++])) add(reading, weight / count);
    });
    return rivals;
  }

  struct GroupErrors {
    ByCellAndAxis of_cells;
    std::vector<CellError> of_extremes;
  };

  /// The mean over a group's probes. It is empty if the group is.
  GroupErrors errors_of(std::size_t group, const Solution& solution,
                        std::span<const MeshTrial::Reading> readings,
                        std::span<const double> emphasis) {
    constexpr double accuracy = 0.03;
    std::vector<std::size_t> members;
    double all_emphasis = 0;
    for (std::size_t probe = 0, flows = 0; probe < queries_.size(); ++probe) {
      if ((is_flow(queries_[probe]) ? 1 + flows++ % flow_groups : 0) != group ||
          readings[probe].allowed == unbounded)
        continue;
      members.push_back(probe);
      all_emphasis += emphasis[probe];
    }
    if (members.empty()) return {};
    FlowField adjoint{network().cells()};
    adjoint.cells.resize(network().cells());
    double sign = 1;
    std::vector<std::vector<Rival>> rivals(queries_.size());
    for (const std::size_t probe : members) {
      rivals[probe] = add_weights(queries_[probe], solution,
                                  sign * emphasis[probe] / all_emphasis / readings[probe].allowed,
                                  spreads_extremes_ ? readings[probe].allowed : 0, adjoint);
      if (group > 0) sign = -sign;
    }
    adjoint.cells = solver_->solve(adjoint.cells, group > 0 ? accuracy / 10 : accuracy, true);
    for (const Surface& surface : network().surfaces) {
      for (std::size_t i = 0; i < surface.elements.size(); ++i) {
        const SurfaceElement& element = surface.elements[i];
        const Port* const port = port_of(network(), surface, i, 0);
        adjoint.inflows[element.cell][number_of(surface.face)] +=
            element.area * element.conductance *
            ((port != nullptr ? adjoint.cells[port->charged] : 0) - adjoint.cells[element.cell]);
      }
    }
    indicator_->add_link_flows(adjoint);
    ByCellAndAxis errors = indicator_->errors(solution.field, adjoint);
    std::vector<CellError> of_extremes;
    const std::vector<Input>& inputs = solution.is_linear ? solution.inputs : linear_.inputs;
    for (const std::size_t probe : members) {
      const Query& query = queries_[probe];
      const double weight = emphasis[probe] / all_emphasis / readings[probe].allowed;
      if (is_flow(query)) indicator_->add_box_errors(query, solution.field, weight, errors);
      if (query.kind == Query::Kind::listed) indicator_->add_point_errors(query, errors);
      append(of_extremes, errors_of_extreme(network(), *indicator_, query, rivals[probe],
                                            solution.field, weight));
    }
    add_sampling_errors(network(), {solution.time, inputs.data()}, adjoint.cells, errors);
    return {std::move(errors), std::move(of_extremes)};
  }

  const MeshGoal& goal_;
  Assembled body_;
  std::vector<Query> queries_;
  Assembled linear_;  // the body, or its frozen form
  // These three are of a nonlinear body.
  Assembled steady_;
  Buffer<double> steady_cells_;
  std::shared_ptr<const PropertyTables> tables_;
  std::optional<RoughSolver> solver_;
  std::optional<ErrorIndicator> indicator_;
  bool spreads_extremes_ = false;
};

}  // namespace calor::detail
