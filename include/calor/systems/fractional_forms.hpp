#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>

#include <Eigen/Core>

#include <complex>
#include <concepts>
#include <type_traits>

namespace calor {
namespace detail {

/// A diffusive system of one input and one output, given by `Form::at(s)`.
template <class Form>
class ScalarSystem {
 public:
  static constexpr bool is_diffusive = true;

  [[nodiscard]] static constexpr Eigen::Index inputs() { return 1; }
  [[nodiscard]] static constexpr Eigen::Index outputs() { return 1; }

  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    const auto& form = static_cast<const Form&>(*this);
    form.check();
    Eigen::MatrixXcd gain(1, 1);
    gain(0, 0) = form.at(s);
    return gain;
  }

 private:
  friend Form;
  ScalarSystem() = default;
};

/// base^exponent, also of 0.
inline std::complex<double> power(std::complex<double> base, double exponent) {
  return std::polar(std::pow(std::abs(base), exponent), exponent * std::arg(base));
}

struct LagParameters {
  static constexpr bool starts_from_zero = true;

  LagParameters(double static_gain, double corner_frequency, double alpha)
      : gain{static_gain}, corner{corner_frequency}, order{alpha} {
    check();
  }

  void check() const {
    require_finite(gain, "the gain of a fractional model");
    require_positive(corner, "the corner of a fractional model (rad/s)");
    if (!is_finite(order) || order <= 0 || order > 1) {
      fail("the order of a fractional lag must be above 0 and at most 1, but is ", order);
    }
  }

  double gain;
  double corner;  // rad/s
  double order;
};

}  // namespace detail

/// gain / (1 + s / corner)^order. Its step response is an incomplete gamma function.
struct FractionalLag : detail::LagParameters, detail::ScalarSystem<FractionalLag> {
  using LagParameters::LagParameters;

  [[nodiscard]] std::complex<double> at(std::complex<double> s) const {
    return gain * detail::power(1.0 + s / corner, -order);
  }
};

/// gain / (1 + (s / corner)^order), a Caputo equation. Its step response is a Mittag-Leffler
/// function.
struct CaputoLag : detail::LagParameters, detail::ScalarSystem<CaputoLag> {
  using LagParameters::LagParameters;

  [[nodiscard]] std::complex<double> at(std::complex<double> s) const {
    return gain / (1.0 + detail::power(s / corner, order));
  }
};

/// s^order: a fractional derivative, or for a negative order a fractional integral.
struct FractionalPower : detail::ScalarSystem<FractionalPower> {
  explicit FractionalPower(double alpha) : order{alpha} { check(); }

  void check() const {
    if (!detail::is_finite(order) || order == 0 || std::abs(order) >= 1) {
      detail::fail(
          "the order of a fractional power must lie between -1 and 1 and not be 0, but is ", order);
    }
  }

  [[nodiscard]] std::complex<double> at(std::complex<double> s) const {
    return detail::power(s, order);
  }

  double order;
};

template <class Type>
concept LagForm = std::derived_from<Type, FractionalLag> || std::derived_from<Type, CaputoLag>;

template <class Type>
concept FractionalForm = LagForm<Type> || std::same_as<Type, FractionalPower>;

namespace detail {

/// The form that a type is, or derives from, such as a fit.
template <FractionalForm Type>
using BaseForm = std::conditional_t<
    std::derived_from<Type, FractionalLag>, FractionalLag,
    std::conditional_t<std::derived_from<Type, CaputoLag>, CaputoLag, FractionalPower>>;

}  // namespace detail
}  // namespace calor
