#pragma once

#include <calor/systems/ports.hpp>

#include <utility>

namespace calor {

/// A 2D, 3D or periodic body as a system. Its states are the cells' temperatures in row-major
/// order, and its matrices are sparse. A frequency costs a sparse factorisation, or on a
/// large body a few steady solves for each input.
class NetworkSystem : public detail::StructuredSystem<NetworkSystem> {
 public:
  static constexpr bool is_diffusive = true;

  NetworkSystem(detail::SparseNetwork network, detail::Ports ports)
      : StructuredSystem{std::move(ports)}, structure_{std::move(network)} {}

 private:
  friend StructuredSystem;
  friend detail::Access;

  detail::SparseNetwork structure_;
};

}  // namespace calor
