#pragma once

#include <calor/core/compiler.hpp>

#include <HYPRE_utilities.h>

namespace calor::detail {

/// Stands around calor's calls of hypre, whose settings and error flag belong to the whole process.
/// Within it hypre works in host memory, where calor's arrays are, even if it was built for GPUs.
/// After it the settings and the flag are the caller's again.
class HypreScope {
 public:
  HypreScope() {
#if HYPRE_RELEASE_NUMBER >= 22900
    if (HYPRE_Initialized() == 0) HYPRE_Initialize();
#else
    HYPRE_Init();
#endif
#if HYPRE_RELEASE_NUMBER >= 22600
    HYPRE_GetMemoryLocation(&memory_);
    HYPRE_GetExecutionPolicy(&execution_);
    HYPRE_SetMemoryLocation(HYPRE_MEMORY_HOST);
    HYPRE_SetExecutionPolicy(HYPRE_EXEC_HOST);
#endif
  }

  HypreScope(const HypreScope&) = delete;
  HypreScope& operator=(const HypreScope&) = delete;

  ~HypreScope() {
#if HYPRE_RELEASE_NUMBER >= 22600
    HYPRE_SetMemoryLocation(memory_);
    HYPRE_SetExecutionPolicy(execution_);
#endif
    HYPRE_ClearError(~callers_errors_);
  }

  /// hypre offers no way to set its flag, so the caller's bits stay in it and hide the same errors
  /// of calor's. A result must therefore be checked by its residual too.
  [[nodiscard]] bool has_new_error() const { return (HYPRE_GetError() & ~callers_errors_) != 0; }

 private:
  HYPRE_Int callers_errors_ = HYPRE_GetError();
#if HYPRE_RELEASE_NUMBER >= 22600
  HYPRE_MemoryLocation memory_ = HYPRE_MEMORY_HOST;
  HYPRE_ExecutionPolicy execution_ = HYPRE_EXEC_HOST;
#endif
};

}  // namespace calor::detail
