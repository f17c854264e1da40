#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/core/tuples.hpp>
#include <calor/model/axis.hpp>
#include <calor/model/space_schemes.hpp>
#include <calor/model/stream.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// What is the same whatever the plant's signals are.
template <std::size_t Count>
struct PlantFrame {  // NOLINT(*-member-init): an Axis has no default
  Axis axis;
  std::array<Stream, Count> streams;
  std::array<std::array<double, Count>, Count> coupling{};  // W/K, symmetric
};

template <class Value>
struct Flow {
  std::size_t stream;
  Value capacity_rate;
};

}  // namespace detail

/// Streams along one axis, coupled to each other and to the temperatures of zones:
///
///     C' dT/dt + W dT/dx = kA d2T/dx2 + sum of g (T_other - T) + g_zone (T_zone - T)
///
/// The first streams have inlets; any after those are walls. No heat is conducted through the ends.
template <std::size_t Count, class InletValues, SpaceScheme SpaceType = Upwind,
          class ZoneTuple = std::tuple<>, class FlowTuple = std::tuple<>>
class StreamPlant {
 public:
  using Space = SpaceType;
  using Zones = ZoneTuple;
  static constexpr std::size_t dimension = 1;
  static constexpr std::size_t stream_count = Count;
  static constexpr std::size_t inlet_count = std::tuple_size_v<InletValues>;
  static constexpr bool has_varying_flow = std::tuple_size_v<FlowTuple> > 0;
  static_assert(Count >= 1 && inlet_count <= Count,
                "calor: a plant needs a stream for each inlet, and at least one");

  template <class... Values>
  StreamPlant(Axis axis, const std::array<Stream, Count>& streams,
              const std::vector<Coupling>& couplings, Inlets<Values...> inlets)
      : frame_{axis, streams}, inlets_{std::move(inlets.values)} {
    static_assert((... && detail::SameEverywhere<Values>),
                  "calor: an inlet must be a number, f(t) or Samples");
    detail::require_listable(axis.cells(), "cells of a stream");
    for (std::size_t number = 0; number < Count; ++number) check(streams[number], number);
    for (const auto& [first, second, conductance] : couplings) {
      if (first >= Count || second >= Count || first == second) {
        detail::fail("a coupling must join two of the ", Count,
                     " streams, numbered from 0, but joins ", first, " and ", second);
      }
      frame_.coupling[first][second] += conductance.value();
      frame_.coupling[second][first] = frame_.coupling[first][second];
    }
    detail::for_each_in(inlets_, [](const auto& value, std::size_t) {
      detail::check_signal(value, "an inlet temperature");
    });
  }

  /// A copy with these zones in place of any that it had. Zones on one stream may not overlap.
  template <AnyZone... Types>
  [[nodiscard]] auto with_zones(Types... zones) const {
    StreamPlant<Count, InletValues, Space, std::tuple<Types...>, FlowTuple> copy{
        frame_, inlets_, {std::move(zones)...}, flows_};
    copy.check_zones();
    return copy;
  }

  template <SpaceScheme Other>
  [[nodiscard]] auto with_space(Other /*space*/) const {
    return StreamPlant<Count, InletValues, Other, Zones, FlowTuple>{frame_, inlets_, zones_,
                                                                    flows_};
  }

  /// A copy in which a stream's capacity rate in W/K is f(t) or Samples, positive in the
  /// stream's own direction. Its own rate remains the one at which the plant is analysed.
  template <FunctionOfTime Value>
  [[nodiscard]] auto with_flow(std::size_t stream, Value capacity_rate) const {
    if (stream >= inlet_count)
      detail::fail("stream ", stream, " cannot flow: the plant has ", inlet_count, " inlets");
    auto flows =
        std::tuple_cat(flows_, std::tuple{detail::Flow<Value>{stream, std::move(capacity_rate)}});
    return StreamPlant<Count, InletValues, Space, Zones, decltype(flows)>{frame_, inlets_, zones_,
                                                                          std::move(flows)};
  }

  [[nodiscard]] const Axis& axis() const { return frame_.axis; }
  [[nodiscard]] const std::array<Stream, Count>& streams() const { return frame_.streams; }
  [[nodiscard]] const InletValues& inlets() const { return inlets_; }
  [[nodiscard]] const Zones& zones() const { return zones_; }

  [[nodiscard]] const FlowTuple& flows() const { return flows_; }

