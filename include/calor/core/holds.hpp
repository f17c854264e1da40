#pragma once

#include <concepts>

namespace calor {

/// A signal keeps each sample's value until the next sample.
struct ZeroOrderHold {};

/// A signal is linear between its samples.
struct FirstOrderHold {};

/// How a signal goes on between its samples.
template <class Type>
concept SampleHold = std::same_as<Type, ZeroOrderHold> || std::same_as<Type, FirstOrderHold>;

}  // namespace calor
