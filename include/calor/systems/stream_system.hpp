#pragma once

#include <calor/analysis/stream_stability.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/network/entry_points.hpp>
#include <calor/network/streams/stream_energy.hpp>
#include <calor/network/streams/stream_probes.hpp>
#include <calor/systems/channel_values.hpp>
#include <calor/systems/ports.hpp>

#include <complex>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// An output that is W (the outlet's cell - an inlet).
struct DutyOutput {
  std::size_t output;
  std::size_t inlet;
  std::size_t outlet;
  double capacity_rate;  // W/K
  double conductance;    // W/K, of its stream to all else
};

struct StreamMatrix {
  std::vector<Entry> entries;  // of A
  BandOrder order;
  std::size_t reach;
  double disc_rate;  // 1/s
  std::vector<DutyOutput> duties = {};
};

/// Factors s - A for entries whose rows and columns `order` takes into the band.
template <class Order>
bool factor_shifted(BandSolver<std::complex<double>>& matrix, const std::vector<Entry>& entries,
                    const Order& order, std::complex<double> s) {
  matrix.clear();
  for (std::size_t i = 0; i < matrix.size(); ++i) matrix.at(i, i) = s;
  for (const Entry& entry : entries)
    matrix.at(order(to_size(entry.row())), order(to_size(entry.col()))) -= entry.value();
  return matrix.factor();
}

template <class Scalar>
class StreamResolvent {
 public:
  StreamResolvent(const StreamMatrix& matrix, Scalar s, bool is_singular)
      : order_{matrix.order},
        factors_{order_.streams * order_.cells, matrix.reach},
        is_pole_{is_singular || !factor_shifted(factors_, matrix.entries, order_, s)} {}

  void apply(Scalar* values) const {
    std::vector<Scalar> banded(factors_.size(), infinity);
    for (std::size_t cell = 0; !is_pole_ && cell < banded.size(); ++cell)
      banded[order_(cell)] = values[cell];
    if (!is_pole_) factors_.solve(banded.data());
    for (std::size_t cell = 0; cell < banded.size(); ++cell) values[cell] = banded[order_(cell)];
  }

 private:
  BandOrder order_;
  BandSolver<Scalar> factors_;
  bool is_pole_;
};

}  // namespace detail

/// A plant of streams as a system. Its states are the cells of each stream in turn, and a
/// frequency costs O(states).
class StreamSystem : public detail::StructuredSystem<StreamSystem> {
 public:
  StreamSystem(detail::StreamMatrix matrix, detail::Ports ports, bool settles)
      : StructuredSystem{std::move(ports)}, structure_{std::move(matrix)}, settles_{settles} {
    detail::tidy(structure_.entries);
  }

  /// An error if C x + D u would cancel to fewer than four digits of a duty.
  [[nodiscard]] Eigen::MatrixXd D() const {
    for (const detail::DutyOutput& duty : structure_.duties) {
      if (duty.conductance == 0 || duty.capacity_rate < 1e12 * duty.conductance) continue;
      detail::fail("matrices lose the duty of stream ", duty.inlet, " in rounding: it carries ",
                   duty.capacity_rate, " W/K and exchanges ", duty.conductance,
                   " W/K. Use dc_gain, frequency_response or exact_system, or make it a Zone");
    }
    return StructuredSystem::D();
  }

 private:
  friend StructuredSystem;
  friend detail::Access;

  /// A duty's gain from its own inlet is W (x - 1), which cancels. But all the inputs together,
  /// from a uniform 1, keep every state at 1; so it is also minus the other gains and the decay of
  /// that 1.
  template <class Scalar>
  void mend_gains(detail::BasicMatrix<Scalar>& gains, Scalar s,
                  const detail::StreamResolvent<Scalar>& at_s) const {
    if (structure_.duties.empty()) return;
    std::vector<Scalar> decay(detail::to_size(states()), s);
    at_s.apply(decay.data());
    for (const detail::DutyOutput& duty : structure_.duties) {
      Scalar rest = duty.capacity_rate * decay[duty.outlet];
      const Eigen::Index output = detail::to_index(duty.output);
      const Eigen::Index inlet = detail::to_index(duty.inlet);
      for (Eigen::Index input = 0; input < gains.cols(); ++input) {
        if (input != inlet) rest += gains(output, input);
      }
      gains(output, inlet) = -rest;
    }
  }

  template <class Scalar>
  [[nodiscard]] detail::StreamResolvent<Scalar> resolvent(Scalar s) const {
    return {structure_, s, !settles_ && s == 0.0};
  }

  [[nodiscard]] const std::vector<detail::Entry>& entries_of_a() const {
    return structure_.entries;
  }

  detail::StreamMatrix structure_;
  bool settles_;
};

/// The plant at its streams' own capacity rates. The inputs are the inlets and then the zones. A
/// limiter is taken as it acts on a smooth profile, which is linear and of second order.
template <StreamModel Plant, ProbeOrRange... Probes>
[[nodiscard]] StreamSystem state_space(const Plant& plant, const Probes&... probes) {
  using detail::to_index;
  static_assert(sizeof...(Probes) > 0, "calor: state_space needs at least one probe as an output");
  const auto state = detail::nominal_state(plant);
  detail::StreamMatrix matrix{{},
                              {Plant::stream_count, plant.axis().cells()},
                              detail::band_reach<Plant>,
                              detail::rates_of(plant, state.rates).disc};
  detail::Ports ports{to_index(state.count),
                      {},
                      {},
                      detail::Matrix::Zero(to_index(detail::count_outputs(probes...)),
                                           detail::plant_inputs(plant))};
  detail::for_each_derivative<typename Plant::Space>(
      plant, state, [&](std::size_t cell, std::size_t node, double rate) {
        (node < state.count ? matrix.entries : ports.b)
            .emplace_back(to_index(cell), to_index(node < state.count ? node : node - state.count),
                          rate);
      });
  std::size_t output = 0;
  const auto add_output = [&]<class Type>(const Type& probe) {
    detail::stream_terms(plant, state, probe, [&](std::size_t node, double weight) {
      if (node < state.count) {
        ports.c.emplace_back(to_index(output), to_index(node), weight);
      } else {
        ports.d(to_index(output), to_index(node - state.count)) += weight;
      }
    });
    if constexpr (std::same_as<Type, Duty>) {
      matrix.duties.push_back(
          {output, probe.stream,
           detail::cell_along(plant, state, probe.stream, plant.axis().cells() - 1),
           std::abs(state.rates[probe.stream]), detail::conductance_of(plant, probe.stream)});
    }
    ++output;
  };
  detail::for_each_probe(add_output, probes...);
  const detail::Assembled signals = detail::assembled(plant);
  detail::ChannelLists lists = detail::channels_or_blanks({}, detail::to_size(ports.d.cols()),
                                                          detail::to_size(ports.d.rows()));
  for (std::size_t i = 0; i < lists.inputs.size(); ++i)
    detail::note_temperature(lists.inputs[i], signals.inputs[i]);
  ports.legend.channels = std::make_shared<const detail::ChannelLists>(std::move(lists));
  return {std::move(matrix), std::move(ports),
          detail::first_loose_cell(plant, state.rates) == state.count};
}

}  // namespace calor
