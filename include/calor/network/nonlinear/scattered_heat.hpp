#pragma once

#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// Heat for a few cells, which may be others each time. Clearing it costs only those.
class ScatteredHeat {
 public:
  ScatteredHeat() = default;
  explicit ScatteredHeat(std::size_t cells) : watts_(cells) {}

  void clear() {
    for (const std::size_t flat : touched_) watts_[flat] = 0;
    touched_.clear();
  }

  void add(std::size_t flat, double watts) {
    if (watts_[flat] == 0 && watts != 0) touched_.push_back(flat);
    watts_[flat] += watts;
  }

  void add_to(IndexRange cells, double* power) const {
    if (touched_.empty()) return;
    for (std::size_t flat = cells.begin; flat < cells.end; ++flat) power[flat] += watts_[flat];
  }

 private:
  Buffer<double> watts_;
  std::vector<std::size_t> touched_;
};

}  // namespace calor::detail
