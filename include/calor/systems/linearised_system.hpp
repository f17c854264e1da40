#pragma once

#include <calor/systems/ports.hpp>

#include <utility>

namespace calor {

/// A nonlinear body near one state, with every variable a departure from that state. Its matrices
/// are sparse, and a frequency costs a sparse factorisation.
class LinearisedSystem : public detail::StructuredSystem<LinearisedSystem> {
 public:
  LinearisedSystem(detail::SparseNetwork network, detail::Ports ports)
      : StructuredSystem{std::move(ports)}, structure_{std::move(network)} {}

 private:
  friend StructuredSystem;
  friend detail::Access;

  detail::SparseNetwork structure_;
};

}  // namespace calor
