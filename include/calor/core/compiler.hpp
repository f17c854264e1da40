#pragma once

// Every compiler-specific spelling in the library. None of these macros is public.

// Without NOMINMAX, <windows.h> defines these, and `std::min(a, b)` no longer compiles. libstdc++
// removes them in the same way.
#undef min
#undef max

#include <calor/core/build.hpp>

// CALOR_COLD code is optimised for size, and so is all that follows a call to it, in every caller.
// It is for errors, and for set-up that a program reaches only through a CALOR_SEALED function,
// of which callers learn nothing. CALOR_APART code is compiled once, and not in each caller.
#if defined(__GNUC__) && !defined(__clang__)
#define CALOR_SEALED [[gnu::noipa]]
#else
#define CALOR_SEALED CALOR_APART
#endif

#if defined(__GNUC__)
#define CALOR_INLINE [[gnu::always_inline]] inline
#define CALOR_INLINE_LAMBDA __attribute__((always_inline))
#define CALOR_COLD [[gnu::cold, gnu::noinline]]
#define CALOR_APART [[gnu::noinline]]
#define CALOR_UNROLL _Pragma("GCC unroll 8")
#define CALOR_UNROLL_LONG _Pragma("GCC unroll 32")
#else
#define CALOR_INLINE inline
#define CALOR_INLINE_LAMBDA
#define CALOR_COLD
#define CALOR_APART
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

// In place of `inline`, or before a class. As a template it costs a program that does not use it
// only its parsing, whereas plain code instantiates all the containers that it touches.
#define CALOR_LAZY template <class = void>

namespace calor::detail {

/// `Type`, but unknown until a template is used, which puts off compiling what is done with it.
template <class Type, class Dependency>
struct Deferring {
  using Result = Type;
};

template <class Type, class Dependency>
using Deferred = typename Deferring<Type, Dependency>::Result;

/// The argument for a lazy class in a template, so that it is not instantiated with that one's
/// text.
template <class Dependency>
using VoidFor = Deferred<void, Dependency>;

/// The standard trait is this, after a test that instantiates a dozen classes for each type.
template <class Type>
inline constexpr bool is_trivially_copyable = __is_trivially_copyable(Type);

}  // namespace calor::detail

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define CALOR_HAS_EXCEPTIONS
#endif

#if defined(__GNUC__) && !defined(__unix__) && !defined(__APPLE__) && !defined(_WIN32)
#define CALOR_BARE_METAL
#endif
