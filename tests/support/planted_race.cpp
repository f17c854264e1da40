// Shows that the race detector works. With any argument, two of calor's workers add to one sum.
// With none, each adds to its own, and they swap between passes, which OpenMP's barrier makes safe.

#include <calor/kernels/machine/threads.hpp>

#include <array>
#include <cstddef>

int main(int count, char** /*words*/) {
  std::array<double, 2> sums{};
  for (std::size_t pass = 0; pass < 100; ++pass) {
    calor::detail::run_workers(
        2, [&](std::size_t worker) { sums[count > 1 ? 0 : (worker + pass) % 2] += 1; });
  }
  return sums[0] + sums[1] == 200 ? 0 : 1;
}
