#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/holds.hpp>
#include <calor/core/search.hpp>

#include <algorithm>  // Programs use it without naming it.
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

namespace calor {

/// Anything that a range-for loop reads numbers from: a vector, an array, an Eigen vector.
template <class Range>
concept NumberRange = requires(const Range& range) {
  { *std::begin(range) } -> std::convertible_to<double>;
  std::end(range);
};

/// A signal given at rising times: linear between them, and constant before the first and after
/// the last. A time that is given twice is a jump, and has the later value. It keeps its own copy
/// of the data, which its copies share.
class Samples {
 public:
  template <NumberRange Times = std::initializer_list<double>,
            NumberRange Values = std::initializer_list<double>>
  Samples(const Times& times, const Values& values)
      : data_{checked({std::vector<double>(std::begin(times), std::end(times)),
                       std::vector<double>(std::begin(values), std::end(values))})} {}

  /// With `ZeroOrderHold{}` each value holds from its time until the next, as in a power trace.
  /// That is the same as giving each time but the first twice, which `times()` and `values()` then
  /// show.
  template <NumberRange Times = std::initializer_list<double>,
            NumberRange Values = std::initializer_list<double>, SampleHold Hold>
  Samples(const Times& times, const Values& values, Hold /*hold*/) : Samples{times, values} {
    if constexpr (std::same_as<Hold, ZeroOrderHold>) data_ = held(*data_);
  }

  // Moving copies too, so that none is ever empty.
  Samples(const Samples&) = default;
  Samples& operator=(const Samples&) = default;

  /// Costs O(log samples).
  [[nodiscard]] double operator()(double time) const {
    detail::require_finite(time, "the time at which Samples is read");
    const auto& [times, values] = *data_;
    if (time < times.front()) return values.front();
    if (time >= times.back()) return values.back();
    const std::size_t next = detail::count_up_to(times, time);
    const double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
    return values[next - 1] + share * (values[next] - values[next - 1]);
  }

  [[nodiscard]] const std::vector<double>& times() const { return data_->times; }
  [[nodiscard]] const std::vector<double>& values() const { return data_->values; }

 private:
  struct Data {
    std::vector<double> times;
    std::vector<double> values;
  };

  static std::shared_ptr<const Data> checked(Data data) {
    const auto& [times, values] = data;
    if (times.empty() || times.size() != values.size()) {
      detail::fail("Samples needs one value for each time, and at least one, but has ",
                   times.size(), " times and ", values.size(), " values");
    }
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (!detail::is_finite(times[i]) || !detail::is_finite(values[i])) {
        detail::fail("Samples must be finite, but sample ", i, " has time ", times[i],
                     " and value ", values[i]);
      }
      if (i > 0 && times[i] < times[i - 1]) {
        detail::fail("the times of Samples must rise, but sample ", i, " is at ", times[i],
                     " after ", times[i - 1]);
      }
      if (i > 1 && times[i] == times[i - 2]) {
        detail::fail("a jump in Samples is a time given twice, but sample ", i, " is the third at ",
                     times[i]);
      }
    }
    return std::make_shared<const Data>(std::move(data));
  }

  static std::shared_ptr<const Data> held(const Data& given) {
    const auto& [times, values] = given;
    Data data;
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (i > 0 && times[i] > times[i - 1]) {
        data.times.push_back(times[i]);
        data.values.push_back(values[i - 1]);
      }
      // A later value for the same time takes this one's place.
      if (i > 0 && i + 1 < times.size() && times[i + 1] == times[i]) continue;
      data.times.push_back(times[i]);
      data.values.push_back(values[i]);
    }
    return std::make_shared<const Data>(std::move(data));
  }

  std::shared_ptr<const Data> data_;
};

namespace detail {

/// The value just before a time, which differs from the value at it only at a jump.
inline double value_before(const Samples& samples, double time) {
  const std::vector<double>& times = samples.times();
  const std::size_t first = count_below(times, time);
  return first < times.size() && times[first] == time ? samples.values()[first] : samples(time);
}

}  // namespace detail

}  // namespace calor
