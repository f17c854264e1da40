#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/core/signal.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/model/stream_plant.hpp>
#include <calor/network/inputs.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <vector>

// A plant on its grid, as flows of heat. A cell's number is stream * cells + its place on the axis,
// and the inlets are numbered on from the last cell.
namespace calor::detail {

template <StreamModel Plant>
std::size_t cell_count(const Plant& plant) {
  return Plant::stream_count * plant.axis().cells();
}

/// Of one cell, in J/K.
template <StreamModel Plant>
double cell_capacity(const Plant& plant, std::size_t stream) {
  return plant.streams()[stream].heat_capacity / static_cast<double>(plant.axis().cells());
}

/// The flows and the temperatures at one time. With no `cells`, a limiter sees a smooth profile.
template <StreamModel Plant, class Real>
struct PlantState {
  std::array<double, Plant::stream_count> rates{};
  std::array<double, Plant::stream_count> inlets{};
  const Real* cells = nullptr;
  std::size_t count = 0;

  [[nodiscard]] double operator[](std::size_t node) const {
    return node < count ? static_cast<double>(cells[node]) : inlets[node - count];
  }
};

/// A step has read the inputs already. At a bare time they are read here.
template <StreamModel Plant, class Real>
PlantState<Plant, Real> state_at(const Plant& plant, const Real* cells, const Moment& at) {
  PlantState<Plant, Real> state{plant.capacity_rates(), {}, cells, cell_count(plant)};
  if (at.values == nullptr) {
    state.rates = plant.capacity_rates(at.time);
    for_each_in(plant.inlets(), [&](const auto& inlet, std::size_t stream) {
      state.inlets[stream] = evaluate(inlet, at.time, Point<1>{}, "an inlet temperature");
    });
    return state;
  }
  std::copy_n(at.values, Plant::inlet_count, state.inlets.begin());
  for_each_in(plant.flows(), [&](const auto& flow, std::size_t number) {
    const double rate =
        at.values[Plant::inlet_count + std::tuple_size_v<typename Plant::Zones> + number];
    state.rates[flow.stream] =
        std::signbit(plant.streams()[flow.stream].capacity_rate) ? -rate : rate;
  });
  return state;
}

/// At the streams' own capacity rates, for analysis.
template <StreamModel Plant>
PlantState<Plant, double> nominal_state(const Plant& plant) {
  return {plant.capacity_rates(), {}, nullptr, cell_count(plant)};
}

/// The cell that a stream reaches after passing `passed` others.
template <class Plant, class State>
std::size_t cell_along(const Plant& plant, const State& state, std::size_t stream,
                       std::size_t passed) {
  const std::size_t cells = plant.axis().cells();
  return stream * cells + (state.rates[stream] < 0 ? cells - 1 - passed : passed);
}

/// Calls `term(node, weight)` for the temperature at which a stream leaves its `passed`-th cell.
///
/// The last cell has no slope, so that the outlet cannot overshoot; its value then belongs to the
/// outlet, a cell and a half from its neighbour's centre. The inlet is half a cell from the first.
template <SpaceScheme Space, class Plant, class State, class Term>
CALOR_INLINE void face_terms(const Plant& plant, const State& state, std::size_t stream,
                             std::size_t passed, const Term& term) {
  const std::size_t own = cell_along(plant, state, stream, passed);
  if (std::same_as<Space, Upwind> || passed + 1 == plant.axis().cells()) return term(own, 1.0);
  const std::size_t back =
      passed == 0 ? state.count + stream : cell_along(plant, state, stream, passed - 1);
  const std::size_t next = cell_along(plant, state, stream, passed + 1);
  const double back_scale = passed == 0 ? 2 : 1;
  const double next_scale = passed + 2 == plant.axis().cells() ? 2.0 / 3 : 1;
  const double behind = state.cells == nullptr ? 1 : back_scale * (state[own] - state[back]);
  const double ahead = state.cells == nullptr ? 1 : next_scale * (state[next] - state[own]);
  SlopeWeights weights = Space::weights(behind, ahead);
  if (passed == 0 && std::abs(ahead) > std::abs(behind) && weights.ahead > 0) weights = {1, 0};
  const double of_back = back_scale * weights.behind / 2;
  const double of_next = next_scale * weights.ahead / 2;
  term(back, -of_back);
  term(own, 1 + of_back - of_next);
  term(next, of_next);
}

/// Calls `flow(stream, cell, from, to, conductance)`, for conductance * (T[from] - T[to]) watts
/// into `cell`, for all the heat that moves inside the plant and with its streams. Every flow is a
/// difference of temperatures, so a uniform plant stays exactly uniform.
template <SpaceScheme Space, class Plant, class State, class Flow>
void for_each_flow(const Plant& plant, const State& state, const Flow& flow) {
  const std::size_t cells = plant.axis().cells();
  for (std::size_t stream = 0; stream < Plant::stream_count; ++stream) {
    const double rate = std::abs(state.rates[stream]);
    if (rate > 0) {
      const std::size_t first = cell_along(plant, state, stream, 0);
      flow(stream, first, state.count + stream, first, rate);
    }
    for (std::size_t passed = 0; rate > 0 && passed + 1 < cells; ++passed) {
      const std::size_t own = cell_along(plant, state, stream, passed);
      const std::size_t next = cell_along(plant, state, stream, passed + 1);
      face_terms<Space>(plant, state, stream, passed,
                        [&](std::size_t node, double weight) CALOR_INLINE_LAMBDA {
                          if (node != own) flow(stream, own, own, node, rate * weight);
                          if (node != next) flow(stream, next, node, next, rate * weight);
                        });
    }
    const std::size_t start = stream * cells;
    const double axial = plant.streams()[stream].axial_conduction / plant.axis().width(0);
    for (std::size_t cell = start + 1; axial > 0 && cell < start + cells; ++cell) {
      flow(stream, cell, cell - 1, cell, axial);
      flow(stream, cell - 1, cell, cell - 1, axial);
    }
    for (std::size_t other = 0; other < Plant::stream_count; ++other) {
      const double link = plant.coupling(stream, other) / static_cast<double>(cells);
      for (std::size_t i = 0; link > 0 && i < cells; ++i)
        flow(stream, start + i, other * cells + i, start + i, link);
    }
  }
}

/// Calls `visit(stream, cell, conductance, middle)` for each cell's part of a zone.
template <class Plant, class ZoneType, class Visit>
void for_each_cell_in(const Plant& plant, const ZoneType& zone, const Visit& visit) {
  const Axis& axis = plant.axis();
  for (std::size_t i = axis.cell_at(zone.from), last = axis.cell_at(zone.to); i <= last; ++i) {
    const double low = std::max(zone.from, axis.edge(i));
    const double high = std::min(zone.to, axis.edge(i + 1));
    for (std::size_t stream = 0;
         stream < zone.conductances.size() && high - low > rounding_of(axis); ++stream) {
      visit(stream, stream * axis.cells() + i, zone.per_length(stream) * (high - low),
            (low + high) / 2);
    }
  }
}

/// Calls `visit(stream, cell, conductance, the zone's temperature)` for all the zones.
template <class Plant, class Visit>
void for_each_exposure(const Plant& plant, const Moment& moment, const Visit& visit) {
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t number) {
    const auto at = [&](double x) {
      return evaluate(zone.value, moment.time, Point<1>{x}, "a zone's temperature") +
             moment.offset(Plant::inlet_count + number);
    };
    const double shared = moment.values != nullptr ? moment.values[Plant::inlet_count + number]
                                                   : at((zone.from + zone.to) / 2);
    for_each_cell_in(
        plant, zone, [&](std::size_t stream, std::size_t cell, double conductance, double x) {
          visit(stream, cell, conductance, SameEverywhere<decltype(zone.value)> ? shared : at(x));
        });
  });
}

