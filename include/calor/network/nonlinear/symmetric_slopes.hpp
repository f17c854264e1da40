#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace calor::detail {

/// A symmetric stand-in for the slopes of a balance, at its last field. Each variable material's
/// potential is divided by its mean conductivity on its joints, which makes those as nearly
/// symmetric as one number can.
class SymmetricSlopes {
 public:
  /// Writes the stand-in, and sets `skews`. With `is_bound`, none of its links is weaker than the
  /// true one in either direction.
  void links_into(const Network& network, const Balance& balance, bool is_bound,
                  Links<double>& symmetric) {
    skews = balance.skews;
    find_scales(network, balance);
    one_way = balance.one_way;
    for (OneWayLink& link : one_way) link.strength *= scale(network, link.from);
    symmetric = balance.links;
    if (!balance.has_joints) return;
    symmetric.scale([&](std::size_t flat) { return scale(network, flat); });
    for (SkewLink& link : skews) {
      link.forward *= scale(network, link.first);
      link.backward *= scale(network, link.second);
      link.stand_in = is_bound ? std::max(link.forward, link.backward)
                               : std::sqrt(link.forward * link.backward);
      symmetric.set_strength(link, link.stand_in);
    }
  }

  /// A symmetric network whose rates are those of small departures from the field: exactly within
  /// a material, and from above across joints.
  void rates_into(const Network& network, const Balance& balance, const double* field,
                  const Buffer<double>& sizes, LinearNetwork& rates) {
    links_into(network, balance, true, rates.links);
    rates.may_have_odd_ring = may_have_odd_ring(network);
    rates.has_loose_part = network.loose_solid != nullptr;
    rates.one_way = one_way;
    rates.algebraic = network.cells() - network.states();
    rates.ground.resize(network.cells());
    rates.capacity.resize(network.cells());
    for (std::size_t flat = 0; flat < network.cells(); ++flat) {
      rates.ground[flat] = balance.ground[flat] * scale(network, flat);
      rates.capacity[flat] = sizes[flat] * balance.enthalpy_at(network, flat, field[flat]).value *
                             scale(network, flat) / balance.conductivity[flat];
    }
  }

  /// What a cell's potential is divided by.
  [[nodiscard]] double scale(const Network& network, std::size_t flat) const {
    const std::optional<std::uint32_t>& material = network.substance(flat).variable;
    return material ? scales_[*material] : 1;
  }

  std::vector<SkewLink> skews;  // the joints' true slopes, scaled, for what the stand-in leaves out
  std::vector<OneWayLink> one_way;  // scaled too

 private:
  void find_scales(const Network& network, const Balance& balance) {
    scales_.assign(network.variable_materials.size(), 0);
    counts_.assign(scales_.size(), 0);
    for (std::size_t i = 0; i < 2 * skews.size(); ++i) {
      const std::size_t cell = i % 2 == 0 ? skews[i / 2].first : skews[i / 2].second;
      const std::optional<std::uint32_t>& material = network.substance(cell).variable;
      if (!material || !network.share.owns(cell)) continue;
      scales_[*material] += std::log(balance.joints[i / 2].slopes[i % 2]);
      ++counts_[*material];
    }
    network.share.add_up(scales_);
    network.share.add_up(counts_);
    for (std::size_t i = 0; i < scales_.size(); ++i)
      scales_[i] = std::exp(scales_[i] / std::max(counts_[i], 1.0));
  }

  std::vector<double> scales_;  // by variable material
  std::vector<double> counts_;
};

}  // namespace calor::detail
