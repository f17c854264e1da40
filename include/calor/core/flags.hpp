#pragma once

// The flags of this file that change a layout, an allocator or a behaviour in calor, Eigen or the
// standard library. Each is 0 or 1. core/build.hpp compares them with those of calor::compiled.

#include <cstddef>

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define CALOR_FLAG_EXCEPTIONS 1
#else
#define CALOR_FLAG_EXCEPTIONS 0
#endif

#if defined(__cpp_rtti) || defined(_CPPRTTI)
#define CALOR_FLAG_RTTI 1
#else
#define CALOR_FLAG_RTTI 0
#endif

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#define CALOR_FLAG_FAST_MATH 1
#else
#define CALOR_FLAG_FAST_MATH 0
#endif

#if defined(_GLIBCXX_DEBUG)
#define CALOR_FLAG_DEBUG_CONTAINERS 1
#else
#define CALOR_FLAG_DEBUG_CONTAINERS 0
#endif

#if defined(_GLIBCXX_USE_CXX11_ABI) && _GLIBCXX_USE_CXX11_ABI
#define CALOR_FLAG_CXX11_STRINGS 1
#else
#define CALOR_FLAG_CXX11_STRINGS 0
#endif

#if defined(__AVX__)
#define CALOR_FLAG_AVX 1
#else
#define CALOR_FLAG_AVX 0
#endif

#if defined(__FMA__)
#define CALOR_FLAG_FMA 1
#else
#define CALOR_FLAG_FMA 0
#endif

#if defined(__AVX512F__)
#define CALOR_FLAG_AVX512 1
#else
#define CALOR_FLAG_AVX512 0
#endif

#if defined(EIGEN_DEFAULT_TO_ROW_MAJOR)
#define CALOR_FLAG_ROW_MAJOR 1
#else
#define CALOR_FLAG_ROW_MAJOR 0
#endif

// Once Eigen is included it has defined this itself, and the static_assert below takes over.
#if defined(EIGEN_DEFAULT_DENSE_INDEX_TYPE) && !defined(EIGEN_WORLD_VERSION)
#define CALOR_FLAG_OWN_INDEX 1
#else
#define CALOR_FLAG_OWN_INDEX 0
#endif

// Eigen's own rules for alignment, so that the answer is the same before and after it is included.
#if defined(EIGEN_DONT_VECTORIZE) || defined(EIGEN_DONT_ALIGN) || \
    (defined(EIGEN_MAX_ALIGN_BYTES) && EIGEN_MAX_ALIGN_BYTES == 0)
#define CALOR_FLAG_VECTORS 0
#else
#define CALOR_FLAG_VECTORS 1
#endif
#define CALOR_VECTOR_BYTES (CALOR_FLAG_VECTORS * (16 << (CALOR_FLAG_AVX + CALOR_FLAG_AVX512)))

#ifdef EIGEN_MAX_ALIGN_BYTES
#define CALOR_HEAP_ALIGNMENT EIGEN_MAX_ALIGN_BYTES
#else
#define CALOR_HEAP_ALIGNMENT CALOR_VECTOR_BYTES
#endif

#if defined(EIGEN_DONT_ALIGN_STATICALLY)
#define CALOR_STACK_ALIGNMENT 0
#elif defined(EIGEN_MAX_STATIC_ALIGN_BYTES)
#define CALOR_STACK_ALIGNMENT EIGEN_MAX_STATIC_ALIGN_BYTES
#else
#define CALOR_STACK_ALIGNMENT CALOR_VECTOR_BYTES
#endif

#if CALOR_HEAP_ALIGNMENT >= 16
#define CALOR_FLAG_HEAP_16 1
#else
#define CALOR_FLAG_HEAP_16 0
#endif

#if CALOR_HEAP_ALIGNMENT >= 32
#define CALOR_FLAG_HEAP_32 1
#else
#define CALOR_FLAG_HEAP_32 0
#endif

#if CALOR_HEAP_ALIGNMENT >= 64
#define CALOR_FLAG_HEAP_64 1
#else
#define CALOR_FLAG_HEAP_64 0
#endif

