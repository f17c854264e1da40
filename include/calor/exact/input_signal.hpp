#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/core/samples.hpp>
#include <calor/core/search.hpp>
#include <calor/core/signal.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>

namespace calor::detail {

/// A number, `Samples`, f(t) or f(t, Point<1>), with its type forgotten.
class InputSignal {
 public:
  /// `name` is for errors.
  template <Signal<1> Value>
  InputSignal(const Value& value, [[maybe_unused]] const char* name) {
    if constexpr (Number<Value>) {
      constant_ = static_cast<double>(value);
    } else if constexpr (std::same_as<Value, Samples>) {
      samples_ = std::make_shared<const Samples>(value);
    } else {
      function_ = [value, name](double time, double x) {
        return evaluate(value, time, Point<1>{x}, name);
      };
    }
  }

  [[nodiscard]] double operator()(double time, double x = 0) const {
    if (function_) return function_(time, x);
    return samples_ ? (*samples_)(time) : constant_;
  }

  [[nodiscard]] bool is_function() const { return static_cast<bool>(function_); }

  /// Null for a number or a function.
  [[nodiscard]] const Samples* samples() const { return samples_.get(); }

 private:
  double constant_ = 0;
  std::shared_ptr<const Samples> samples_;
  std::function<double(double, double)> function_;
};

/// Of two large times or levels, where -ffast-math must not add a small term to one of them first.
inline double difference(double first, double second) {
  return as_written(as_written(first) - as_written(second));
}

/// The straight line that `Samples` follow before their corner number `next`.
struct SampleLine {
  SampleLine(const Samples& samples, std::size_t next) {
    const std::span<const double> times = samples.times();
    const std::size_t last = next == 0 ? 0 : next - 1;
    time = times[last];
    value = samples.values()[last];
    if (next > 0 && next < times.size() && times[next] > time)
      slope = (samples.values()[next] - value) / difference(times[next], time);
  }

  /// The value `age` s before `now`, less `level`. No large time or level is rounded on the way.
  [[nodiscard]] double above(double level, double now, double age = 0) const {
    return difference(value, level) + slope * (difference(now, time) - age);
  }

  double time = 0;
  double value = 0;
  double slope = 0;
};

/// Calls `visit(start, end, line)` for each straight piece between two times, in rising order.
template <class Visit>
void for_each_piece(const Samples& samples, double from, double to, const Visit& visit) {
  const std::span<const double> times = samples.times();
  std::size_t next = count_up_to(times, from);
  for (; from < to; ++next) {
    const double end = next < times.size() ? std::min(times[next], to) : to;
    if (end > from) visit(from, end, SampleLine{samples, next});
    from = end;
  }
}

}  // namespace calor::detail
