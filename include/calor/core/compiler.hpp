#pragma once

// Every compiler-specific spelling in the library. None of these macros is public.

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

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define CALOR_HAS_EXCEPTIONS
#endif

#if defined(__GNUC__) && !defined(__unix__) && !defined(__APPLE__) && !defined(_WIN32)
#define CALOR_BARE_METAL
#endif
