#pragma once

#include <calor/kernels/links/links.hpp>
#include <calor/kernels/links/one_way_links.hpp>

#include <cstddef>
#include <span>

namespace calor::detail {

/// A link that is not symmetric, with a flow of `forward * x[first] - backward * x[second]`. That
/// still leaves one cell and enters another.
struct SkewLink : LinkName {
  double forward = 0;
  double backward = 0;
  double stand_in = 0;  // the strength that the symmetric links have in its place
};

/// What every solver takes: a view of the matrix that turns a field into the heat that its cells
/// lose. That is K, K + C/dt or a Jacobian. Without one-way links, its columns add up to the
/// ground.
struct LinkMatrix {
  const Links<double>& links;
  const double* ground;  // the diagonal beyond the links
  std::span<const SkewLink> skews = {};
  /// If there are any, the last box of the links is of nodes.
  std::span<const OneWayLink> one_way = {};

  [[nodiscard]] std::size_t size() const { return links.cells(); }

  /// out = this matrix times `in`.
  void apply(const double* in, double* out) const {
    links.sweep(in, {out, -1, in, ground});
    for (const SkewLink& link : skews) {
      const double flow = (link.forward - link.stand_in) * in[link.first] -
                          (link.backward - link.stand_in) * in[link.second];
      out[link.first] += flow;
      out[link.second] -= flow;
    }
    for (const auto& [to, from, strength] : one_way) out[to] -= strength * in[from];
  }
};

}  // namespace calor::detail
