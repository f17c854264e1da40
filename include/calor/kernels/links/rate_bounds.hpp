#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/undivided.hpp>
#include <calor/kernels/multigrid/multigrid.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace calor::detail {

/// C dT/dt = -(ground + the links' matrix) T.
template <std::size_t Dim>
struct BoxNetwork {
  LinkedBox<double, Dim> box;
  Buffer<double> ground;    // W/K
  Buffer<double> capacity;  // J/K
  bool has_odd_ring = false;

  [[nodiscard]] double largest_diagonal() const {
    double largest = 0;
    for_each_index(box.shape, [&](const CellIndex<Dim>& cell, std::size_t flat) {
      largest = std::max(largest, (box.link_sum(cell, flat) + ground[flat]) / capacity[flat]);
    });
    return largest;
  }
};

/// Bounds a network's fastest rate from above, within 1.5 %.
///
/// A box's cells can be coloured like a chessboard, so flipping every other sign makes all the
/// matrix's entries positive. For any positive x, the rate is then at most the largest of
/// (|A| x) / x, and at least the Rayleigh quotient. Power iteration closes the gap.
class FastestRate {
 public:
  /// Stops as soon as the bound is below `enough`. It starts from the vector of the last call.
  template <std::size_t Dim, class Share = Undivided>
  double bound(const BoxNetwork<Dim>& network, double enough, const Share& share = {}) {
    const std::size_t size = network.capacity.size();
    x_.resize(size, 1);
    next_.resize(size);
    own_.resize(size);
    for_each_index(network.box.shape, [&](const CellIndex<Dim>& cell, std::size_t flat) {
      own_[flat] = 2 * network.box.link_sum(cell, flat) + network.ground[flat];
    });
    double upper = infinity;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const double lower = multiply(network, own_, 1, x_, share);
      double ratio = 0;
      share.for_each_own(size, [&](std::size_t i) { ratio = std::max(ratio, next_[i] / x_[i]); });
      upper = std::min(upper, share.largest(ratio) * (1 + 16 * epsilon));
      if (upper <= enough) return upper;
      if (upper <= 1.015 * lower) break;
      const double scale = 1 / largest_in(next_, share);
      for (std::size_t i = 0; i < size; ++i) x_[i] = std::max(scale * next_[i], 1e-100);
    }
    return network.has_odd_ring ? std::min(upper, signed_estimate(network, share)) : upper;
  }

 private:
  static constexpr int most_iterations = 2000;

  template <class Share>
  static double largest_in(const Buffer<double>& values, const Share& share) {
    double largest = 0;
    share.for_each_own(values.size(),
                       [&](std::size_t i) { largest = std::max(largest, magnitude(values[i])); });
    return share.largest(largest);
  }

  /// next = (own x + sign * inflow) / capacity. Returns the Rayleigh quotient.
  template <std::size_t Dim, class Share>
  double multiply(const BoxNetwork<Dim>& network, const Buffer<double>& own, double sign,
                  Buffer<double>& x, const Share& share) {
    share.refresh(x.data());
    sweep_links(
        network.box, x.data(),
        [sign, own = own.data(), capacity = network.capacity.data(), out = next_.data()]<class P>(
            std::size_t i, const P& cells, const P& inflow) CALOR_INLINE_LAMBDA {
          ((P::filled(sign) * inflow).plus_product(P::load(own + i), cells) / P::load(capacity + i))
              .store(out + i);
        });
    double above = 0;
    double below = 0;
    share.for_each_own(x.size(), [&](std::size_t i) {
      above += network.capacity[i] * x[i] * next_[i];
      below += network.capacity[i] * x[i] * x[i];
    });
    above = share.sum(above);
    return above / share.sum(below);
  }

  /// An odd ring has no such colouring, and the bound can be a third too high. After this many
  /// steps on the true matrix, modes 1 % below the fastest have lost a factor of 1e17 in energy to
  /// it.
  template <std::size_t Dim, class Share>
  double signed_estimate(const BoxNetwork<Dim>& network, const Share& share) {
    for (std::size_t i = 0; i < own_.size(); ++i) {
      own_[i] =
          std::sin(square(static_cast<double>(i % 100003) + 0.5)) / std::sqrt(network.capacity[i]);
    }
    double quotient = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      quotient = multiply(network, network.ground, -1, own_, share);
      for (std::size_t i = 0; i < own_.size(); ++i)
        own_[i] = magnitude(next_[i]) < 1e-100 ? 0 : next_[i] / quotient;
      if (iteration % 16 != 0) continue;
      const double scale = 1 / largest_in(own_, share);
      for (double& value : own_) value *= scale;
    }
    return 1.015 * quotient;
  }

  Buffer<double> x_;
  Buffer<double> next_;
  Buffer<double> own_;
};

/// By inverse iteration, until it changes by less than 1e-6 of itself or for 40 solves.
template <std::size_t Dim>
double slowest_rate(const BoxNetwork<Dim>& network) {
  if (std::ranges::max(network.ground) == 0) return 0;
  Multigrid multigrid;
  multigrid.rebuild(network.box, network.ground.data());
  ConjugateGradients iteration;
  Buffer<double> mode(network.capacity.size(), 1);
  Buffer<double> load = mode;
  Buffer<double> next = mode;
  double rate = infinity;
  for (int solve = 0; solve < 40; ++solve) {
    for (std::size_t i = 0; i < mode.size(); ++i) load[i] = network.capacity[i] * mode[i];
    if (!iteration.solve(network.box, network.ground.data(), multigrid, load, next, 1e-7, 1000)
             .converged) {
      fail("the slowest decay rate did not converge; max_stable_step() does not need it");
    }
    double above = 0;
    double below = 0;
    for (std::size_t i = 0; i < mode.size(); ++i) {
      above += network.capacity[i] * next[i] * mode[i];
      below += network.capacity[i] * next[i] * next[i];
    }
    const double change = rate - above / below;
    rate = above / below;
    if (change < 1e-6 * rate) break;
    for (std::size_t i = 0; i < mode.size(); ++i) mode[i] = rate * next[i];
  }
  return rate;
}

}  // namespace calor::detail
