#pragma once

#include <calor/model/initial_value.hpp>
#include <calor/network/channels.hpp>
#include <calor/solve/measure.hpp>
#include <calor/systems/linearised_system.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// Differentiates a body's own rates and probes by central differences, to about 1e-9. So the
/// result holds the slopes of the conductivity and the capacity too.
template <class Model>
class Lineariser {
 public:
  Lineariser(const Model& model, Buffer<double> cells, double time)
      : cells_{std::move(cells)}, view_{&model, cells_.data(), time} {}

  template <Probe... Probes>
  LinearisedSystem run(const Probes&... probes) {
    const auto shape = view_.grid().shape();
    LinearisedNetwork network{{}, std::vector(cells_.size(), 0.0), {}};
    bool is_floating = true;
    ports_ = {to_index(cells_.size()),
              {},
              {},
              Eigen::MatrixXd::Zero(sizeof...(Probes), input_count<Model>)};
    heating_.assign(cells_.size(), 0);
    for_each_source_power(view_, view_.time,
                          [&](std::size_t cell, double watts) { heating_[cell] += watts; });
    for_each_exchange(view_, view_.time, [&](Face, std::size_t, const Exchange& tie) {
      is_floating = is_floating && tie.conductance == 0;
    });
    for_each_index(shape, [&](const CellOf<Model>& cell, std::size_t flat) {
      std::vector<std::size_t> reach{flat};
      for (std::size_t side = 0; side < 2 * Model::dimension; ++side) {
        const auto face = static_cast<Face>(side);
        const std::size_t other = flat_index(shape, neighbour_of(view_, cell, face));
        if (!touches_boundary(view_, cell, face) && std::ranges::count(reach, other) == 0)
          reach.push_back(other);
      }
      network.capacity.push_back(heat_capacity(view_, cell));
      for (const std::size_t other : reach) {
        const double gain =
            network.capacity[flat] * slope(cells_[other], [&] { return rate_of(cell); });
        network.ground[other] -= gain;
        if (other != flat) network.links.push_back({other, flat, gain, 0});
      }
    });
    for (const auto& link : network.links) {
      double& tie = network.ground[link.first];
      if (is_floating && std::abs(tie) < 1e-7 * link.forward) tie = 0;
    }
    add_inputs(probes...);
    Eigen::Index output = 0;
    (add_output(output++, probes), ...);
    return {std::move(network), std::move(ports_)};
  }

 private:
  template <class Function>
  static double slope(double& variable, const Function& function, double scale = 0) {
    const double centre = variable;
    const double step = 1e-6 * std::max({std::abs(centre), std::abs(scale), 1.0});
    const double high = variable = centre + step;
    const double above = function();
    const double low = variable = centre - step;
    const double below = function();
    variable = centre;
    return (above - below) / (high - low);
  }

  [[nodiscard]] double rate_of(const CellOf<Model>& cell) const {
    Measurement<Frozen<Model, double>> power{&view_};
    power.sum.add(heating_[flat_index(view_.grid().shape(), cell)]);
    for (std::size_t side = 0; side < 2 * Model::dimension; ++side)
      emit_inflow(view_, cell, static_cast<Face>(side), power);
    return power.sum.value() / heat_capacity(view_, cell);
  }

  template <Probe... Probes>
  void add_inputs(const Probes&... probes) {
    const auto& grid = view_.grid();
    for_each_input(
        view_,
        [&](Face face, const auto& part, std::size_t number, std::size_t input) {
          view_.nudge = {face, number, 0};
          const double value = part_value(view_, part, number, face, view_.time, {});
          for_each_cell_on(grid.shape(), face, [&](const CellOf<Model>& cell, std::size_t) {
            const double rate = slope(
                view_.nudge.amount, [&] { return rate_of(cell); },
                std::max(std::abs(value), 100.0));
            ports_.b.emplace_back(to_index(flat_index(grid.shape(), cell)), to_index(input), rate);
          });
          Eigen::Index output = 0;
          ((ports_.d(output++, to_index(input)) = slope(
                view_.nudge.amount, [&] { return measure_on(view_, probes); },
                std::max(std::abs(value), 100.0))),
           ...);
        },
        [&](const auto& term, std::size_t input) {
          for_each_index(grid.shape(), [&](const CellOf<Model>& cell, std::size_t flat) {
            ports_.b.emplace_back(
                to_index(flat), to_index(input),
                grid.volume(cell) * heated_share(grid, term, cell) / heat_capacity(view_, cell));
          });
        });
  }

  struct Touched {
    CellOf<Model> shape;
    std::vector<Entry> weights = {};

    void cell(const CellOf<Model>& index, double weight) {
      weights.emplace_back(0, to_index(flat_index(shape, index)), weight);
    }
    void input(Face, std::size_t, const Point<Model::dimension>&, double) {}
  };

  template <Probe Type>
  void add_output(Eigen::Index output, const Type& probe) {
    Touched touched{view_.grid().shape()};
    emit_terms(view_, probe, touched);
    tidy(touched.weights);
    for (const Entry& entry : touched.weights) {
      const bool is_linear = std::same_as<Type, MeanTemperature>;
      ports_.c.emplace_back(output, entry.col(),
                            is_linear ? entry.value() : slope(cells_[to_size(entry.col())], [&] {
                              return measure_on(view_, probe);
                            }));
    }
  }

  Buffer<double> cells_;
  Frozen<Model, double> view_;
  std::vector<double> heating_;  // W
  Ports ports_;
};

}  // namespace detail

/// A body linearised about a field, such as `steady_state(model).field()`, and its inputs at a
/// time.
template <ConductionModel Model, class Field, Probe... Probes>
[[nodiscard]] LinearisedSystem state_space(const Model& model, const About<Field>& state,
                                           const Probes&... probes) {
  static_assert(sizeof...(Probes) > 0, "calor: state_space needs at least one probe as an output");
  return detail::Lineariser<Model>{model, detail::read_initial<double>(model.grid(), state.field),
                                   state.time}
      .run(probes...);
}

}  // namespace calor
