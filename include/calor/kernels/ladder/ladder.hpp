#pragma once

#include <calor/core/compiler.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// The operator M^-1 K on a chain of nodes, where M is diagonal and K joins neighbours. K is kept
/// as its links and not as its entries, so that no sum of them ever has to cancel.
struct Ladder {
  Buffer<double> mass;
  /// `link[i]` joins nodes i - 1 and i. The first and the last tie the ends to ground; on a ring
  /// they are both the link that joins the two ends.
  Buffer<double> link;
  bool periodic = false;

  [[nodiscard]] std::size_t size() const { return mass.size(); }

  /// Nodes `begin` up to `end`, with the nodes beside them grounded.
  CALOR_LAZY
  [[nodiscard]] Ladder part(std::size_t begin, std::size_t end) const {
    return {{mass.data() + begin, mass.data() + end}, {link.data() + begin, link.data() + end + 1}};
  }

  CALOR_LAZY
  [[nodiscard]] Ladder mirrored() const {
    Ladder mirror = *this;
    std::reverse(mirror.mass.begin(), mirror.mass.end());
    std::reverse(mirror.link.begin(), mirror.link.end());
    return mirror;
  }
};

/// All the eigenpairs of one axis, by rising eigenvalue. Vectors are orthonormal under `mass`.
struct AxisModes {
  Buffer<double> values;
  Buffer<double> vectors;  // one after another
  Buffer<double> mass;
};

}  // namespace calor::detail
