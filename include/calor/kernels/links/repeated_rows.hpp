#pragma once

#include <calor/kernels/machine/buffer.hpp>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace calor::detail {

/// For each row of an array, the first row that is equal to it. A body of a few materials has few
/// different rows, so a sweep that reads those in place of the others finds them in the cache.
class RepeatedRows {
 public:
  /// Each row is its own.
  RepeatedRows() = default;

  template <class Real>
  RepeatedRows(std::span<const Real> values, std::size_t length) : first_(values.size() / length) {
    const auto are_equal = [&](std::size_t one, std::size_t other) {
      return std::memcmp(&values[one * length], &values[other * length], length * sizeof(Real)) ==
             0;
    };
    const std::size_t none = first_.size();
    std::vector<std::size_t> by_hash(2 * first_.size() + 1, none);
    for (std::size_t row = 0; row < first_.size(); ++row) {
      if (row > 0 && are_equal(row, first_[row - 1])) {
        first_[row] = first_[row - 1];
        continue;
      }
      std::size_t slot = hash_of(&values[row * length], length) % by_hash.size();
      while (by_hash[slot] != none && !are_equal(row, by_hash[slot]))
        slot = (slot + 1) % by_hash.size();
      if (by_hash[slot] == none) by_hash[slot] = row;
      first_[row] = by_hash[slot];
    }
  }

  /// Where a row, or the one that it repeats, starts in the array.
  [[nodiscard]] std::size_t start_of(std::size_t row, std::size_t length) const {
    return first_.empty() ? row * length : first_[row] * (stride_ > 0 ? stride_ : length);
  }

  /// Keeps only the different rows, whole cache lines apart if that wastes little. The
  /// array can then be read by `start_of` alone.
  template <class Real>
  void compact(Buffer<Real>& values, std::size_t length) {
    constexpr std::size_t line = cache_line / sizeof(Real);
    stride_ = length < 4 * line ? length : (length + line - 1) / line * line;
    std::size_t count = 0;
    for (std::size_t row = 0; row < first_.size(); ++row) count += first_[row] == row ? 1U : 0U;
    Buffer<Real> kept(count * stride_);
    count = 0;
    for (std::size_t row = 0; row < first_.size(); ++row) {
      if (first_[row] == row)
        std::memcpy(&kept[count * stride_], &values[row * length], length * sizeof(Real));
      first_[row] = first_[row] == row ? count++ : first_[first_[row]];
    }
    values.swap(kept);
  }

 private:
  template <class Real>
  static std::uint64_t hash_of(const Real* values, std::size_t count) {
    std::uint64_t hash = 0;
    for (std::size_t i = 0; i < count; ++i) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, values + i, sizeof(Real));
      hash = (hash ^ bits ^ (hash >> 32U)) * 0x9e3779b97f4a7c15U;
    }
    return hash;
  }

  std::vector<std::size_t> first_;
  std::size_t stride_ = 0;  // once the array is compact
};

}  // namespace calor::detail