/// Adds scale * dT/dt.
template <SpaceScheme Space, class Plant, class State>
void add_stream_rates(const Plant& plant, const State& state, const Moment& at, double scale,
                      double* out) {
  std::array<double, Plant::stream_count> per_watt{};
  for (std::size_t stream = 0; stream < per_watt.size(); ++stream)
    per_watt[stream] = scale / cell_capacity(plant, stream);
  for_each_flow<Space>(plant, state,
                       [&](std::size_t stream, std::size_t cell, std::size_t from, std::size_t to,
                           double conductance) CALOR_INLINE_LAMBDA {
                         out[cell] += per_watt[stream] * conductance * (state[from] - state[to]);
                       });
  for_each_exposure(plant, at,
                    [&](std::size_t stream, std::size_t cell, double conductance, double value) {
                      out[cell] += per_watt[stream] * conductance * (value - state[cell]);
                    });
}

/// Calls `entry(cell, node, 1/s)` for the derivatives of dT/dt. Zones are numbered on from the
/// inlets.
template <SpaceScheme Space, class Plant, class State, class Entry>
void for_each_derivative(const Plant& plant, const State& state, const Entry& entry) {
  const auto add = [&](std::size_t stream, std::size_t cell, std::size_t from, std::size_t to,
                       double conductance) {
    const double rate = conductance / cell_capacity(plant, stream);
    entry(cell, from, rate);
    entry(cell, to, -rate);
  };
  for_each_flow<Space>(plant, state, add);
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t number) {
    for_each_cell_in(
        plant, zone, [&](std::size_t stream, std::size_t cell, double conductance, double) {
          add(stream, cell, state.count + Plant::inlet_count + number, cell, conductance);
        });
  });
}

/// A cell settles only if a flow or a zone reaches it, through couplings and axial conduction. This
/// is the first that none reaches, or else the number of cells.
template <StreamModel Plant>
std::size_t first_loose_cell(const Plant& plant,
                             const std::array<double, Plant::stream_count>& rates) {
  const std::size_t cells = plant.axis().cells();
  std::vector<char> is_tied(cell_count(plant));
  for_each_in(plant.zones(), [&](const auto& zone, std::size_t) {
    for_each_cell_in(plant, zone, [&](std::size_t, std::size_t cell, double conductance, double) {
      if (conductance > 0) is_tied[cell] = 1;
    });
  });
  for (std::size_t pass = 0; pass <= Plant::stream_count; ++pass) {
    for (std::size_t stream = 0; stream < Plant::stream_count; ++stream) {
      char* own = &is_tied[stream * cells];
      for (std::size_t other = 0; other < Plant::stream_count; ++other) {
        if (plant.coupling(stream, other) == 0) continue;
        for (std::size_t i = 0; i < cells; ++i)
          own[i] = std::max(own[i], is_tied[other * cells + i]);
      }
      const bool conducts =
          plant.streams()[stream].axial_conduction > 0 && std::count(own, own + cells, 1) > 0;
      if (rates[stream] != 0 || conducts) std::fill_n(own, cells, 1);
    }
  }
  return static_cast<std::size_t>(std::find(is_tied.begin(), is_tied.end(), 0) - is_tied.begin());
}

/// Orders the cells by their place on the axis first, which makes the plant's matrix a narrow band.
struct BandOrder {
  std::size_t streams;
  std::size_t cells;

  [[nodiscard]] std::size_t operator()(std::size_t cell) const {
    return cell % cells * streams + cell / cells;
  }
};

template <StreamModel Plant>
inline constexpr std::size_t band_reach =
    Plant::stream_count * (std::same_as<typename Plant::Space, Upwind> ? 1 : 2);

}  // namespace calor::detail
