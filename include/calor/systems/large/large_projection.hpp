#pragma once

#include <calor/core/append.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/rising_order.hpp>
#include <calor/systems/large/adi_iteration.hpp>
#include <calor/systems/large/joined_modes.hpp>
#include <calor/systems/large/port_basis.hpp>
#include <calor/systems/modes/diagonal_form.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The largest miss that each port may have.
struct MissGoals {
  std::vector<double> absolute = {};  // by port, or none
  double relative = 0;                // to the port's own state at each frequency, or 0
};

/// Galerkin's projection of a large body on rational Krylov spaces.
///
/// Its gain between two ports is wrong by at most sqrt(2) times the product of their misses, since
/// the resolvent and its projection each lie on one circle. `AdiIteration` brings a miss to an
/// absolute goal. For a relative one, for fields that ports share, and where that iteration gives
/// up, it sweeps over frequencies a decade apart, at others each time, and mends each miss that it
/// finds, until a whole sweep has found none above the goal.
class LargeProjection {
 public:
  /// Fields of its own make a port's work independent of the others. Shared fields are fewer.
  enum class Fields : unsigned char { by_port, shared };

  LargeProjection(const LargeBody& body, std::vector<Load> loads, ProgressFunction progress = {},
                  Fields fields = Fields::by_port)
      : solver_{body},
        scratch_{body.size()},
        progress_{std::move(progress)},
        is_shared_{fields == Fields::shared},
        bases_(is_shared_ ? 1 : loads.size(), PortBasis{solver_, scratch_}) {
    if (is_shared_) bases_[0].keep_orthogonal();
    take(std::move(loads));
  }
  LargeProjection(const LargeProjection&) = delete;
  LargeProjection& operator=(const LargeProjection&) = delete;

  /// Goes on with the same fields, under other boundaries. `ground` must outlive its use.
  void change_to(const LongColumn& ground, std::vector<Load> loads) {
    solver_.set_ground(ground);
    take(std::move(loads));
    for (PortBasis& each : bases_) each.remeasure();
  }

  /// Adds each port's steady state, to a relative error.
  [[nodiscard]] bool settle(double relative) {
    rates_ = solver_.rates();
    settled_to_ = relative;
    for (std::size_t port = 0; port < loads_.size() && !solver_.has_failed(); ++port) {
      if (!leads(port)) continue;
      const double known = std::sqrt(std::abs(basis(port).own_gain(loads_[port], 0)));
      if (known == 0 || basis(port).improve(loads_[port], 0, relative * known) > relative * known) {
        LongColumn load(solver_.size());
        loads_[port].add_to(load.data());
        solver_.balance(load);
        // Of a load that only warms the floating parts, that has left rounding.
        double left = 0;
        for (const double watts : load) left += std::abs(watts);
        if (left > 1e-11 * loads_[port].total_size())
          basis(port).extend(solver_.solve(load, relative));
      }
      reaches_[port] = std::sqrt(std::abs(basis(port).own_gain(loads_[port], 0)));
      misses_[port] = reaches_[port];
      report(0.02);
    }
    return !solver_.has_failed();
  }

  /// The energy norm of a port's steady state: the root of its own static gain.
  [[nodiscard]] double reach(std::size_t port) const {
    return factors_[port] * reaches_[leaders_[port]];
  }

  [[nodiscard]] bool refine(const MissGoals& goals) {
    std::vector<double> most(loads_.size(), unbounded);
    for (std::size_t port = 0; port < goals.absolute.size(); ++port)
      most[leaders_[port]] = std::min(most[leaders_[port]], goals.absolute[port] / factors_[port]);
    std::vector<std::size_t> open;
    for (std::size_t port = 0; port < loads_.size(); ++port) {
      most[port] = std::max(most[port], finest_absolute * reaches_[port]);
      if (leads(port) && reaches_[port] > 0) open.push_back(port);
      if (goals.relative > 0) basis(port).keep_orthogonal();
    }
    if (goals.relative == 0 && !is_shared_) open = iterate(open, most);
    std::vector<std::size_t> coarse = open;
    for (int round = 0; goals.relative > 0 && round < 10 && !coarse.empty(); ++round)
      coarse = sweep(coarse, most, goals.relative, Shifts::real);
    for (int round = 0; round < 24 && !open.empty() && !solver_.has_failed(); ++round) {
      open = sweep(open, most, goals.relative, Shifts::imaginary);
    }
    return open.empty() && !solver_.has_failed();
  }

