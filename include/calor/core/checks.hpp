#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <concepts>
#include <cstddef>
#include <limits>

// Each check returns its argument, so that it can stand in a member initialiser.
namespace calor::detail {

/// False, for a `static_assert` that must fail only where its template is used.
template <class...>
inline constexpr bool never = false;

constexpr double require_finite(double value, const char* what) {
  if (!is_finite(value)) fail(what, " must be finite, but is ", value);
  return value;
}

constexpr double require_positive(double value, const char* what) {
  if (!is_finite(value) || value <= 0) fail(what, " must be positive and finite, but is ", value);
  return value;
}

constexpr double require_not_negative(double value, const char* what) {
  if (!is_finite(value) || value < 0) {
    fail(what, " must be finite and not negative, but is ", value);
  }
  return value;
}

/// Takes any integer type, so that a negative count is seen before it wraps.
template <std::integral Integer>
constexpr std::size_t require_count(Integer count, std::size_t least, const char* what) {
  constexpr auto most = static_cast<std::size_t>(std::numeric_limits<std::ptrdiff_t>::max());
  const auto wide = static_cast<unsigned long long>(count);
  if (count < static_cast<Integer>(least)) {
    fail(what, " must be at least ", least, ", but is ", count);
  }
  if (wide > most) fail(what, " overflows: it is ", count, ", and the most is ", most);
  return static_cast<std::size_t>(wide);
}

/// For lists with an entry for each cell or mode, which would otherwise exhaust the memory.
constexpr void require_listable(std::size_t count, const char* what) {
  constexpr std::size_t most = std::size_t{1} << 27U;
  if (count > most) fail(count, " ", what, " are too many to hold; the most is ", most);
}

/// Whether `value` is still finite when stored as a `Real`.
template <std::floating_point Real>
constexpr bool fits(double value) {
  return is_finite(value) &&
         magnitude(value) <= static_cast<double>(std::numeric_limits<Real>::max());
}

/// Stores what an input adds to a field.
template <std::floating_point Real>
constexpr Real narrow(double value, const char* input) {
  if (!fits<Real>(value)) fail(input, " overflows the field's precision: it adds ", value);
  return static_cast<Real>(value);
}

}  // namespace calor::detail
