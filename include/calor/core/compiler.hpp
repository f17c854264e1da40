#pragma once

// Every compiler-specific spelling in the library. None of these macros is public.

// Without NOMINMAX, <windows.h> defines these, and `std::min(a, b)` no longer compiles. libstdc++
// removes them in the same way.
#undef min
#undef max

#include <calor/core/build.hpp>

// CALOR_COLD is for errors only: GCC optimises all that follows a call to such code for size.
#if defined(__GNUC__)
#define CALOR_INLINE [[gnu::always_inline]] inline
#define CALOR_INLINE_LAMBDA __attribute__((always_inline))
#define CALOR_COLD [[gnu::cold, gnu::noinline]]
#define CALOR_UNROLL _Pragma("GCC unroll 8")
#define CALOR_UNROLL_LONG _Pragma("GCC unroll 32")
#else
#define CALOR_INLINE inline
#define CALOR_INLINE_LAMBDA
#define CALOR_COLD
#define CALOR_UNROLL
#define CALOR_UNROLL_LONG
#endif

// `CALOR_HIDE_...(variable)` makes the optimiser forget where a value came from, so -ffast-math can
// neither assume that it is finite nor regroup the sums around it. Each costs no instruction where
// the kind of register is known. Clang has no macro that tells of -fno-honor-nans.
#if !defined(__GNUC__) && !defined(__clang__)
#define CALOR_HIDE_BITS(bits) ((bits) = static_cast<const volatile decltype(bits)&>(bits))
#elif defined(__clang__) || __FINITE_MATH_ONLY__
#define CALOR_HIDE_BITS(bits) __asm__("" : "+r"(bits))
#else
#define CALOR_HIDE_BITS(bits) static_cast<void>(bits)
#endif

#if !defined(__GNUC__) && !defined(__clang__)
#define CALOR_HIDE_DOUBLE(number) CALOR_HIDE_BITS(number)
#elif defined(__SSE2_MATH__)
#define CALOR_HIDE_DOUBLE(number) __asm__("" : "+x"(number))
#elif defined(__aarch64__)
#define CALOR_HIDE_DOUBLE(number) __asm__("" : "+w"(number))
#else
#define CALOR_HIDE_DOUBLE(number) __asm__("" : "+m"(number))
#endif

// Marks an entry point: a way into code that takes no type of the user's. As a template it is
// compiled only by a program that calls it, and `calor::compiled` can hold it. Its body is a
// `template <class>`, and all behind that is ordinary code.
#define CALOR_LAZY template <class = void>

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define CALOR_HAS_EXCEPTIONS
#endif

#if defined(__GNUC__) && !defined(__unix__) && !defined(__APPLE__) && !defined(_WIN32)
#define CALOR_BARE_METAL
#endif
