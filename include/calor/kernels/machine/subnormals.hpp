#pragma once

#include <calor/core/compiler.hpp>

namespace calor::detail {

/// While it lives, this thread treats numbers below 1e-308 (1e-38 in float) as 0. Heat that spreads
/// into a body at exactly 0 has a whole front of them, and many x86 processors take a hundred times
/// as long over each. The caller's mode is put back.
class FlushSubnormals {
#if defined(__GNUC__) && defined(__x86_64__)
 public:
  CALOR_INLINE FlushSubnormals() : before_{__builtin_ia32_stmxcsr()} {
    __builtin_ia32_ldmxcsr(before_ | flush);
  }
  CALOR_INLINE ~FlushSubnormals() { __builtin_ia32_ldmxcsr(before_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  static constexpr unsigned flush = 0x8040;  // results, and operands
  unsigned before_;
#endif
};

}  // namespace calor::detail
