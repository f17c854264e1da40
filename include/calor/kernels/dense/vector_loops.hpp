#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/complex_arithmetic.hpp>
#include <calor/kernels/machine/simd.hpp>

#include <array>
#include <complex>
#include <cstddef>

// The inner loops of the dense and sparse decompositions, in the processor's widest registers.
namespace calor::detail {

struct DotLoop {
  const double* first;
  const double* second;
  std::size_t size;
  double* result;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    using P = Pack<double, Lanes>;
    P even{};
    P odd{};
    std::size_t i = 0;
    for (; i + 2 * Lanes <= size; i += 2 * Lanes) {
      even = even.plus_product(P::load(first + i), P::load(second + i));
      odd = odd.plus_product(P::load(first + i + Lanes), P::load(second + i + Lanes));
    }
    std::array<double, Lanes> lanes{};
    (even + odd).store(lanes.data());
    double sum = 0;
    for (const double lane : lanes) sum += lane;
    for (; i < size; ++i) sum += first[i] * second[i];
    *result = sum;
  }
};

inline double dot_product(const double* first, const double* second, std::size_t size) {
  double result = 0;
  run_vectorised<double>(DotLoop{first, second, size, &result});
  return result;
}

/// With no conjugate.
inline std::complex<double> dot_product(const std::complex<double>* first,
                                        const std::complex<double>* second, std::size_t size) {
  std::complex<double> sum;
  for (std::size_t i = 0; i < size; ++i) sum += times(first[i], second[i]);
  return sum;
}

inline double length_of(const double* vector, std::size_t size) {
  return std::sqrt(dot_product(vector, vector, size));
}

struct AddLoop {
  double* target;
  double factor;
  const double* source;
  std::size_t size;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    using P = Pack<double, Lanes>;
    const AddLoop own = *this;  // The stores could alias the members.
    std::size_t i = 0;
    for (; i + Lanes <= own.size; i += Lanes) {
      P::load(own.target + i)
          .plus_product(P::filled(own.factor), P::load(own.source + i))
          .store(own.target + i);
    }
    for (; i < own.size; ++i) own.target[i] += own.factor * own.source[i];
  }
};

/// target += factor * source. They may not overlap.
inline void add_scaled(double* target, double factor, const double* source, std::size_t size) {
  run_vectorised<double>(AddLoop{target, factor, source, size});
}

/// `add_scaled`, and in the same pass the `dot_product` of its result with another column, which
/// may be the target.
struct AddAndDotLoop {
  double* target;
  double factor;
  const double* source;
  const double* other;
  std::size_t size;
  double* result;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    using P = Pack<double, Lanes>;
    const AddAndDotLoop own = *this;  // The stores could alias the members.
    P even{};
    P odd{};
    std::size_t i = 0;
    for (; i + 2 * Lanes <= own.size; i += 2 * Lanes) {
      own.take(i, even);
      own.take(i + Lanes, odd);
    }
    Pack<double, 1> rest{};
    for (; i < own.size; ++i) own.take(i, rest);
    *result = rest.native;
    for (const double lane : (even + odd).split()) *result += lane;
  }

  template <class P>
  CALOR_INLINE void take(std::size_t i, P& sum) const {
    const P moved = P::load(target + i).plus_product(P::filled(factor), P::load(source + i));
    moved.store(target + i);
    sum = sum.plus_product(moved, P::load(other + i));
  }
};

inline double add_and_dot(double* target, double factor, const double* source, const double* other,
                          std::size_t size) {
  double result = 0;
  run_vectorised<double>(AddAndDotLoop{target, factor, source, other, size, &result});
  return result;
}

/// A real part needs the number after it, and an imaginary part the one before. Two loads that are
/// off by one give those, so the first and the last entry go alone.
struct ComplexAddLoop {
  std::complex<double>* target;
  std::complex<double> factor;
  const std::complex<double>* source;
  std::size_t size;  // at least 1

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    const ComplexAddLoop own = *this;
    own.target[0] += times(own.factor, own.source[0]);
    std::size_t i = 1;
    if constexpr (Lanes > 1) {
      using P = Pack<double, Lanes>;
      static constexpr std::array<double, 9> alternate{1, 0, 1, 0, 1, 0, 1, 0, 1};
      const P of_next = P::load(alternate.data()) * P::filled(-own.factor.imag());
      const P of_previous = P::load(alternate.data() + 1) * P::filled(own.factor.imag());
      for (; i + Lanes / 2 < own.size; i += Lanes / 2) {
        auto* to = reinterpret_cast<double*>(own.target + i);
        const auto* from = reinterpret_cast<const double*>(own.source + i);
        P::load(to)
            .plus_product(P::filled(own.factor.real()), P::load(from))
            .plus_product(of_next, P::load(from + 1))
            .plus_product(of_previous, P::load(from - 1))
            .store(to);
      }
    }
    for (; i < own.size; ++i) own.target[i] += times(own.factor, own.source[i]);
  }
};

inline void add_scaled(std::complex<double>* target, std::complex<double> factor,
                       const std::complex<double>* source, std::size_t size) {
  if (size > 4) return run_vectorised<double>(ComplexAddLoop{target, factor, source, size});
  for (std::size_t i = 0; i < size; ++i) target[i] += times(factor, source[i]);
}

/// (first, second) = (cosine first - sine second, sine first + cosine second).
struct RotationLoop {
  double* first;
  double* second;
  double cosine;
  double sine;
  std::size_t size;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    const RotationLoop own = *this;
    std::size_t i = 0;
    for (; i + Lanes <= own.size; i += Lanes) own.turn<Pack<double, Lanes>>(i);
    for (; i < own.size; ++i) own.turn<Pack<double, 1>>(i);
  }

  template <class P>
  CALOR_INLINE void turn(std::size_t i) const {
    const P x = P::load(first + i);
    const P y = P::load(second + i);
    (P::filled(cosine) * x).plus_product(P::filled(-sine), y).store(first + i);
    (P::filled(cosine) * y).plus_product(P::filled(sine), x).store(second + i);
  }
};

}  // namespace calor::detail
