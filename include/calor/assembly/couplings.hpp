#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/model/couplings.hpp>
#include <calor/model/of_temperature.hpp>
#include <calor/model/part_probes.hpp>
#include <calor/model/stream.hpp>
#include <calor/network/node_flows.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

// Checks what an `Assembly` is told of nodes, channels, radiation and moving heat, and lists it.
namespace calor::detail {

/// Before any change to the list.
template <class Value>
void check_rate_signal(const Value& value, const char* name) {
  static_assert(SameEverywhere<Value>, "calor: a flow or an h here is a number, f(t) or Samples");
  if constexpr (Number<Value>) require_not_negative(static_cast<double>(value), name);
}

/// Returns its number among the films.
template <class Value>
std::size_t add_rate_signal(PartList& list, const Value& value, const char* name) {
  describe_input<1>(list.films.emplace_back(), value, name, 0);
  list.films.back().is_film = true;
  return list.films.size() - 1;
}

/// A node with a shape, or a channel.
template <class Value>
void add_fluid(PartList& list, std::string_view name, Figure figure, Fluid fluid,
               const Film<Value>& film) {
  const char* const h_name = list.kept("the h of", name);
  check_rate_signal(film.coefficient, h_name);
  SurfacePart wall = surface_part(Convection<double, Value>{film.coefficient, 0.0});
  wall.has_ports = true;
  if constexpr (!Number<Value>) wall.film_input = add_rate_signal(list, film.coefficient, h_name);
  list.boundaries.push_back(std::move(wall));
  figure.part = list.add(name, {.name = {},
                                .kind = Part::Kind::space,
                                .boundaries = {list.boundaries.size() - 1, list.boundaries.size()},
                                .fluid = std::move(fluid)});
  list.figures.push_back(std::move(figure));
}

template <std::size_t Dim>
Fluid channel_fluid(std::string_view name, const std::vector<Point<Dim>>& route,
                    const Stream& stream) {
  const auto& [rate, capacity, conduction] = stream;
  if (!is_finite(rate + capacity + conduction) || std::min({rate, capacity, conduction}) < 0)
    fail("the Stream of \"", name, "\" must be finite and not negative, but is ", rate, " W/K, ",
         capacity, " J/K and ", conduction, " W m/K. For a flow the other way, reverse the route");
  Fluid fluid{.capacity = capacity, .flow = {.rate = rate}, .axial_conduction = conduction};
  for (const Point<Dim>& given : route) {
    const Point<3> point = with_axes<3>(given, 0.5);
    if (!is_finite(point[0] + point[1] + point[2]))
      fail("the route of \"", name, "\" must be finite, but has the point ", given);
    if (fluid.route.empty() || point != fluid.route.back()) fluid.route.push_back(point);
  }
  if (fluid.route.size() < 2)
    fail("the route of \"", name, "\" needs at least 2 different points, but has ",
         fluid.route.size());
  return fluid;
}

/// Of a channel. A name is looked up when the body is meshed, so that loops can be built.
template <class Value>
void set_inlet(PartList& list, Fluid& fluid, const Value& inlet,
               [[maybe_unused]] const char* name) {
  if constexpr (std::same_as<Value, OutletOf> || std::same_as<Value, TemperatureOf>) {
    fluid.upstream = inlet.name;
    fluid.is_upstream_a_node = std::same_as<Value, TemperatureOf>;
  } else {
    static_assert(SameEverywhere<Value>,
                  "calor: a channel's inlet is a number, f(t), Samples, OutletOf{channel} or "
                  "TemperatureOf{node}");
    fluid.inlet = list.space_inputs.size();
    describe_input<1>(list.space_inputs.emplace_back(), inlet, name, -unbounded);
  }
}

inline Fluid& channel_named(PartList& list, std::string_view name, const char* call) {
  Part& part = list.parts[list.find(name)];
  if (!part.is_channel()) fail(call, " needs a channel, but \"", name, "\" is ", part.noun());
  return *part.fluid;
}

inline void add_link(PartList& list, std::string_view first, std::string_view second,
                     double conductance) {
  std::array ends{list.find(first), list.find(second)};
  if (!list.parts[ends[0]].is_node()) std::swap(ends[0], ends[1]);
  const Part& other = list.parts[ends[1]];
  const auto refuse = [&](const auto&... reason) {
    fail("\"", first, "\" and \"", second, "\" cannot be linked: ", reason...);
  };
  if (!list.parts[ends[0]].is_node())
    refuse("neither is a node. Link both to a node with no heat capacity");
  if (ends[0] == ends[1]) refuse("they are the same");
  if (other.is_channel() ||
      (!other.is_node() && !list.is_solid(ends[1]) && !list.is_space(ends[1])))
    refuse("a node is linked to a node, a solid or a space, and not to ", other.noun());
  if (list.is_space(ends[1]) && !other.fluid) {
    const std::optional<std::size_t> input = list.temperature_of(ends[1]);
    if (!input || list.space_inputs[*input].of_place)
      refuse("the space needs one temperature, as of a Convection with a number, f(t) or Samples");
  }
  list.links.push_back({ends[0], ends[1], conductance});
}

/// Of anything that radiates in a body.
inline void require_one_scale(const PartList& list, std::string_view name, double absolute_zero) {
  const auto differs = [&](double other) { return other > -unbounded && other != absolute_zero; };
  for (const Input& input : list.space_inputs) {
    if (differs(input.floor))
      fail("give Celsius{} to every Radiation of a body, or to none: that of \"", name,
           "\" differs from ", input.name);
  }
  if (differs(list.absolute_zero))
    fail("all the radiation of a body needs one scale, but that of \"", name,
         "\" differs from an earlier add_radiation");
}

/// Puts the part for it last among a space's boundaries.
inline void add_radiation(PartList& list, std::string_view name, double emissivity,
                          double absolute_zero) {
  const std::uint32_t space = list.find(name);
  if (!list.is_space(space))
    fail("add_radiation needs a space, a channel or a node with a shape, but \"", name, "\" is ",
         list.parts[space].noun());
  require_one_scale(list, name, absolute_zero);
  const IndexRange own = list.parts[space].boundaries;
  for (std::size_t i = own.begin; i < own.end; ++i) {
    if (list.boundaries[i].kind == BoundaryKind::radiation && !list.boundaries[i].is_mutual())
      fail("the space \"", name,
           "\" has a Radiation already, which would count twice. For surroundings "
           "with no film, give it Convection{0, temperature}");
  }
  const auto law = [absolute_zero](double surface, double irradiation, double share) {
    const Tangent sent = emission_at(surface, absolute_zero);
    const Tangent met = emission_at(irradiation, absolute_zero);
    return SurfaceFlux{share * (met.value - sent.value), share * sent.slope, share * met.slope};
  };
  SurfacePart mutual{
      .kind = BoundaryKind::radiation, .coefficient = emissivity, .law = law, .has_ports = true};
  list.absolute_zero = absolute_zero;
  if (list.radiates(space) || list.is_insulated(space)) {
    list.boundaries[own.end - 1] = std::move(mutual);
    return;
  }
  list.boundaries.insert(list.boundaries.begin() + static_cast<std::ptrdiff_t>(own.end),
                         std::move(mutual));
  for (Part& part : list.parts) {
    if (part.boundaries.begin >= own.end) ++part.boundaries.begin;
    if (part.boundaries.end >= own.end) ++part.boundaries.end;
  }
}

/// A contact's resistance by the temperature, which refuses what a solve could not settle on.
template <class Function>
auto checked_contact_law(std::string_view first, std::string_view second,
                         const OfTemperature<Function>& resistance) {
  return [resistance, name = "the contact of \"" + std::string{first} + "\" and \"" +
                             std::string{second} + "\""](double temperature) {
    const Tangent at = tangent_of(resistance, temperature, name.c_str());
    if (is_finite(temperature) && (!is_finite(at.value) || at.value < 0))
      fail(name.c_str(), " must be finite and not negative, but is ", at.value,
           " m^2 K/W at a temperature of ", temperature);
    if (at.is_on_ramp() || tangent_of(resistance, temperature, name.c_str(), -1).is_on_ramp())
      fail(name.c_str(), " jumps at a temperature of ", temperature,
           ", on which its faces come to rest; spread the jump over a few kelvin");
    return at;
  };
}

template <std::size_t Dim>
Spot checked_spot(std::string_view name, const GaussianSpot<Dim>& shape, const Track<Dim>& track) {
  for (const double deviation : shape.deviations) {
    if (!is_finite(deviation) || deviation < 0)
      fail("the deviations of \"", name, "\" must be finite and not negative, but are ",
           shape.deviations, " m");
  }
  if (track.times.empty() || track.times.size() != track.points.size())
    fail("the track of \"", name, "\" needs a point for each time, and at least one, but has ",
         track.points.size(), " points for ", track.times.size(), " times");
  Spot spot{with_axes<3>(shape.deviations), track.times, {}};
  for (std::size_t i = 0; i < track.times.size(); ++i) {
    const Point<3>& point = spot.points.emplace_back(with_axes<3>(track.points[i], 0.5));
    if (!is_finite(track.times[i] + point[0] + point[1] + point[2]) ||
        (i > 0 && track.times[i] < track.times[i - 1]))
      fail("the track of \"", name, "\" must be finite and its times must not fall, but number ", i,
           " is ", track.points[i], " at ", track.times[i], " s");
  }
  return spot;
}

}  // namespace calor::detail
