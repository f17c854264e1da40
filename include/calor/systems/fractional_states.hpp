#pragma once

#include <calor/core/band.hpp>
#include <calor/core/tolerance.hpp>
#include <calor/systems/dense_system.hpp>
#include <calor/systems/fractional_forms.hpp>

namespace calor {
namespace detail {

/// A diagonal system within a relative tolerance of the form. fits/rational_series.hpp
template <FractionalForm Form>
Matrices rational_system(const Form& form, const Band& band, double tolerance);

}  // namespace detail

/// An ordinary, stable system with real poles, whose complex gain is within a relative `tolerance`
/// of the form's over the band. A lag keeps its static gain. It takes the fewest states that a
/// search finds: about ln(10) / pi^2 * ln(5 / tolerance) for each decade, and a few more.
template <FractionalForm Form>
[[nodiscard]] DenseSystem state_space(const Form& form, const Band& band, Tolerance tolerance) {
  form.check();
  if constexpr (LagForm<Form>) {
    if (form.order > 1 - 1e-12 || form.gain == 0) {
      const auto single = [](double value) { return Eigen::MatrixXd::Constant(1, 1, value); };
      return {single(-form.corner), single(form.corner), single(form.gain), single(0)};
    }
  }
  return DenseSystem{
      detail::rational_system<detail::BaseForm<Form>>(form, band, tolerance.value())};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/fits/rational_series.hpp>
#endif
