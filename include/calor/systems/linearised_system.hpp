#pragma once

#include <calor/systems/network_system.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// C dT/dt = -K T for small departures T from a state, where K need not be symmetric. As in
/// `SparseNetwork`, its parts are kept apart, so that heat is conserved exactly.
struct LinearisedNetwork {
  /// The heat that flows from `first` to `second` is forward * T[first] - backward * T[second].
  struct Link {
    std::size_t first = 0;
    std::size_t second = 0;  // another cell; a pair may repeat
    double forward = 0;      // W/K
    double backward = 0;
  };

  std::vector<double> capacity;  // J/K, positive
  /// W/K, of any sign: all that a cell loses for its own T other than through links. That is its
  /// boundaries' slope, and its rate of change times the slope of its capacity.
  std::vector<double> ground;
  std::vector<Link> links;  // each listed once

  [[nodiscard]] bool is_floating() const {
    return std::ranges::all_of(ground, [](double tie) { return tie == 0; });
  }

  /// Of K. They may repeat.
  [[nodiscard]] std::vector<Entry> entries() const {
    std::vector<Entry> all;
    const auto add_flow = [&](std::size_t from, std::size_t to, double conductance) {
      all.emplace_back(to_index(from), to_index(from), conductance);
      all.emplace_back(to_index(to), to_index(from), -conductance);
    };
    for (std::size_t cell = 0; cell < ground.size(); ++cell)
      all.emplace_back(to_index(cell), to_index(cell), ground[cell]);
    for (const Link& link : links) {
      add_flow(link.first, link.second, link.forward);
      add_flow(link.second, link.first, link.backward);
    }
    return all;
  }
};

}  // namespace detail

/// A nonlinear body near one state, with every variable a departure from that state. Its matrices
/// are sparse; poles, responses in time and reduction use the dense A.
class LinearisedSystem : public detail::StructuredSystem<LinearisedSystem> {
 public:
  LinearisedSystem(detail::LinearisedNetwork network, detail::Ports ports)
      : StructuredSystem{std::move(ports)}, structure_{std::move(network)} {}

 private:
  friend StructuredSystem;
  friend detail::Access;

  template <class Scalar>
  [[nodiscard]] detail::NetworkResolvent<Scalar> resolvent(Scalar s) const {
    return {structure_, s};
  }

  [[nodiscard]] std::vector<detail::Entry> entries_of_a() const {
    return detail::entries_of_a(structure_);
  }

  detail::LinearisedNetwork structure_;
};

}  // namespace calor
