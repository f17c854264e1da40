#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/ladder/ladder_resolvent.hpp>
#include <calor/kernels/ladder/uniform_modes.hpp>

#include <Eigen/Core>
#include <unsupported/Eigen/FFT>

#include <complex>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The tuned twin of `AxisTransform`, in O(log size) a cell, for ends that are insulated, held at
/// the face or held a cell away. The modes are then sines and cosines,
///
///     cos(2 pi (m + shift) (i + offset) / period - phase),
///
/// which one Fourier transform of length `period` gives, with a twist before it and after it.
template <class Real>
class FastTransform {
 public:
  /// Eigen's transform is fast only if its length has small factors.
  static bool applies_to(const UniformModes& modes) {
    const auto is_simple = [](double leak) { return leak == 0 || leak == 1 || leak == 2; };
    std::size_t rest = period_of(modes);
    for (std::size_t factor = 2; factor <= 64; ++factor) {
      while (rest % factor == 0) rest /= factor;
    }
    return !modes.periodic && is_simple(modes.low_leak) && is_simple(modes.high_leak) && rest == 1;
  }

  FastTransform(const UniformModes& modes, std::size_t outer, std::size_t inner)
      : outer_{outer}, inner_{inner}, signal_(period_of(modes)), spectrum_(signal_.size()) {
    const auto period = static_cast<double>(signal_.size());
    const double shift = (modes.low_leak > 0 ? 0.5 : 0) + (modes.high_leak > 0 ? 0.5 : 0);
    const double offset = modes.low_leak == 1 ? 1 : 0.5;
    for (std::size_t i = 0; i < modes.size; ++i) {
      const auto number = static_cast<double>(i);
      const bool is_flat = number + shift == 0 || 2 * (number + shift) == period;
      of_cell_.push_back(std::polar(1.0, -2 * pi * shift * number / period));
      of_mode_.push_back(std::polar(
          std::sqrt((is_flat ? 2 : 4) / period),
          (modes.low_leak > 0 ? pi / 2 : 0) - 2 * pi * (number + shift) * offset / period));
    }
    fft_.fwd(spectrum_.data(), signal_.data(), std::ssize(signal_));  // makes the plan now
  }

  void to_modes(const double* in, double* out) { apply(of_cell_, of_mode_, in, out); }
  void to_cells(const double* in, double* out) { apply(of_mode_, of_cell_, in, out); }

 private:
  using Twists = std::vector<std::complex<Real>>;

  static std::size_t period_of(const UniformModes& modes) {
    return 2 * modes.size + (modes.low_leak == 1 ? 1 : 0) + (modes.high_leak == 1 ? 1 : 0);
  }

  void apply(const Twists& before, const Twists& after, const double* in, double* out) {
    const std::size_t size = before.size();
    for (std::size_t line = 0; line < outer_ * inner_; ++line) {
      const std::size_t start = line / inner_ * size * inner_ + line % inner_;
      for (std::size_t i = 0; i < size; ++i) signal_[i] = before[i] * in[start + i * inner_];
      fft_.fwd(spectrum_.data(), signal_.data(), std::ssize(signal_));
      for (std::size_t i = 0; i < size; ++i)
        out[start + i * inner_] = times(after[i], spectrum_[i]).real();
    }
  }

  std::size_t outer_;
  std::size_t inner_;
  Twists of_cell_;
  Twists of_mode_;
  Twists signal_;
  Twists spectrum_;
  Eigen::FFT<Real> fft_;
};

}  // namespace calor::detail
