#pragma once

#include <calor/core/math.hpp>

#include <complex>

// Without the checks for infinities that make std::complex's arithmetic several times slower. Each
// takes real numbers too, so that one algorithm serves both.
namespace calor::detail {

inline double times(double a, double b) { return a * b; }
inline std::complex<double> times(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline double reciprocal(double x) { return 1 / x; }
inline std::complex<double> reciprocal(std::complex<double> z) {
  const double norm = z.real() * z.real() + z.imag() * z.imag();
  if (norm > 1e-280 && norm < 1e280) return std::conj(z) * (1 / norm);
  return 1.0 / z;
}

/// From 1 to 1.42 times the modulus, with no square root.
inline double rough_size(double x) { return std::abs(x); }
inline double rough_size(std::complex<double> z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace calor::detail
