#pragma once

#include <calor/core/holds.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/systems/concepts.hpp>

#include <concepts>

namespace calor {

/// A hold, or a one-step time scheme, which takes the inputs as linear between samples.
template <class Type>
concept SamplingMethod = SampleHold<Type> || OneStepScheme<Type>;

namespace detail {

template <SamplingMethod Method>
SamplingRule rule_of() {
  if constexpr (OneStepScheme<Method>) {
    check_scheme<Method>();
    constexpr auto times = slot_times<Method>();
    return {true, {Method::stages.begin(), Method::stages.end()}, {times.begin(), times.end()}};
  } else {
    return {std::same_as<Method, FirstOrderHold>, {}, {}};
  }
}

}  // namespace detail
}  // namespace calor