  /// With the floating modes first. `d` is the system's. It is quicker if `take_modal_fields` will
  /// not follow.
  [[nodiscard]] std::optional<ModalForm> form(const Matrix& d, bool wants_fields = true) {
    std::vector<LongColumn*> unsorted;
    std::vector<double> rates;
    for (PortBasis& each : bases_) {
      for (const double rate : each.turn_to_modes()) rates.push_back(rate);
      for (LongColumn& field : each.fields()) unsorted.push_back(&field);
    }
    fields_.clear();
    std::vector<const double*> list;
    for (const std::size_t place : rising_order(rates)) {
      fields_.push_back(unsorted[place]);
      list.push_back(unsorted[place]->data());
    }
    double harmless = wants_fields ? 0 : 1;
    for (std::size_t port = 0; port < loads_.size(); ++port) {
      if (reaches_[port] > 0)
        harmless = std::min(harmless, square(misses_[port] / reaches_[port] / 4));
    }
    std::optional<JoinedModes> modes = joined_modes(solver_, list, loads_, harmless);
    if (!modes) return {};
    turn_ = std::move(modes->turn);
    const Matrix floating = readings_of(loads_, list_of(solver_.body().floating));
    ModalForm form = diagonal_form(after_zeros(floating.cols(), modes->rates),
                                   side_by_side(floating, modes->shares), d);
    form.set_misses(misses_with(modes->rounding));
    return form;
  }

  /// The same to about three digits, with no pass over the cells. It is for shared fields on a body
  /// that does not float.
  [[nodiscard]] ModalForm rough_form(const Matrix& d) {
    Matrix shares = readings_of(loads_, list_of(bases_[0].fields()));
    const Vector rates = positive_rates(bases_[0].stiffness(), shares, 1e-3);
    ModalForm form = diagonal_form(rates, shares, d);
    form.set_misses(misses_with(0));
    return form;
  }

  /// The fields of the last form's modes, but for the floating ones. Nothing may follow this.
  [[nodiscard]] std::vector<LongColumn> take_modal_fields() {
    std::vector<LongColumn> fields;
    fields.reserve(fields_.size());
    for (LongColumn* field : fields_) fields.push_back(std::move(*field));
    turn_columns(fields, turn_);
    return fields;
  }

  /// Goals that keep each gain's error below `error` times the sizes of its input and its output.
  [[nodiscard]] MissGoals goals_for(const ChannelSizes& sizes, double error) const {
    std::vector<double> goals = to_list(sizes.inputs);
    append(goals, to_list(sizes.outputs));
    // Inputs and outputs share the work, so that each misses about as much of its own state.
    const auto mean_demand = [&](std::size_t first, std::size_t end) {
      double sum = 0;
      double count = 0;
      for (std::size_t port = first; port < end; ++port) {
        sum += reach(port) > 0 ? std::log(reach(port) / goals[port]) : 0;
        count += reach(port) > 0 ? 1 : 0;
      }
      return sum / std::max(count, 1.0);
    };
    const std::size_t inputs = to_size(sizes.inputs.size());
    const double tilt = std::exp((mean_demand(0, inputs) - mean_demand(inputs, goals.size())) / 2);
    for (std::size_t port = 0; port < goals.size(); ++port)
      goals[port] *= std::sqrt(error) / margin * (port < inputs ? tilt : 1 / tilt);
    return {std::move(goals)};
  }

 private:
  /// On each miss: 2^(1/4) for the bound, and the rest for the frequencies between those tried.
  static constexpr double margin = 2;
  /// The shares of a port's state that rounding lets its miss come down to. The first is for goals
  /// on the product of two misses.
  static constexpr double finest_absolute = 1e-6;
  static constexpr double finest_relative = 1e-10;
  /// A thin film on a held face may round more than that, which shows after so many sweeps.
  static constexpr double surely_reached = 5e-9;
  static constexpr int patient_sweeps = 22;
  static constexpr std::size_t most_fields = 300;  // of one port; a stiff body needs about 150

  /// Frequencies show the miss. For a goal many digits down, real shifts and exact solves first
  /// find most of the fields, with less than half as many.
  enum class Shifts : unsigned char { real, imaginary };
  static constexpr double real_share =
      0.01;  // of a goal, since a real shift shows less of the miss

  [[nodiscard]] PortBasis& basis(std::size_t port) { return bases_[is_shared_ ? 0 : port]; }

  /// `rounding` is as `JoinedModes` counts it.
  [[nodiscard]] Vector misses_with(double rounding) const {
    Vector misses(to_index(loads_.size()));
    for (std::size_t port = 0; port < loads_.size(); ++port) {
      misses[to_index(port)] = std::hypot(margin * factors_[port] * misses_[leaders_[port]],
                                          std::sqrt(rounding) * reach(port));
    }
    return misses;
  }

  /// A port whose load is a multiple of an earlier one's uses that one's fields.
  [[nodiscard]] bool leads(std::size_t port) const {
    return leaders_[port] == port && !loads_[port].cells.empty();
  }

