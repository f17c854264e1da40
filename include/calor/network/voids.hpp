#pragma once

#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>

// Users see NaN in the cells of a void. The engines need a number there, which no link reads.
namespace calor::detail {

template <class Real>
void fill_voids(const Network& network, Buffer<Real>& field, Real value) {
  for (const IndexRange& run : network.voids)
    std::fill(field.data() + run.begin, field.data() + run.end, value);
}

template <class Real>
void mark_voids(const Network& network, Buffer<Real>& field) {
  // From its bits, since -ffast-math has no NaN.
  if constexpr (sizeof(Real) == sizeof(float)) {
    fill_voids(network, field, std::bit_cast<Real>(std::uint32_t{0x7fc} << 20U));
  } else {
    fill_voids(network, field, std::bit_cast<Real>(std::uint64_t{0x7ff8} << 48U));
  }
}

/// What the voids of a field that has just been read hold.
template <class Real>
Real filler_in(const Network& network, const Buffer<Real>& field) {
  return network.voids.empty() ? 0 : field[network.voids[0].begin];
}

/// While it lives, the voids hold a number.
template <class Real>
class FilledVoids {
 public:
  FilledVoids(const Network& network, Buffer<Real>& field, Real filler)
      : network_{&network}, field_{&field} {
    fill_voids(network, field, filler);
  }
  FilledVoids(const FilledVoids&) = delete;
  FilledVoids& operator=(const FilledVoids&) = delete;
  ~FilledVoids() { mark_voids(*network_, *field_); }

 private:
  const Network* network_;
  Buffer<Real>* field_;
};

}  // namespace calor::detail
