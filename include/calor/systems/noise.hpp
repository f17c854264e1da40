#pragma once

#include <calor/core/checks.hpp>

#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

namespace calor {

/// The standard deviation of one reading's error, in the readings' unit.
class Noise {
 public:
  constexpr explicit Noise(double value) : value_{detail::require_positive(value, "the noise")} {}

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

/// One noise for all, or a list with one for each.
class NoiseList {
 public:
  NoiseList(Noise noise) : noises_{noise} {}
  NoiseList(std::initializer_list<Noise> noises) : noises_(noises) {}
  NoiseList(std::vector<Noise> noises) : noises_{std::move(noises)} {}

  /// `what` names, in the plural, the things that are counted.
  [[nodiscard]] std::vector<double> values(std::size_t count, const char* what) const {
    if (noises_.size() != 1 && noises_.size() != count) {
      detail::fail("there are ", count, " ", what, ", but ", noises_.size(),
                   " noises; give one for all, or one for each");
    }
    std::vector<double> list(count);
    for (std::size_t i = 0; i < count; ++i) list[i] = noises_[i % noises_.size()].value();
    return list;
  }

 private:
  std::vector<Noise> noises_;
};

}  // namespace calor
