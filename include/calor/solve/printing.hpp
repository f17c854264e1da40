#pragma once

#include <calor/model/thermal_model.hpp>

#include <concepts>
#include <iosfwd>

namespace calor {
namespace detail {

template <class Type>
concept HasSummary = ConductionModel<Type> || requires(const Type& solution) {
  solution.model();
  solution.field();
  { solution.time() } -> std::same_as<double>;
};

}  // namespace detail

/// Prints the `summary` of a body, a steady state or a stepper, which is in <calor/io.hpp>.
template <class Traits, detail::HasSummary Type>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                             [[maybe_unused]] const Type& shown) {
  if constexpr (requires { summary(shown); }) {
    out << summary(shown);
  } else {
    static_assert(detail::never<Type>, "calor: include <calor/io.hpp> to print a summary of this");
  }
  return out;
}

}  // namespace calor
