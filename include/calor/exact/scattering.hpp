#pragma once

#include <calor/core/compiler.hpp>
#include <calor/core/math.hpp>

#include <array>
#include <complex>
#include <cstddef>

// What leaves a uniform stretch of two streams, for what enters it. No exponential grows, equal
// capacity rates are no special case, and a small part is never the difference of two large ones.
namespace calor::detail {

using Pair = std::array<std::complex<double>, 2>;

/// (1 - exp(-z)) / z.
inline std::complex<double> mean_decay(std::complex<double> z) {
  if (std::abs(z) > 0.01) return (1.0 - std::exp(-z)) / z;
  return 1.0 - z / 2.0 * (1.0 - z / 3.0 * (1.0 - z / 4.0 * (1.0 - z / 5.0 * (1.0 - z / 6.0))));
}

/// 1 - exp(-z).
inline std::complex<double> decayed(std::complex<double> z) { return z * mean_decay(z); }

/// Each is by the stream that leaves.
struct Scattering {
  Pair kept;      // of its own entry
  Pair crossed;   // of the other's
  Pair lost;      // 1 - kept
  Pair direct;    // the part of `kept` that never left the stream
  Pair returned;  // kept - direct
};

/// root + gap and root - gap, whose product is given.
inline Pair split_root(std::complex<double> root, std::complex<double> gap,
                       std::complex<double> product) {
  if (root == 0.0 && gap == 0.0) return {};
  if (std::norm(root + gap) >= std::norm(root - gap)) return {root + gap, product / (root + gap)};
  return {product / (root - gap), root - gap};
}

/// `pull` is each stream's NTU to the other over the stretch, and `own` the rest of its exponent,
/// from storage and from a zone.
inline Scattering scattering(const Pair& own, const std::array<double, 2>& pull, bool is_opposed) {
  const Pair loss{own[0] + pull[0], own[1] + pull[1]};
  Scattering result{};
  result.direct = {std::exp(-loss[0]), std::exp(-loss[1])};
  if (pull[0] == 0 && pull[1] == 0) {
    result.kept = result.direct;
    result.lost = {decayed(loss[0]), decayed(loss[1])};
    return result;
  }
  const std::complex<double> sum = (loss[0] + loss[1]) / 2.0;
  const std::complex<double> gap = (loss[0] - loss[1]) / 2.0;
  const double both = pull[0] * pull[1];
  const std::complex<double> determinant = own[0] * loss[1] + own[1] * pull[0];
  const std::complex<double> root = std::sqrt(gap * gap + (is_opposed ? determinant : both));
  const std::complex<double> odd = mean_decay(2.0 * root);  // exp(-root) sinh(root) / root
  const Pair parts = split_root(root, gap, is_opposed ? determinant : both);
  const std::complex<double> rest = (is_opposed ? both : determinant) / (sum + root);  // sum - root
  for (std::size_t i = 0; i < 2; ++i) {
    if (is_opposed) {
      const std::complex<double> share = 1.0 / (1.0 + rest * odd);
      result.kept[i] = std::exp(-parts[i]) * share;
      result.crossed[i] = pull[i] * odd * share;
      result.lost[i] = (decayed(parts[i]) + rest * odd) * share;
      result.returned[i] = std::abs(rest) < 1
                               ? result.direct[i] * rest * (mean_decay(-rest) - odd) * share
                               : result.kept[i] - result.direct[i];
      continue;
    }
    const std::complex<double> slow = std::exp(-rest);
    result.kept[i] = slow * (std::exp(-2.0 * root) + parts[1 - i] * odd);
    result.crossed[i] = slow * pull[i] * odd;
    result.lost[i] = decayed(rest) + slow * parts[i] * odd;
    // The exponent that is nearest to the stream's own differs from it by `shift`.
    const std::complex<double> shift =
        std::norm(parts[i]) < std::norm(parts[1 - i]) ? -parts[i] : parts[1 - i];
    result.returned[i] = std::abs(shift) < 1
                             ? shift * (slow * odd - result.direct[i] * mean_decay(shift))
                             : result.kept[i] - result.direct[i];
  }
  return result;
}

}  // namespace calor::detail