  void take(std::vector<Load> loads) {
    loads_ = std::move(loads);
    leaders_.assign(loads_.size(), 0);
    factors_.assign(loads_.size(), 1);
    reaches_.assign(loads_.size(), 0);
    misses_ = reaches_;
    for (std::size_t port = 0; port < loads_.size(); ++port) {
      std::size_t& leader = leaders_[port];
      while (leader < port && !loads_[port].is_multiple_of(loads_[leader])) ++leader;
      if (leader < port)
        factors_[port] = std::abs(loads_[port].weights[0] / loads_[leader].weights[0]);
    }
  }

  /// Above this frequency a port's whole state is below its goal.
  [[nodiscard]] double last_frequency(std::size_t port, double goal) const {
    const Load& load = loads_[port];
    double rise = 0;
    for (std::size_t i = 0; i < load.cells.size(); ++i)
      rise += square(load.weights[i]) / solver_.capacity()[load.cells[i]];
    return rise / square(goal);
  }

  /// By ADI. Returns the ports that it could not bring to their goal.
  std::vector<std::size_t> iterate(std::vector<std::size_t> ports,
                                   const std::vector<double>& most) {
    constexpr double credit = 0.6;  // A bound for all frequencies needs a margin of only 2^(1/4).
    std::erase_if(ports, [&](std::size_t port) { return misses_[port] <= most[port]; });
    std::vector<AdiIteration> iterations;
    iterations.reserve(ports.size());
    for (const std::size_t port : ports) {
      iterations.emplace_back(solver_, basis(port), loads_[port], settled_to_ * reaches_[port],
                              most[port] / credit);
    }
    while (step_together(iterations, solver_, rates_, scratch_.states[0])) report(0.06);
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < ports.size(); ++i) {
      if (iterations[i].has_arrived()) {
        misses_[ports[i]] = credit * iterations[i].miss();
      } else {
        open.push_back(ports[i]);
      }
    }
    return open;
  }

  /// Returns the ports that had a miss above their goal.
  std::vector<std::size_t> sweep(const std::vector<std::size_t>& ports,
                                 const std::vector<double>& most, double relative, Shifts shifts) {
    const bool is_real = shifts == Shifts::real;
    const double offset = std::fmod(sweeps_ * (std::numbers::phi - 1), 1.0);
    ++sweeps_;
    const double first = rates_.low * std::pow(10.0, offset - 0.7);
    std::vector<bool> has_missed(loads_.size());
    for (const std::size_t port : ports) misses_[port] = relative > 0 ? 0 : most[port];
    for (int decade = 0; first * std::pow(10.0, decade) < 10 * rates_.high; ++decade) {
      const double size = first * std::pow(10.0, decade);
      const std::complex<double> s{is_real ? size : 0, is_real ? 0 : size};
      for (const std::size_t port : ports) {
        double goal = most[port];
        if (relative > 0) {
          // At a held face, only the change from the steady state is left of a heat flow.
          const std::complex<double> own = basis(port).own_gain(loads_[port], s);
          const double change = std::abs(own - square(reaches_[port]));
          const double least = sweeps_ <= patient_sweeps ? finest_relative : surely_reached;
          goal = std::max(
              (is_real ? real_share : 1) * relative * std::sqrt(std::min(std::abs(own), change)),
              least * std::sqrt(std::abs(own)));
          misses_[port] = std::max(misses_[port], goal);
        } else if (s.imag() > 3 * last_frequency(port, goal)) {
          continue;
        }
        const double miss = is_real
                                ? basis(port).improve(loads_[port], s, goal, /*roughness=*/1e-10)
                                : basis(port).improve(loads_[port], s, goal);
        if (!is_finite(miss) || miss > goal) has_missed[port] = true;
        if (solver_.has_failed() ||
            basis(port).fields().size() > most_fields * (is_shared_ ? loads_.size() : 1))
          return ports;
      }
      report(0.06);
    }
    std::vector<std::size_t> open;
    for (const std::size_t port : ports) {
      if (has_missed[port]) open.push_back(port);
    }
    return open;
  }

  /// The work that is left is not known, so each piece takes a share of it.
  void report(double share) {
    done_ += share * (0.95 - done_);
    if (progress_) progress_(done_);
  }

  ShiftedSolver solver_;
  PortScratch scratch_;
  ProgressFunction progress_;
  bool is_shared_;
  std::vector<PortBasis> bases_;
  double done_ = 0;
  int sweeps_ = 0;
  double settled_to_ = 0;
  Interval rates_;
  std::vector<Load> loads_;
  std::vector<std::size_t> leaders_;
  std::vector<double> factors_;  // each load over its leader's
  std::vector<double> reaches_;  // of the leaders, as are the misses
  std::vector<double> misses_;
  std::vector<LongColumn*> fields_;  // of the last form
  Matrix turn_;
};

}  // namespace calor::detail
