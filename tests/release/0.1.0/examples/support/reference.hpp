#pragma once

#include <string_view>

namespace example {

/// Prints a result beside its reference. Throws if they differ by more than `tolerance`.
void compare(std::string_view what, double result, double reference, double tolerance);

}  // namespace example
