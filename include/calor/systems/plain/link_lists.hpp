#pragma once

#include <calor/kernels/links/one_way_links.hpp>

#include <cstddef>
#include <memory>
#include <vector>

// The networks that systems keep: lists of links between their states.
namespace calor::detail {

struct LargeBody;
struct LargeCoupledBody;
struct LinearisedNetwork;

/// C dT/dt = -K T for a symmetric K. K is kept as its links and its ties to ground, and not as its
/// entries: a diagonal entry would round a weak tie away beside a strong link.
struct SparseNetwork {
  struct Link {
    std::size_t first = 0;
    std::size_t second = 0;  // another cell; a pair may repeat
    double conductance = 0;  // W/K, not negative
  };

  std::vector<double> capacity;  // J/K, positive
  std::vector<double> ground;    // W/K from each cell to its boundaries, not negative
  std::vector<Link> links;       // each listed once
  std::shared_ptr<const LargeBody> large = {};  // if iterations are cheaper than factors
  /// In place of all that, for a body with nodes or channels.
  std::shared_ptr<const LinearisedNetwork> coupled = {};
};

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
  bool has_nodes = false;
  /// So many of the last store no heat. They are no states, and the inputs and the outputs have
  /// been rid of them.
  std::size_t algebraic = 0;
  std::shared_ptr<const LargeCoupledBody> large = {};  // if iterations are cheaper than factors

  [[nodiscard]] std::size_t states() const { return capacity.size() - algebraic; }
};

inline double forward_of(const SparseNetwork::Link& link) { return link.conductance; }
inline double backward_of(const SparseNetwork::Link& link) { return link.conductance; }
inline double forward_of(const LinearisedNetwork::Link& link) { return link.forward; }
inline double backward_of(const LinearisedNetwork::Link& link) { return link.backward; }

}  // namespace calor::detail
