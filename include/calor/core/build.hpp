#pragma once

// Keeps calor::compiled apart from files that are built with other flags.
//
// The linker keeps one copy of each inline function and template, Eigen's too. So files that share
// the library must agree on every flag that changes a layout, an allocator or a behaviour.
//   - A file whose flags differ from the library's loses CALOR_COMPILED, and so is header-only.
//     If all of a program's files do, nothing of the library is linked.
//   - A program that has both kinds of file does not link, and the error names the flag.
// OpenMP may differ, since no result depends on the number of threads.

#include <calor/core/flags.hpp>

#include <cstddef>

#define CALOR_ADD_FLAG(bit, value, name) | ((value) << (bit))
#define CALOR_FLAGS (0 CALOR_FOR_EACH_FLAG(CALOR_ADD_FLAG))

// What a file may ask for and the library may lack. They can be linked, but the file would lose it.
#ifdef _OPENMP
#define CALOR_THREADS 1
#else
#define CALOR_THREADS 0
#endif

#if defined(__SANITIZE_ADDRESS__)
#define CALOR_SANITIZER 1
#elif defined(__SANITIZE_THREAD__)
#define CALOR_SANITIZER 2
#elif defined(__has_feature)
#define CALOR_SANITIZER                                                     \
  (__has_feature(address_sanitizer) + 2 * __has_feature(thread_sanitizer) + \
   4 * __has_feature(memory_sanitizer))
#else
#define CALOR_SANITIZER 0
#endif

// CMake writes this header from src/build.cpp, compiled as the library is.
#if defined(CALOR_COMPILED) && __has_include(<calor_library_flags.hpp>)
#include <calor_library_flags.hpp>
#if CALOR_FLAGS != CALOR_LIBRARY_FLAGS || CALOR_SANITIZER != CALOR_LIBRARY_SANITIZER || \
    CALOR_THREADS > CALOR_LIBRARY_THREADS
#undef CALOR_COMPILED
#pragma message(                                                                               \
    "calor: this file is built header-only, since it differs from calor::compiled in -march, " \
    "exceptions, RTTI, -ffast-math, OpenMP, a sanitizer, or a macro of Eigen or the standard " \
    "library. To compile sooner, give the target calor_compiled the same flags.")
#endif
#endif

#if defined(CALOR_COMPILED) && defined(EIGEN_DEFAULT_DENSE_INDEX_TYPE) && !CALOR_FLAG_OWN_INDEX
static_assert(sizeof(EIGEN_DEFAULT_DENSE_INDEX_TYPE) == sizeof(std::ptrdiff_t),
              "calor: this file's EIGEN_DEFAULT_DENSE_INDEX_TYPE is not that of calor::compiled. "
              "Include calor before Eigen, or link to calor::calor.");
#endif

// Every file defines a byte for each flag, named after the value that it has. src/build.cpp defines
// the byte of the other value, as thread-local, and a linker refuses a name that is of both kinds.
// So a program that is wholly header-only is never refused. Each file also points to its bytes,
// since under link-time optimisation the linker sees the kind of a name only where it is used.
#if defined(__ELF__) && defined(__GNUC__) && defined(__unix__)

#define CALOR_MARK(name, value) \
  calor_files_differ_in_##name##_so_give_all_the_same_flags_or_do_not_link_calor_compiled_##value
#define CALOR_DEFINE_MARK(bit, value, name)              \
  [[gnu::weak, gnu::used]] char CALOR_MARK(name, value); \
  [[gnu::used]] static const char* const calor_mark_##bit = &CALOR_MARK(name, value);

// NOLINTBEGIN(misc-definitions-in-headers, readability-identifier-naming)
extern "C" {
CALOR_FOR_EACH_FLAG(CALOR_DEFINE_MARK)
}
// NOLINTEND(misc-definitions-in-headers, readability-identifier-naming)

// Clang's link-time optimiser drops a byte that the library has too, and with it the kind that LLD
// checks.
#ifdef __clang__
#define CALOR_QUOTED(text) #text
#define CALOR_KEEP_KIND_OF(mark) __asm__(".type " CALOR_QUOTED(mark) ", STT_OBJECT");
#define CALOR_KEEP_KIND(bit, value, name) CALOR_KEEP_KIND_OF(CALOR_MARK(name, value))
CALOR_FOR_EACH_FLAG(CALOR_KEEP_KIND)
#endif

#if defined(CALOR_COMPILED) && defined(CALOR_LIBRARY_FLAGS)
namespace calor::detail {
extern const char library_anchor;
/// Makes the linker take src/build.cpp from the archive.
[[gnu::used]] static const char* const uses_library = &library_anchor;
}  // namespace calor::detail
#endif

#endif
