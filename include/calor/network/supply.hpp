#pragma once

namespace calor::detail {

/// Power or energy, by where it came from.
struct Supply {
  double faces = 0;
  double source = 0;

  void add(double weight, const Supply& other) {
    faces += weight * other.faces;
    source += weight * other.source;
  }
};

}  // namespace calor::detail
