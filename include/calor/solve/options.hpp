#pragma once

#include <calor/core/checks.hpp>

#include <concepts>
#include <type_traits>

// Options follow a stepper's initial value, in any order.
namespace calor {

/// The time of the initial value, in s. The default is 0, or the time of a `SavedField`.
class StartTime {
 public:
  constexpr explicit StartTime(double seconds)
      : seconds_{detail::require_finite(seconds, "the start time (s)")} {}

  [[nodiscard]] constexpr double seconds() const { return seconds_; }

 private:
  double seconds_;
};

/// Runs a step that is not stable, to study how it grows.
struct AllowUnstable {};

/// Keeps the account behind `energy_balance()`. It costs a pass over the faces in each stage, and
/// `Forward` then takes one step in each pass through memory.
struct TrackEnergy {};

template <class Type>
concept FieldScalar = std::same_as<Type, double> || std::same_as<Type, float>;

/// The type of the field's cells. Times, properties and probes are always `double`.
template <FieldScalar Real>
struct Precision {};

template <class Type>
concept StepperOption = std::same_as<Type, StartTime> || std::same_as<Type, AllowUnstable> ||
                        std::same_as<Type, TrackEnergy> || std::same_as<Type, Precision<double>> ||
                        std::same_as<Type, Precision<float>>;

namespace detail {

template <class Wanted, class... Options>
inline constexpr int count_option = (0 + ... + (std::same_as<Wanted, Options> ? 1 : 0));

template <class... Options>
using RealOf = std::conditional_t<count_option<Precision<float>, Options...> == 0, double, float>;

template <class Wanted, class... Options>
constexpr Wanted option_or(Wanted fallback, const Options&... options) {
  static_assert(count_option<Wanted, Options...> <= 1, "calor: an option is given twice");
  [[maybe_unused]] const auto consider = [&]<class Option>(const Option& option) {
    if constexpr (std::same_as<Option, Wanted>) fallback = option;
  };
  (consider(options), ...);
  return fallback;
}

}  // namespace detail
}  // namespace calor
