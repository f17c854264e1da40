#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/kernels/machine/window.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// Bounds a network's fastest rate from above, within 1.5 %.
///
/// A box's cells can be coloured like a chessboard, so flipping every other sign makes all the
/// matrix's entries positive. For any positive x, the rate is then at most the largest of
/// (|A| x) / x, and at least the Rayleigh quotient. Power iteration closes the gap; should it run
/// out of steps, the bound is still a true one.
class FastestRate {
 public:
  /// Stops as soon as the bound is below `enough`. It starts from the vector of the last call.
  double bound(const LinearNetwork& network, double enough, const Window& window) {
    const std::size_t size = network.capacity.size();
    if (x_.size() != size) x_.assign(size, 1);
    next_.resize(size);
    own_.assign(size, 0);
    network.links.for_each_side(
        [&](std::size_t cell, std::size_t, double link) { own_[cell] += link; });
    for (std::size_t i = 0; i < size; ++i) own_[i] = 2 * own_[i] + std::max(network.ground[i], 0.0);
    // No cell gains more through one-way links than its ground takes, so their Gershgorin discs
    // count in full. A node that stores no heat has no rate.
    std::fill(next_.begin(), next_.end(), 0.0);
    for (const OneWayLink& link : network.one_way)
      next_[link.to] = std::max(network.ground[link.to], 0.0);
    for (std::size_t i = 0; i < size; ++i) own_[i] = i < network.states() ? own_[i] + next_[i] : 0;
    double upper = unbounded;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const double lower = multiply(network, own_, 1, x_, window);
      double ratio = 0;
      window.for_each_own([&](std::size_t i) { ratio = std::max(ratio, next_[i] / x_[i]); });
      upper = std::min(upper, window.largest(ratio) * (1 + 16 * epsilon));
      if (upper <= enough) return upper;
      if (upper <= 1.015 * lower) break;
      const double scale = 1 / largest_in(next_, window);
      for (std::size_t i = 0; i < size; ++i) x_[i] = std::max(scale * next_[i], 1e-100);
    }
    return network.may_have_odd_ring && network.one_way.empty()
               ? std::min(upper, signed_estimate(network, window))
               : upper;
  }

 private:
  static constexpr int most_iterations = 2000;

  static double largest_in(const Buffer<double>& values, const Window& window) {
    double largest = 0;
    window.for_each_own([&](std::size_t i) { largest = std::max(largest, magnitude(values[i])); });
    return window.largest(largest);
  }

  /// next = (own x + sign * inflow) / capacity. Returns the Rayleigh quotient.
  double multiply(const LinearNetwork& network, const Buffer<double>& own, double sign,
                  Buffer<double>& x, const Window& window) {
    window.refresh(x.data());
    network.links.sweep(x.data(), {next_.data(), sign, x.data(), own.data()});
    double above = 0;
    double below = 0;
    window.for_each_own([&](std::size_t i) {
      above += x[i] * next_[i];
      below += network.capacity[i] * x[i] * x[i];
      next_[i] /= network.capacity[i];
    });
    above = window.sum(above);
    return above / window.sum(below);
  }

  /// An odd ring has no such colouring, and the bound can be a third too high. After this many
  /// steps on the true matrix, modes 1 % below the fastest have lost a factor of 1e17 in energy to
  /// it.
  double signed_estimate(const LinearNetwork& network, const Window& window) {
    for (std::size_t i = 0; i < own_.size(); ++i) {
      own_[i] =
          std::sin(square(static_cast<double>(i % 100003) + 0.5)) / std::sqrt(network.capacity[i]);
    }
    double quotient = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      quotient = multiply(network, network.ground, -1, own_, window);
      for (std::size_t i = 0; i < own_.size(); ++i)
        own_[i] = magnitude(next_[i]) < 1e-100 ? 0 : next_[i] / quotient;
      if (iteration % 16 != 0) continue;
      const double scale = 1 / largest_in(own_, window);
      for (double& value : own_) value *= scale;
    }
    return 1.015 * quotient;
  }

  Buffer<double> x_;
  Buffer<double> next_;
  Buffer<double> own_;
};

}  // namespace calor::detail
