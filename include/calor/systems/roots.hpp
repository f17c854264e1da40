#pragma once

#include <calor/systems/concepts.hpp>
#include <calor/systems/ladder_system.hpp>
#include <calor/systems/network_system.hpp>
#include <calor/systems/sampled_system.hpp>
#include <calor/systems/stream_system.hpp>

#include <complex>
#include <concepts>
#include <vector>

namespace calor {
namespace detail {

template <std::same_as<StreamSystem> System>
Roots stream_poles(const System& system) {
  const auto& stream = Access::structure(system);
  std::vector<Entry> banded;
  banded.reserve(stream.entries.size());
  for (const Entry& entry : stream.entries) {
    banded.emplace_back(to_index(stream.order(to_size(entry.row()))),
                        to_index(stream.order(to_size(entry.col()))), entry.value());
  }
  return banded_poles(banded, to_size(system.states()), stream.order.streams, stream.reach,
                      stream.disc_rate);
}

}  // namespace detail

/// The poles in 1/s, slowest first. A body's are each accurate relative to their own size. A bar's
/// take O(states^2) time and O(states) memory, and others O(states^3) time.
template <StateSpaceSystem System>
[[nodiscard]] Roots poles(const System& system) {
  if constexpr (std::same_as<System, StreamSystem>) {
    return detail::stream_poles(system);
  } else {
    return detail::poles_of(detail::plain(system));
  }
}

/// The finite zeros of one channel, slowest first. A mode that the channel cannot excite or see is
/// both a pole and a zero. Zeros that rounding would decide are an error.
template <StateSpaceSystem System>
[[nodiscard]] Roots zeros(const System& system, Eigen::Index output = 0, Eigen::Index input = 0) {
  detail::check_channel(system, output, input);
  if constexpr (std::same_as<System, StreamSystem>) {
    if (system.states() > 30 || detail::Access::structure(system).reach > 1) {
      detail::fail(
          "rounding would decide the zeros of this plant: they are given for one upwind stream of "
          "up to 30 cells. reduce() it first");
    }
  }
  return detail::zeros_of(detail::plain(system), output, input, detail::Origin::continuous);
}

/// In the z-plane, nearest to 1 first.
template <std::derived_from<SampledSystem> System>
[[nodiscard]] Roots poles(const System& system) {
  Roots roots = detail::poles_of(detail::Access::accurate_increments(system));
  for (std::complex<double>& root : roots) root += 1;
  return roots;
}

template <std::derived_from<SampledSystem> System>
[[nodiscard]] Roots zeros(const System& system, Eigen::Index output = 0, Eigen::Index input = 0) {
  detail::check_channel(system, output, input);
  Roots roots = detail::zeros_of(detail::plain(system.increments()), output, input,
                                 detail::Access::structure(system).origin);
  for (std::complex<double>& root : roots) root += 1;
  return roots;
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/roots/poles.hpp>
#include <calor/systems/roots/zeros.hpp>
#endif
