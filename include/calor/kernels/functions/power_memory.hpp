#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/machine/simd.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace calor::detail {

/// Convolves a piecewise linear signal, on steps of 1, with t^(order - 1) / Gamma(order).
///
/// The kernel is sin(pi order) / pi times the integral of x^-order exp(-x t) dx. The trapezoidal
/// rule in ln x turns that into a sum of exponentials, each of which is one number of memory. The
/// sum is within a relative 1e-10 of the kernel for t from 1 to 1e12; the newest step is exact.
class PowerMemory {
 public:
  explicit PowerMemory(double order) : order_{order}, newest_{1 / std::tgamma(order + 2)} {
    constexpr double spacing = 0.37;
    for (std::size_t term = 0; term < terms; ++term) {
      double rate = 32 * std::exp(-spacing * static_cast<double>(term));
      double weight =
          std::sin(pi * std::min(order, 1 - order)) / pi * spacing * std::pow(rate, 1 - order);
      if (term + 1 == terms) {
        // The last term stands for all the slower ones, by their total weight and mean rate.
        weight /= -std::expm1(-spacing * (1 - order));
        rate *= std::expm1(-spacing * (1 - order)) / std::expm1(-spacing * (2 - order));
      }
      change_[term] = std::expm1(-rate);
      const double held = -change_[term] / rate;
      double lead = (1 - held) / rate;
      if (rate < 0.01)
        lead = 0.5 - rate * (1.0 / 6 - rate * (1.0 / 24 - rate * (1.0 / 120 - rate / 720)));
      of_end_[term] = weight * std::exp(-rate) * lead;
      of_start_[term] = weight * std::exp(-rate) * (held - lead);
    }
  }

  /// Appends a step on which the signal runs from `start` to `end`, and returns the convolution.
  double push(double start, double end) {
    double older = 0;
    run_vectorised<double>(Step{this, start, end, &older});
    return older + newest_ * (end + order_ * start);
  }

 private:
  static constexpr std::size_t terms = 112;

  struct Step {
    PowerMemory* memory;
    double start;
    double end;
    double* sum;

    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      using P = Pack<double, Lanes>;
      PowerMemory& m = *memory;
      const P from = P::filled(start);
      const P to = P::filled(end);
      P total{};
      for (std::size_t i = 0; i < terms; i += Lanes) {
        const P held = P::load(&m.held_[i]);
        total = total + held;
        const P rise = (from * P::load(&m.of_start_[i])).plus_product(to, P::load(&m.of_end_[i]));
        (held + rise.plus_product(held, P::load(&m.change_[i]))).store(&m.held_[i]);
      }
      std::array<double, Lanes> lanes{};
      total.store(lanes.data());
      for (const double lane : lanes) *sum += lane;
    }
  };

  double order_;
  double newest_;
  std::array<double, terms> change_{};
  std::array<double, terms> of_start_{};
  std::array<double, terms> of_end_{};
  std::array<double, terms> held_{};
};

}  // namespace calor::detail
