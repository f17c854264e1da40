#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>

#include <concepts>
#include <cstddef>
#include <exception>
#include <type_traits>

namespace calor {

template <class Value>
concept Number = std::is_arithmetic_v<Value>;

/// `f(t)`, which includes `Samples`.
template <class Value>
concept FunctionOfTime = requires(const Value& value, double time) {
  { value(time) } -> std::convertible_to<double>;
};

/// `f(t, Point<Dim>)`.
template <class Value, std::size_t Dim>
concept FunctionOfTimeAndPlace = requires(const Value& value, double time, Point<Dim> point) {
  { value(time, point) } -> std::convertible_to<double>;
};

/// What a boundary value or a source may be, on a body of `Dim` dimensions.
template <class Value, std::size_t Dim>
concept Signal = Number<Value> || FunctionOfTime<Value> || FunctionOfTimeAndPlace<Value, Dim>;

namespace detail {

/// Numbers of every type are kept as `double`, so `Temperature{0}` is `Temperature{0.0}`.
template <class Value>
using Stored = std::conditional_t<Number<Value>, double, Value>;

template <class Value>
concept SameEverywhere = Number<Value> || FunctionOfTime<Value>;

/// Checks a number now. A function is checked each time that it is called.
template <class Value>
constexpr void check_signal(const Value& value, const char* what) {
  if constexpr (Number<Value>) require_finite(static_cast<double>(value), what);
}

#ifdef CALOR_HAS_EXCEPTIONS
/// Wraps the exception that is being handled.
[[noreturn]] CALOR_COLD inline void rethrow_from(const Message& thrower) {
  try {
    throw;
  } catch (const std::exception& cause) {
    std::throw_with_nested(Error{Message{thrower.c_str(), " threw: ", cause.what()}.c_str()});
  } catch (...) {
    std::throw_with_nested(Error{Message{thrower.c_str(), " threw an exception"}.c_str()});
  }
}
#endif

/// Calls a user's function. What it throws becomes an `Error` that starts with `describe()` and
/// holds the original as its nested exception; a result that is not finite is an `Error` too.
template <class Call, class Describe>
double call_checked(const Call& call, const Describe& describe) {
  double value = 0;
#ifdef CALOR_HAS_EXCEPTIONS
  try {
    value = static_cast<double>(call());
  } catch (...) {
    rethrow_from(describe());
  }
#else
  value = static_cast<double>(call());
#endif
  if (!is_finite(value)) fail(describe().c_str(), " must be finite, but is ", value);
  return value;
}

/// The signal's value at a time and place. `what` names the signal in an error.
template <std::size_t Dim, Signal<Dim> Value>
double evaluate(const Value& signal, double time, const Point<Dim>& point, const char* what) {
  if constexpr (Number<Value>) {
    return static_cast<double>(signal);
  } else if constexpr (FunctionOfTime<Value>) {
    return call_checked([&] { return signal(time); },
                        [&] { return Message{what, " at t = ", time}; });
  } else {
    return call_checked([&] { return signal(time, point); },
                        [&] { return Message{what, " at t = ", time, " and point ", point}; });
  }
}

}  // namespace detail
}  // namespace calor
