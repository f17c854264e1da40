// The streaming half derivative against the direct sum, and against itself on more samples.

#include <calor/systems/fractional_calculus.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "race.hpp"

namespace bench {
namespace {

std::vector<double> signal(int count) {
  std::vector<double> samples(static_cast<std::size_t>(count));
  for (std::size_t k = 0; k < samples.size(); ++k)
    samples[k] = std::sin(1e-3 * static_cast<double>(k));
  return samples;
}

/// Each returns the sum of all its results.
double streamed(const std::vector<double>& samples) {
  calor::CaputoDerivative half{0.5, calor::TimeStep{1}};
  double total = 0;
  for (const double sample : samples) total += half.push(sample);
  return total;
}

/// The same formula, with its weights computed once and its inner product vectorised.
double direct(const std::vector<double>& samples) {
  const std::size_t count = samples.size() - 1;
  std::vector<double> weights(count);
  std::vector<double> rises(count);
  for (std::size_t k = 0; k < count; ++k) {
    const auto age = static_cast<double>(count - k);
    weights[k] = 1 / (std::sqrt(age) + std::sqrt(age - 1)) / std::tgamma(1.5);
    rises[k] = samples[k + 1] - samples[k];
  }
  double total = 0;
  for (std::size_t n = 1; n <= count; ++n) {
    const double* weight = &weights[count - n];
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t k = 0; k < n; ++k) sum += weight[k] * rises[k];
    total += sum;
  }
  return total;
}

}  // namespace

void add_fractional() {
  add({"half derivative, 10^5 samples", "direct sum", 3, 1, 1e-8, [] {
         const auto totals = std::make_shared<std::array<double, 2>>();
         const std::vector<double> samples = signal(size(100000, 1000));
         return Sides{[=] { (*totals)[0] = streamed(samples); },
                      [=] { (*totals)[1] = direct(samples); },
                      [=] { return std::abs((*totals)[0] / (*totals)[1] - 1); }};
       }});
  add({"half derivative, 10^5 samples", "itself on 10^6", 11, 1, 0, [] {
         const auto total = std::make_shared<double>();
         return Sides{
             [total, samples = signal(size(100000, 100))] { *total += streamed(samples); },
             [total, samples = signal(size(1000000, 1000))] { *total += streamed(samples); },
             [=] { return std::isfinite(*total) ? 0.0 : 1.0; }};
       }});
}

}  // namespace bench
