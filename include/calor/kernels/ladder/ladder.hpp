#pragma once

#include <calor/core/compiler.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The operator M^-1 K on a chain of nodes, where M is diagonal and K joins neighbours. K is kept
/// as its links and not as its entries, so that no sum of them ever has to cancel.
struct Ladder {
  std::vector<double> mass;
  /// `link[i]` joins nodes i - 1 and i. The first and the last tie the ends to ground; on a ring
  /// they are both the link that joins the two ends.
  std::vector<double> link;
  bool periodic = false;

  [[nodiscard]] std::size_t size() const { return mass.size(); }

  /// Nodes `begin` up to `end`, with the nodes beside them grounded.
  [[nodiscard]] Ladder part(std::size_t begin, std::size_t end) const {
    return {{mass.data() + begin, mass.data() + end}, {link.data() + begin, link.data() + end + 1}};
  }

  [[nodiscard]] Ladder mirrored() const {
    Ladder mirror = *this;
    std::reverse(mirror.mass.begin(), mirror.mass.end());
    std::reverse(mirror.link.begin(), mirror.link.end());
    return mirror;
  }
};

/// All the eigenpairs of one axis, by rising eigenvalue. Vectors are orthonormal under `mass`.
struct AxisModes {
  std::vector<double> values;
  std::vector<double> vectors;  // one after another
  std::vector<double> mass;
};

}  // namespace calor::detail
