#pragma once

#include <calor/schemes/scheme.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <string_view>

namespace calor {

/// Euler's explicit method: the cheapest step, and stable only up to `max_stable_step`.
struct Forward {
  static constexpr std::string_view name = "Forward";
  static constexpr int order = 1;
  static constexpr std::size_t history = 1;
  static constexpr std::array stages{Stage{.values = {1}, .rates = {1}}};
};

/// The mean of the field and two forward steps: second order, at the limit of `Forward`.
struct Heun {
  static constexpr std::string_view name = "Heun";
  static constexpr int order = 2;
  static constexpr std::size_t history = 1;
  static constexpr std::array stages{Stage{.values = {1}, .rates = {1}},
                                     Stage{.values = {0.5, 0.5}, .rates = {0, 0.5}}};
};

/// Euler's implicit method: at any step it is stable, does not ring and makes no new extremes.
struct Backward {
  static constexpr std::string_view name = "Backward";
  static constexpr int order = 1;
  static constexpr std::size_t history = 1;
  static constexpr std::array stages{Stage{.values = {1}, .implicit = 1}};
};

/// The centred difference in time (leapfrog). On conduction it is unstable at every step.
struct Central {
  static constexpr std::string_view name = "Central";
  static constexpr int order = 2;
  static constexpr std::size_t history = 2;
  static constexpr std::array stages{Stage{.values = {0, 1}, .rates = {2}}};
  using Starter = Forward;
};

/// The trapezoidal rule: stable at any step, but long steps ring and are hardly damped.
struct CrankNicolson {
  static constexpr std::string_view name = "CrankNicolson";
  static constexpr int order = 2;
  static constexpr std::size_t history = 1;
  static constexpr std::array stages{Stage{.values = {1}, .rates = {0.5}, .implicit = 0.5}};
};

/// A trapezoidal stage and then a BDF2 stage: stable at any step, and it damps the fast modes.
/// Both stages have the same implicit weight, so they share one factorisation.
struct TrBdf2 {
  static constexpr std::string_view name = "TrBdf2";
  static constexpr int order = 2;
  static constexpr std::size_t history = 1;
  static constexpr std::array stages = [] {
    constexpr double weight = 1 - std::numbers::sqrt2 / 2;
    constexpr double newer = (1 + std::numbers::sqrt2) / 2;
    return std::array{Stage{.values = {1}, .rates = {weight}, .implicit = weight},
                      Stage{.values = {1 - newer, newer}, .implicit = weight}};
  }();
};

/// Exact in time on a separable, linear body, for inputs that are linear over a step or are
/// `Samples`. So one step reaches any time. It has no coefficients: it works in the body's modes.
struct Exponential {
  static constexpr std::string_view name = "Exponential";
};

/// What a `Stepper` can step with.
template <class Type>
concept SteppingMethod = TimeScheme<Type> || std::same_as<Type, Exponential>;

namespace detail {

template <TimeScheme Scheme>
constexpr auto starter_of() {
  if constexpr (OneStepScheme<Scheme>) {
    return Scheme{};
  } else if constexpr (requires { typename Scheme::Starter; }) {
    return typename Scheme::Starter{};
  } else {
    return TrBdf2{};
  }
}

/// The one-step scheme that fills a scheme's history and takes its shortened steps.
template <TimeScheme Scheme>
using StarterOf = decltype(starter_of<Scheme>());

}  // namespace detail
namespace detail {

/// These are A-stable, so no limit need be looked for.
template <class Scheme>
concept StableAtAnyStep = std::same_as<Scheme, Backward> || std::same_as<Scheme, CrankNicolson> ||
                          std::same_as<Scheme, TrBdf2>;

}  // namespace detail
}  // namespace calor
