#pragma once

#include <calor/core/compiler.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <utility>

#if defined(__GNUC__) && defined(__x86_64__)
#define CALOR_DISPATCH_X86
// The tests set this to "avx2", which runs the AVX-512 path's code on processors without it.
#ifndef CALOR_WIDEST_FEATURE
#define CALOR_WIDEST_FEATURE "avx512f"
#endif
#endif

namespace calor::detail {

template <class Real, std::size_t Lanes>
struct NativeVector {
#if defined(__GNUC__)
  using Type [[gnu::vector_size(Lanes * sizeof(Real))]] = Real;
#else
  /// Other compilers get one lane, except in `LineSolver`, which needs two and only this much.
  struct Type {
    Real low, high;
    Real operator[](int lane) const { return lane == 0 ? low : high; }
    Type operator+(Type other) const { return {low + other.low, high + other.high}; }
    Type operator-(Type other) const { return {low - other.low, high - other.high}; }
    Type operator*(Type other) const { return {low * other.low, high * other.high}; }
  };
#endif
};

template <class Real>
struct NativeVector<Real, 1> {
  using Type = Real;
};

/// `Lanes` numbers in one register. With one lane it is a plain number, so one kernel serves the
/// wide body of a loop and its remainder.
template <std::floating_point Real, std::size_t Lanes>
struct Pack {
  static constexpr std::size_t lanes = Lanes;
  using Native = typename NativeVector<Real, Lanes>::Type;
  Native native;

  CALOR_INLINE static Pack filled(Real value) {
#if defined(CALOR_DISPATCH_X86) && !defined(__clang__)
    if constexpr (sizeof(Native) == 64) {
      Native wide;
      fill_widest(value, wide);
      return {wide};
    }
#endif
    return {value - Native{}};
  }

  CALOR_INLINE static Pack load(const Real* from) {
    Native loaded;
    std::memcpy(&loaded, from, sizeof(Native));
    return {loaded};
  }

  CALOR_INLINE void store(Real* to) const {
    const Native stored = native;
    std::memcpy(to, &stored, sizeof(Native));
  }

  /// Lanes `First` onwards of this pack and `other` laid end to end.
  template <std::size_t First>
  [[nodiscard]] CALOR_INLINE Pack joined(const Pack& other) const {
    if constexpr (Lanes == 1) {
      return First == 0 ? *this : other;
    } else {
      return joined<First>(other, std::make_index_sequence<Lanes>{});
    }
  }

  /// Stops GCC from loading the value again at each use.
  CALOR_INLINE void keep_in_register() {
#if defined(CALOR_DISPATCH_X86) && !defined(__clang__)
    if constexpr (sizeof(Native) == 16 || sizeof(Native) == 32) asm("" : "+v"(native));
#endif
  }

  CALOR_INLINE Pack operator+(const Pack& other) const { return {native + other.native}; }
  CALOR_INLINE Pack operator-(const Pack& other) const { return {native - other.native}; }
  CALOR_INLINE Pack operator*(const Pack& other) const { return {native * other.native}; }
  CALOR_INLINE Pack operator/(const Pack& other) const { return {native / other.native}; }

  /// Lane by lane. Where either is a NaN, these keep this pack's.
  [[nodiscard]] CALOR_INLINE Pack lesser(const Pack& other) const {
    return {other.native < native ? other.native : native};
  }
  [[nodiscard]] CALOR_INLINE Pack greater(const Pack& other) const {
    return {other.native > native ? other.native : native};
  }

  [[nodiscard]] CALOR_INLINE std::array<Real, Lanes> split() const {
    std::array<Real, Lanes> values{};
    store(values.data());
    return values;
  }

  /// this + a * b, in one expression so that the compiler may fuse it.
  [[nodiscard]] CALOR_INLINE Pack plus_product(const Pack& a, const Pack& b) const {
    return {a.native * b.native + native};
  }

 private:
#ifdef CALOR_DISPATCH_X86
  /// In a function that is not itself for AVX-512, GCC would fill the register one lane at a time.
  [[gnu::target("avx2,fma," CALOR_WIDEST_FEATURE)]] static void fill_widest(Real value,
                                                                            Native& wide) {
    wide = value - Native{};
  }
#endif

