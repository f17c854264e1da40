#pragma once

#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

// The eigenvalues of an open ladder by Sturm counts. The count works on the links, and rounding in
// it only perturbs each link and mass by a few ulps. So every eigenvalue has a small relative
// error, however slow it is and however unlike the links are.
namespace calor::detail {

/// Added to a pivot, times its link, so that an exact zero does not become 0 / 0 one node later.
inline constexpr double pivot_guard = 1e-100;

/// How many eigenvalues lie below `value`. The plain twin of `SturmCounts`. Here and below,
/// `ground` is none, or a further tie for each node.
inline std::size_t count_eigenvalues_below(const Ladder& ladder, double value,
                                           const double* ground = nullptr) {
  std::size_t count = 0;
  double carried = ladder.link[0];
  for (std::size_t node = 0; node < ladder.size(); ++node) {
    const double link = ladder.link[node + 1];
    const double grounding =
        (ground == nullptr ? carried : carried + ground[node]) - value * ladder.mass[node];
    const double pivot = (grounding + link) + pivot_guard * link;
    count += pivot < 0 ? 1 : 0;
    carried = link * (grounding / pivot);
  }
  return count;
}

/// The counts for a batch of values at once, which hides the latency of the division.
struct SturmCounts {
  static constexpr std::size_t batch = 32;

  const Ladder* ladder = nullptr;
  const double* values = nullptr;
  std::uint64_t* counts = nullptr;
  const double* ground = nullptr;

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    using P = Pack<double, Lanes>;
    using Bits = typename NativeVector<std::uint64_t, Lanes>::Type;
    struct Lane {
      P carried;
      Bits negatives;
    };
    std::array<Lane, batch / Lanes> lanes{};
    for (Lane& lane : lanes) lane.carried = P::filled(ladder->link[0]);
    for (std::size_t node = 0; node < ladder->size(); ++node) {
      const P link = P::filled(ladder->link[node + 1]);
      const P guard = link * P::filled(pivot_guard);
      const P minus_mass = P::filled(-ladder->mass[node]);
      for (std::size_t i = 0; ground != nullptr && i < lanes.size(); ++i)
        lanes[i].carried = lanes[i].carried + P::filled(ground[node]);
      CALOR_UNROLL
      for (std::size_t i = 0; i < lanes.size(); ++i) {
        const P grounding = lanes[i].carried.plus_product(minus_mass, P::load(values + i * Lanes));
        const P pivot = (grounding + link) + guard;
        Bits bits;
        std::memcpy(&bits, &pivot.native, sizeof(bits));
        lanes[i].negatives += bits >> 63U;
        lanes[i].carried = link * (grounding / pivot);
      }
    }
    for (std::size_t i = 0; i < lanes.size(); ++i) {
      std::memcpy(counts + i * Lanes, &lanes[i].negatives, sizeof(Bits));
    }
  }
};

inline double largest_diagonal_of(const Ladder& ladder, const double* ground = nullptr) {
  double largest = 0;
  for (std::size_t node = 0; node < ladder.size(); ++node) {
    const double ties =
        ladder.link[node] + ladder.link[node + 1] + (ground == nullptr ? 0 : ground[node]);
    largest = std::max(largest, ties / ladder.mass[node]);
  }
  return largest;
}

/// Eigenvalues `first` up to `last`, in rising order, in O(size) time each.
///
/// Positive doubles are ordered like their bits, so cutting the range of bits narrows the relative
/// error. Every count serves all the eigenvalues of its batch, so the first cuts are shared.
inline std::vector<double> ladder_eigenvalues(const Ladder& ladder, std::size_t first,
                                              std::size_t last, const double* ground = nullptr) {
  constexpr std::size_t batch = SturmCounts::batch;
  const auto top = std::bit_cast<std::uint64_t>(2.5 * largest_diagonal_of(ladder, ground));
  const auto bottom = std::bit_cast<std::uint64_t>(1e-150 * largest_diagonal_of(ladder, ground));
  std::vector<double> result(last - first);
  const auto find_batch = [&](std::size_t start, std::size_t size) {
    std::array<std::uint64_t, batch> below{};
    std::array<std::uint64_t, batch> above{};
    below.fill(bottom);
    above.fill(top);
    for (bool is_open = true; is_open;) {
      // The lanes that share a bracket spread out over it.
      std::array<double, batch> cuts{};
      for (std::size_t lane = 0, end = 0; lane < batch; lane = end) {
        const std::size_t owner = std::min(lane, size - 1);
        while (end < batch && below[std::min(end, size - 1)] == below[owner]) ++end;
        const std::uint64_t gap = (above[owner] - below[owner]) / (end - lane + 1);
        for (std::size_t i = lane; i < end; ++i) {
          cuts[i] = std::bit_cast<double>(below[owner] +
                                          std::max<std::uint64_t>(gap, 1) * (i - lane + 1));
        }
      }
      std::array<std::uint64_t, batch> counts{};
      run_vectorised<double>(SturmCounts{&ladder, cuts.data(), counts.data(), ground});
      is_open = false;
      for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t lane = 0; lane < batch; ++lane) {
          const auto cut = std::bit_cast<std::uint64_t>(cuts[lane]);
          if (cut > below[i] && cut < above[i])
            (counts[lane] > first + start + i ? above : below)[i] = cut;
        }
        is_open = is_open || above[i] - below[i] > 1;
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      result[start + i] = below[i] == bottom ? 0 : std::bit_cast<double>(below[i]);
    }
  };
  share_blocks(result.size(), batch, workers_for(result.size() * ladder.size()),
               [&](IndexRange mine) {
                 for (std::size_t start = mine.begin; start < mine.end; start += batch) {
                   find_batch(start, std::min(batch, mine.end - start));
                 }
               });
  return result;
}

}  // namespace calor::detail