  /// Between two streams, in W/K.
  [[nodiscard]] double coupling(std::size_t first, std::size_t second) const {
    return frame_.coupling[first][second];
  }

  /// The streams' own capacity rates.
  [[nodiscard]] std::array<double, Count> capacity_rates() const {
    std::array<double, Count> rates{};
    std::ranges::transform(frame_.streams, rates.begin(), &Stream::capacity_rate);
    return rates;
  }

  [[nodiscard]] std::array<double, Count> capacity_rates(double time) const {
    std::array<double, Count> rates = capacity_rates();
    detail::for_each_in(flows_, [&](const auto& flow, std::size_t) {
      rates[flow.stream] =
          detail::evaluate(flow.capacity_rate, time, Point<1>{}, "a capacity rate");
      if (std::signbit(frame_.streams[flow.stream].capacity_rate)) rates[flow.stream] *= -1;
    });
    return rates;
  }

  /// The same plant on another number of cells.
  template <std::integral Cells>
  [[nodiscard]] StreamPlant with_cells(Cells cells) const {
    StreamPlant plant = *this;
    plant.frame_.axis = Axis{axis().length(), cells};
    detail::require_listable(plant.axis().cells(), "cells of a stream");
    return plant;
  }

 private:
  template <std::size_t, class, SpaceScheme, class, class>
  friend class StreamPlant;

  StreamPlant(const detail::PlantFrame<Count>& frame, InletValues inlets, Zones zones,
              FlowTuple flows)
      : frame_{frame},
        inlets_{std::move(inlets)},
        zones_{std::move(zones)},
        flows_{std::move(flows)} {}

  static void check(const Stream& stream, std::size_t number) {
    detail::require_finite(stream.capacity_rate, "a stream's capacity rate (W/K)");
    detail::require_positive(stream.heat_capacity, "a stream's heat capacity (J/K)");
    detail::require_not_negative(stream.axial_conduction, "a stream's axial conduction (W m/K)");
    if (number >= inlet_count && stream.capacity_rate != 0) {
      detail::fail("stream ", number, " flows at ", stream.capacity_rate,
                   " W/K but has no inlet; list walls last");
    }
  }

  void check_zones() const {
    const double rounding = detail::rounding_of(axis());
    detail::for_each_in(zones_, [&]<std::size_t Streams, class Value>(
                                    const Zone<Streams, Value>& zone, std::size_t number) {
      static_assert(Streams <= Count,
                    "calor: a zone has more conductances than the plant has streams");
      static_assert(
          Signal<Value, 1>,
          "calor: a zone's temperature must be a number, f(t), f(t, Point<1>) or Samples");
      detail::check_signal(zone.value, "a zone's temperature");
      if (!(zone.from >= -rounding && zone.from < zone.to &&
            zone.to <= axis().length() + rounding)) {
        detail::fail("zone ", number, " runs from ", zone.from, " to ", zone.to,
                     " m, but must rise and stay in the plant, from 0 to ", axis().length(), " m");
      }
      detail::for_each_in(zones_, [&](const auto& other, std::size_t earlier) {
        if (earlier >= number ||
            std::min(zone.to, other.to) - std::max(zone.from, other.from) <= rounding)
          return;
        for (std::size_t stream = 0; stream < Count; ++stream) {
          if (zone.per_length(stream) == 0 || other.per_length(stream) == 0) continue;
          detail::fail("zones ", earlier, " and ", number, " overlap from ",
                       std::max(zone.from, other.from), " to ", std::min(zone.to, other.to), " m");
        }
      });
    });
  }

  detail::PlantFrame<Count> frame_;
  InletValues inlets_;
  Zones zones_;
  FlowTuple flows_;
};

template <std::size_t Count, class... Values>
StreamPlant(Axis, const std::array<Stream, Count>&, const std::vector<Coupling>&, Inlets<Values...>)
    -> StreamPlant<Count, std::tuple<Values...>>;

namespace detail {

template <class Type>
inline constexpr bool is_stream_plant = false;

template <std::size_t Count, class InletValues, class Space, class Zones, class Flows>
inline constexpr bool is_stream_plant<StreamPlant<Count, InletValues, Space, Zones, Flows>> = true;

}  // namespace detail

template <class Type>
concept StreamModel = detail::is_stream_plant<Type>;

}  // namespace calor