  template <std::size_t First, std::size_t... Lane>
  [[nodiscard]] CALOR_INLINE Pack joined(const Pack& other,
                                         std::index_sequence<Lane...> /*lanes*/) const {
#if defined(__clang__) || __GNUC__ >= 12
    return {__builtin_shufflevector(native, other.native, (First + Lane)...)};
#else
    return {Native{(First + Lane < Lanes ? native : other.native)[(First + Lane) % Lanes]...}};
#endif
  }
};

/// Starts to bring an address into the second-level cache.
CALOR_INLINE void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address, 0, 2);
#endif
}

/// Calls `body(Pack{}, i)` over [begin, end): with wide packs first, then one lane at a time.
template <class Real, std::size_t Lanes, class Body>
CALOR_INLINE void for_each_pack(std::size_t begin, std::size_t end, const Body& body) {
  std::size_t i = begin;
  for (; i + Lanes <= end; i += Lanes) body(Pack<Real, Lanes>{}, i);
  for (; i < end; ++i) body(Pack<Real, 1>{}, i);
}

/// The lanes that the user's own flags give, for work that is too small to dispatch.
template <class Real>
inline constexpr std::size_t compiled_lanes =
#if defined(__GNUC__) && defined(__AVX__)
    32 / sizeof(Real);
#elif defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__))
    16 / sizeof(Real);
#else
    1;
#endif

/// GCC's code for a pack of two floats is slower than for two plain numbers; Clang's is faster.
#if defined(__clang__)
inline constexpr std::size_t narrowest_pack_bytes = 8;
#else
inline constexpr std::size_t narrowest_pack_bytes = 16;
#endif

enum class InstructionSet : unsigned char { portable, avx2, avx512 };

inline InstructionSet best_instruction_set() {
#ifdef CALOR_DISPATCH_X86
  __builtin_cpu_init();  // A stepper may be built before main().
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return __builtin_cpu_supports(CALOR_WIDEST_FEATURE) ? InstructionSet::avx512
                                                        : InstructionSet::avx2;
  }
#endif
  return InstructionSet::portable;
}

/// The set that kernels use. Tests lower it to reach the other paths.
inline InstructionSet& instruction_set() {
  static InstructionSet chosen = best_instruction_set();
  return chosen;
}

template <class Real, class Kernel>
void run_portable(const Kernel& kernel) {
#if defined(__GNUC__)
  kernel.template run<16 / sizeof(Real)>();
#else
  kernel.template run<1>();
#endif
}

#ifdef CALOR_DISPATCH_X86
template <class Real, class Kernel>
[[gnu::target("avx2,fma")]] void run_avx2(const Kernel& kernel) {
  kernel.template run<32 / sizeof(Real)>();
}

template <class Real, class Kernel>
[[gnu::target("avx2,fma," CALOR_WIDEST_FEATURE), gnu::flatten]] void run_avx512(
    const Kernel& kernel) {
  kernel.template run<64 / sizeof(Real)>();
}
#endif

/// Calls `kernel.run<Lanes>()`, compiled for the widest registers that this processor has whatever
/// the user's flags are. `run` and all that it calls must be CALOR_INLINE.
template <class Real, class Kernel>
void run_vectorised(const Kernel& kernel) {
#ifdef CALOR_DISPATCH_X86
  const InstructionSet set = instruction_set();
  if (set == InstructionSet::avx2) return run_avx2<Real>(kernel);
  if (set == InstructionSet::avx512) return run_avx512<Real>(kernel);
#endif
  run_portable<Real>(kernel);
}

/// The same for a kernel that gains from fused products, but not from wider registers.
template <class Real, class Kernel>
void run_fused(const Kernel& kernel) {
#ifdef CALOR_DISPATCH_X86
  if (instruction_set() != InstructionSet::portable) return run_avx2<Real>(kernel);
#endif
  run_portable<Real>(kernel);
}

}  // namespace calor::detail
