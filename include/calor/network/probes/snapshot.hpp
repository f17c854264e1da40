#pragma once

#include <calor/network/inputs.hpp>

#include <cstddef>

namespace calor::detail {

/// A field of either precision.
class AnyCells {
 public:
  AnyCells(const double* cells) : doubles_{cells} {}
  AnyCells(const float* cells) : floats_{cells} {}

  double operator[](std::size_t flat) const {
    return doubles_ != nullptr ? doubles_[flat] : static_cast<double>(floats_[flat]);
  }

 private:
  const double* doubles_ = nullptr;
  const float* floats_ = nullptr;
};

/// A body's field and inputs at one time.
struct Snapshot {
  AnyCells cells;
  const Input* inputs = nullptr;
  double time = 0;
};

inline double require_finite_reading(double value, double time) {
  if (!is_finite(value)) {
    fail("a probe reads ", value, " at t = ", time,
         ": the field has overflowed, through an unstable step or an enormous input");
  }
  return value;
}

}  // namespace calor::detail
