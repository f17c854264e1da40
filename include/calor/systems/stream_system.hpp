#pragma once

#include <calor/analysis/stream_stability.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/network/stream_probes.hpp>
#include <calor/systems/ports.hpp>

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

struct StreamMatrix {
  std::vector<Entry> entries;  // of A
  BandOrder order;
  std::size_t reach;
  double disc_rate;  // 1/s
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

 private:
  friend StructuredSystem;
  friend detail::Access;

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
template <StreamModel Plant, Probe... Probes>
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
                      Eigen::MatrixXd::Zero(sizeof...(Probes), detail::plant_inputs(plant))};
  detail::for_each_derivative<typename Plant::Space>(
      plant, state, [&](std::size_t cell, std::size_t node, double rate) {
        (node < state.count ? matrix.entries : ports.b)
            .emplace_back(to_index(cell), to_index(node < state.count ? node : node - state.count),
                          rate);
      });
  Eigen::Index output = 0;
  const auto add_output = [&](const auto& probe) {
    detail::stream_terms(plant, state, probe, [&](std::size_t node, double weight) {
      if (node < state.count) {
        ports.c.emplace_back(output, to_index(node), weight);
      } else {
        ports.d(output, to_index(node - state.count)) += weight;
      }
    });
    ++output;
  };
  (add_output(probes), ...);
  return {std::move(matrix), std::move(ports),
          detail::first_loose_cell(plant, state.rates) == state.count};
}

}  // namespace calor
