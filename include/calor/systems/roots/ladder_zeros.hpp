#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/aberth.hpp>
#include <calor/kernels/ladder/ladder_eigenvalues.hpp>
#include <calor/kernels/ladder/ladder_resolvent.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

// The zeros of one channel of a ladder. Their number follows from where the input and the output
// touch it, so none is invented, and most of them are the poles of a shorter ladder.
namespace calor::detail {

inline std::vector<std::complex<double>> ladder_poles(const Ladder& ladder) {
  std::vector<std::complex<double>> poles;
  for (const double rate : ladder_eigenvalues(ladder, 0, ladder.size()))
    poles.emplace_back(0 - rate);
  return poles;
}

/// A ladder with one input and one output.
struct LadderChannel {
  Ladder ladder;
  std::vector<double> b;
  std::vector<double> c;
  double d = 0;

  void mirror() {
    ladder = ladder.mirrored();
    std::reverse(b.begin(), b.end());
    std::reverse(c.begin(), c.end());
  }

  /// G'(s) / G(s), for d = 0.
  [[nodiscard]] std::complex<double> logarithmic_slope(std::complex<double> s) const {
    const LadderResolvent resolvent{ladder, s};
    std::vector<std::complex<double>> state(b.begin(), b.end());
    const auto next_output = [&] {
      resolvent.apply(state.data());
      std::complex<double> sum = 0;
      for (std::size_t i = 0; i < c.size(); ++i) sum += c[i] * state[i];
      return sum;
    };
    const std::complex<double> gain = next_output();
    return -next_output() / gain;
  }
};

/// The first nonzero entry, and the last.
inline std::pair<std::size_t, std::size_t> support_of(const std::vector<double>& weights) {
  std::pair<std::size_t, std::size_t> support{weights.size(), 0};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] != 0) support = {std::min(support.first, i), i};
  }
  return support;
}

/// The size - 1 zeros of a channel whose input and output overlap, such as those of a heated
/// layer. They may be complex. Aberth's iteration finds them all at once, in O(size) memory.
inline std::vector<std::complex<double>> overlapping_zeros(const LadderChannel& channel) {
  const std::vector<std::complex<double>> poles = ladder_poles(channel.ladder);
  std::vector<std::complex<double>> zeros;
  for (std::size_t i = 1; i < poles.size(); ++i) {
    const std::complex<double> gap = poles[i] - poles[i - 1] * (1 - 1e-9);
    zeros.push_back(poles[i] - gap * std::complex<double>{0.4, i % 2 == 0 ? 0.2 : -0.3});
  }
  if (zeros.empty()) return zeros;
  polish_roots(zeros, 1e-3 * std::abs(poles[1]), [&](std::complex<double> s) {
    std::complex<double> slope = channel.logarithmic_slope(s);
    for (const auto& pole : poles) slope += reciprocal(s - pole);
    return slope;
  });
  return zeros;
}

/// The channel's gain must not be zero at every frequency.
inline std::vector<std::complex<double>> ladder_zeros(LadderChannel channel) {
  if (support_of(channel.c).first < support_of(channel.b).first) channel.mirror();
  if (channel.d != 0 && channel.b.front() == 0) channel.mirror();
  Ladder& ladder = channel.ladder;
  const std::size_t size = ladder.size();
  if (channel.d != 0) {
    // Only a probe at the driven end has feedthrough. Holding it at zero changes that end's tie.
    if (size == 1) ladder.link = {ladder.link[0] + ladder.link[1], 0};
    const double tie = ladder.link[0] + ladder.mass[0] * channel.b[0] * channel.c[0] / channel.d;
    ladder.link[0] = tie < 8 * epsilon * ladder.link[0] ? 0 : tie;
    return ladder_poles(ladder);
  }
  const std::size_t heated_end = support_of(channel.b).second;
  const auto [first, last] = support_of(channel.c);
  if (first < heated_end || last > first + 1) return overlapping_zeros(channel);

  // A point beyond the input. Holding it at zero cuts off the rest of the ladder.
  Ladder beyond = ladder.part(first + 1, size);
  if (last > first) beyond.link[0] *= 1 + channel.c[last] / channel.c[first];
  std::vector<std::complex<double>> zeros = ladder_poles(beyond);
  channel.ladder = ladder.part(0, heated_end + 1);
  channel.b.resize(heated_end + 1);
  channel.c.assign(heated_end + 1, 0);
  channel.c.back() = 1;
  for (const auto& zero : overlapping_zeros(channel)) zeros.push_back(zero);
  return zeros;
}

}  // namespace calor::detail
