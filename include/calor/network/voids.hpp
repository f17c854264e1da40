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

/// A cell that finer blocks cover shows the mean of their solid. An even temperature is kept to the
/// bit.
template <class Real>
void show_means(const Network& network, Buffer<Real>& field) {
  for (std::size_t cell = 0; cell + 1 < network.coarse_view.starts.size(); ++cell) {
    const auto shares = network.coarse_view.shares_of(cell);
    if (shares.empty()) continue;
    const auto first = static_cast<double>(field[shares[0].flat]);
    double rest = 0;
    for (const auto& [flat, weight] : shares)
      rest += static_cast<double>(weight) * (static_cast<double>(field[flat]) - first);
    field[cell] = static_cast<Real>(first + rest);
  }
}

/// Makes a field of the engines into one that a user can look at.
template <class Real>
void mark_voids(const Network& network, Buffer<Real>& field) {
  // From its bits, since -ffast-math has no NaN.
  if constexpr (sizeof(Real) == sizeof(float)) {
    fill_voids(network, field, std::bit_cast<Real>(std::uint32_t{0x7fc} << 20U));
  } else {
    fill_voids(network, field, std::bit_cast<Real>(std::uint64_t{0x7ff8} << 48U));
  }
  show_means(network, field);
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