#if CALOR_STACK_ALIGNMENT >= 16 && CALOR_FLAG_HEAP_16
#define CALOR_FLAG_STACK_16 1
#else
#define CALOR_FLAG_STACK_16 0
#endif

#if CALOR_STACK_ALIGNMENT >= 32 && CALOR_FLAG_HEAP_32
#define CALOR_FLAG_STACK_32 1
#else
#define CALOR_FLAG_STACK_32 0
#endif

#if CALOR_STACK_ALIGNMENT >= 64 && CALOR_FLAG_HEAP_64
#define CALOR_FLAG_STACK_64 1
#else
#define CALOR_FLAG_STACK_64 0
#endif

#if CALOR_VECTOR_BYTES == 0 && CALOR_HEAP_ALIGNMENT == 0
#define CALOR_FLAG_PLAIN_MALLOC 1
#elif defined(EIGEN_MALLOC_ALREADY_ALIGNED)
#if EIGEN_MALLOC_ALREADY_ALIGNED
#define CALOR_FLAG_PLAIN_MALLOC 1
#else
#define CALOR_FLAG_PLAIN_MALLOC 0
#endif
#elif CALOR_VECTOR_BYTES <= 16 && CALOR_HEAP_ALIGNMENT <= 16 &&                     \
    ((defined(__GLIBC__) && defined(__LP64__) && !defined(__SANITIZE_ADDRESS__)) || \
     defined(__APPLE__) || defined(_WIN64) || (defined(__FreeBSD__) && defined(__x86_64__)))
#define CALOR_FLAG_PLAIN_MALLOC 1
#else
#define CALOR_FLAG_PLAIN_MALLOC 0
#endif

// Each flag's bit, its value, and what a user knows it by.
#define CALOR_FOR_EACH_FLAG(F)                                         \
  F(0, CALOR_FLAG_EXCEPTIONS, fno_exceptions)                          \
  F(1, CALOR_FLAG_RTTI, fno_rtti)                                      \
  F(2, CALOR_FLAG_FAST_MATH, ffast_math)                               \
  F(3, CALOR_FLAG_DEBUG_CONTAINERS, macro_GLIBCXX_DEBUG)               \
  F(4, CALOR_FLAG_CXX11_STRINGS, stdlib_or_GLIBCXX_USE_CXX11_ABI)      \
  F(5, CALOR_FLAG_AVX, march_avx)                                      \
  F(6, CALOR_FLAG_FMA, march_fma)                                      \
  F(7, CALOR_FLAG_AVX512, march_avx512)                                \
  F(8, CALOR_FLAG_ROW_MAJOR, macro_EIGEN_DEFAULT_TO_ROW_MAJOR)         \
  F(9, CALOR_FLAG_OWN_INDEX, macro_EIGEN_DEFAULT_DENSE_INDEX_TYPE)     \
  F(10, CALOR_FLAG_VECTORS, macro_EIGEN_DONT_VECTORIZE)                \
  F(11, CALOR_FLAG_HEAP_16, march_or_EIGEN_MAX_ALIGN_BYTES_16)         \
  F(12, CALOR_FLAG_HEAP_32, march_or_EIGEN_MAX_ALIGN_BYTES_32)         \
  F(13, CALOR_FLAG_HEAP_64, march_or_EIGEN_MAX_ALIGN_BYTES_64)         \
  F(14, CALOR_FLAG_STACK_16, march_or_EIGEN_MAX_STATIC_ALIGN_BYTES_16) \
  F(15, CALOR_FLAG_STACK_32, march_or_EIGEN_MAX_STATIC_ALIGN_BYTES_32) \
  F(16, CALOR_FLAG_STACK_64, march_or_EIGEN_MAX_STATIC_ALIGN_BYTES_64) \
  F(17, CALOR_FLAG_PLAIN_MALLOC, march_or_fsanitize_address_or_EIGEN_MALLOC_ALREADY_ALIGNED)
