#pragma once

#include <calor/core/error.hpp>

#include <cstddef>

// The errors of a nonlinear solve that has failed.
namespace calor::detail {

struct FailedSolve {
  double time = 0;
  std::size_t iterations = 0;
  double residual = 0;
  bool is_runaway = false;
};

/// `missing` says what a runaway leaves the body without.
[[noreturn]] inline void fail_to_solve(const FailedSolve& solve, const char* missing) {
  if (solve.is_runaway) {
    fail("there is no ", missing, " at t = ", solve.time,
         " s: a source or a flux grows with the temperature faster than the body can shed it, "
         "which is a thermal runaway");
  }
  fail("the nonlinear solve did not converge at t = ", solve.time, " s: after ", solve.iterations,
       " iterations its relative residual is ", solve.residual,
       ". Check the properties and the inputs");
}

[[noreturn]] inline void fail_in_step(const FailedSolve& solve) {
  fail_to_solve(solve, "next state");
}

[[noreturn]] inline void fail_to_settle(const FailedSolve& solve) {
  fail_to_solve(solve, "stable steady state with the inputs");
}

}  // namespace calor::detail
