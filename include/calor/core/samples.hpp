#pragma once

#include <calor/core/checks.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <vector>

namespace calor {

/// Anything that a range-for loop reads numbers from: a vector, an array, an Eigen vector.
template <class Range>
concept NumberRange = requires(const Range& range) {
  { *std::begin(range) } -> std::convertible_to<double>;
  std::end(range);
};

/// A signal given at rising times: linear between them, and constant before the first and after
/// the last. It keeps its own copy of the data.
class Samples {
 public:
  template <NumberRange Times = std::initializer_list<double>,
            NumberRange Values = std::initializer_list<double>>
  Samples(const Times& times, const Values& values)
      : times_(std::begin(times), std::end(times)), values_(std::begin(values), std::end(values)) {
    if (times_.empty() || times_.size() != values_.size()) {
      detail::fail("Samples needs one value for each time, and at least one, but has ",
                   times_.size(), " times and ", values_.size(), " values");
    }
    for (std::size_t i = 0; i < times_.size(); ++i) {
      if (!detail::is_finite(times_[i]) || !detail::is_finite(values_[i])) {
        detail::fail("Samples must be finite, but sample ", i, " has time ", times_[i],
                     " and value ", values_[i]);
      }
      if (i > 0 && times_[i] <= times_[i - 1]) {
        detail::fail("the times of Samples must rise, but sample ", i, " is at ", times_[i],
                     " after ", times_[i - 1]);
      }
    }
  }

  /// Costs O(log samples).
  [[nodiscard]] double operator()(double time) const {
    detail::require_finite(time, "the time at which Samples is read");
    if (time <= times_.front()) return values_.front();
    if (time >= times_.back()) return values_.back();
    const auto next =
        static_cast<std::size_t>(std::ranges::upper_bound(times_, time) - times_.begin());
    const double share = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
    return values_[next - 1] + share * (values_[next] - values_[next - 1]);
  }

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  std::vector<double> times_;
  std::vector<double> values_;
};

}  // namespace calor
