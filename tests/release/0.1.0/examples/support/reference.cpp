#include "support/reference.hpp"

#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

namespace example {

void compare(std::string_view what, double result, double reference, double tolerance) {
  const std::string label{what};
  std::printf("  %-44s %11.6g   reference %11.6g   off by %.1e\n", label.c_str(), result, reference,
              std::abs(result - reference));
  if (std::isnan(result) || std::abs(result - reference) > tolerance) {
    throw std::runtime_error{label + " is not within its tolerance"};
  }
}

}  // namespace example
