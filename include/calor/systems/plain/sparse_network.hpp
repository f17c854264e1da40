#pragma once

#include <calor/kernels/links/one_way_links.hpp>

#include <cstddef>
#include <memory>
#include <vector>

namespace calor::detail {

struct LargeBody;
struct LargeCoupledBody;

/// The network that a system keeps: C dT/dt = -K T between its states, which for a linearised body
/// are small departures. K is kept as its links and its ties to ground, and not as its entries: a
/// diagonal entry would round a weak tie away beside a strong link, and heat would not be
/// conserved.
struct SparseNetwork {
  enum class Kind : unsigned char {
    symmetric,   // each link conducts alike both ways, and no ground is negative
    linearised,  // neither need hold
    coupled      // nor here, and it has nodes
  };

  /// The heat that flows from `first` to `second` is forward * T[first] - backward * T[second].
  struct Link {
    std::size_t first = 0;
    std::size_t second = 0;  // another cell; a pair may repeat
    double forward = 0;      // W/K
    double backward = forward;
  };

  std::vector<double> capacity;  // J/K, positive
  /// W/K: all that a cell loses for its own T other than through links. That is its boundaries'
  /// slope, and its rate of change times the slope of its capacity.
  std::vector<double> ground;
  std::vector<Link> links;  // each listed once
  Kind kind = Kind::symmetric;
  /// So many of the last store no heat. They are no states, and the inputs and the outputs have
  /// been rid of them.
  std::size_t algebraic = 0;
  // A symmetric or a coupled body again, if iterations are cheaper than factors.
  std::shared_ptr<const LargeBody> large = {};
  std::shared_ptr<const LargeCoupledBody> large_coupled = {};

  [[nodiscard]] std::size_t states() const { return capacity.size() - algebraic; }
  [[nodiscard]] bool is_symmetric() const { return kind == Kind::symmetric; }
  [[nodiscard]] bool has_nodes() const { return kind == Kind::coupled; }
};

}  // namespace calor::detail
