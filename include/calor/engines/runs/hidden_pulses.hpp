#pragma once

#include <calor/core/interval.hpp>
#include <calor/network/inputs.hpp>

#include <algorithm>
#include <cstddef>

namespace calor::detail {

/// Looks at the user's functions more closely than a step does, which costs far less than a step.
CALOR_LAZY
class PulseFinder {
 public:
  /// Whether a function leaves the values that it has at a step's quarter points, by more than half
  /// their range and more than `share` of its own size. The step would then not see all of it.
  bool finds_one(const Buffer<Input>& inputs, double start, double end, double share) {
    sizes_.resize(inputs.size());
    for (std::size_t number = 0; number < inputs.size(); ++number) {
      const Input& input = inputs[number];
      const std::size_t places = input.of_time ? 1 : input.witnesses.size();
      for (std::size_t place = 0; place < places; ++place) {
        Interval seen;
        Interval all;
        for (int i = 0; i <= looks; ++i) {
          const double value = input.at(i == looks ? end : start + (end - start) * i / looks,
                                        input.of_time ? Point<3>{} : input.witnesses[place]);
          all.include(value);
          if (i % (looks / 4) == 0) seen.include(value);
        }
        sizes_[number] = std::max(sizes_[number], all.size());
        if (all.width() > 1.5 * seen.width() + share * sizes_[number]) return true;
      }
    }
    return false;
  }

 private:
  static constexpr int looks = 64;

  Buffer<double> sizes_;  // the largest value of each input so far
};

}  // namespace calor::detail
