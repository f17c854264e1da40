#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>

namespace calor::detail {

/// The arithmetic of `std::complex` is not constexpr with every compiler and library.
struct Complex {
  double real = 0;
  double imag = 0;

  [[nodiscard]] constexpr double norm() const { return real * real + imag * imag; }
  constexpr Complex operator+(Complex z) const { return {real + z.real, imag + z.imag}; }
  constexpr Complex operator-(Complex z) const { return {real - z.real, imag - z.imag}; }
  constexpr Complex operator*(Complex z) const {
    return {real * z.real - imag * z.imag, real * z.imag + imag * z.real};
  }
  constexpr Complex operator/(Complex z) const {
    return *this * Complex{z.real / z.norm(), -z.imag / z.norm()};
  }
};

constexpr double modulus(std::complex<double> z) {
  return z.imag() == 0 ? magnitude(z.real()) : square_root(square(z.real()) + square(z.imag()));
}

/// The roots of z^2 = first * z + second, the larger first and the smaller without cancellation.
constexpr std::array<Complex, 2> quadratic_roots(double first, double second) {
  const double mean = first / 2;
  const double discriminant = square(mean) + second;
  const double gap = square_root(magnitude(discriminant));
  if (discriminant < 0) return {Complex{mean, gap}, Complex{mean, -gap}};
  const double larger = mean < 0 ? mean - gap : mean + gap;
  return {Complex{larger}, Complex{larger == 0 ? 0 : -second / larger}};
}

/// Whether the polynomial is 0 at `root`, to the rounding of its terms.
template <class Scalar, std::size_t Degree>
constexpr bool is_root(const std::array<Scalar, Degree>& weights, Complex root) {
  const double reach = std::max(square_root(root.norm()), 1e-13);
  Complex value{1};
  double terms = 1;
  for (const Scalar weight : weights) {
    value = value * root - Complex{weight};
    terms = terms * reach + square_root(Complex{weight}.norm());
  }
  return is_finite(terms) && square_root(value.norm()) <= 1e-10 * terms;
}

/// Weierstrass's iteration on all the roots at once.
template <class Scalar, std::size_t Degree>
constexpr std::array<Complex, Degree> iterated_roots(const std::array<Scalar, Degree>& weights) {
  double bound = 0;
  for (const Scalar weight : weights) bound = std::max(bound, square_root(Complex{weight}.norm()));
  std::array<Complex, Degree> roots{Complex{1 + bound, 0.1}};
  for (std::size_t i = 1; i < Degree; ++i) roots[i] = roots[i - 1] * Complex{0.4, 0.9};
  bool moved = true;
  for (int sweep = 0; moved && sweep < 500; ++sweep) {
    moved = false;
    for (std::size_t i = 0; i < Degree; ++i) {
      Complex value{1};
      Complex others{1};
      for (std::size_t j = 0; j < Degree; ++j) {
        value = value * roots[i] - Complex{weights[j]};
        if (j != i) others = others * (roots[i] - roots[j]);
      }
      if (others.norm() == 0) continue;
      const Complex correction = value / others;
      roots[i] = roots[i] - correction;
      moved = moved || correction.norm() > 1e-26 * (roots[i].norm() + 1e-26);
    }
  }
  for (Complex& root : roots) {
    // A repeated root never comes to rest, so then the residual decides.
    if (!is_finite(root.norm()) || (moved && !is_root(weights, root)))
      fail("the roots of a polynomial of degree ", Degree, " did not converge");
    if (square(root.imag) < 1e-20 * (root.norm() + 1e-20)) root.imag = 0;
  }
  std::ranges::sort(roots, [](Complex a, Complex b) { return a.norm() > b.norm(); });
  return roots;
}

/// The roots of z^n = weights[0] z^(n-1) + ... + weights[n-1], by falling modulus.
template <std::size_t Degree>
constexpr std::array<std::complex<double>, Degree> recurrence_roots(
    const std::array<double, Degree>& weights) {
  std::array<Complex, Degree> roots{};
  if constexpr (Degree == 1) {
    roots[0].real = weights[0];
  } else if constexpr (Degree == 2) {
    roots = quadratic_roots(weights[0], weights[1]);
  } else {
    roots = iterated_roots(weights);
  }
  std::array<std::complex<double>, Degree> result{};
  for (std::size_t i = 0; i < Degree; ++i) result[i] = {roots[i].real, roots[i].imag};
  return result;
}

}  // namespace calor::detail
