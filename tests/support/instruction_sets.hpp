#pragma once

#include <calor/kernels/machine/simd.hpp>

#include <doctest/doctest.h>

namespace test {

/// Runs `check` once for each set of kernels that this processor can run, the best last.
template <class Check>
void on_each_instruction_set(const Check& check) {
  for (int set = 0; set <= static_cast<int>(calor::detail::best_instruction_set()); ++set) {
    CAPTURE(set);
    calor::detail::instruction_set() = static_cast<calor::detail::InstructionSet>(set);
    check();
  }
}

}  // namespace test
