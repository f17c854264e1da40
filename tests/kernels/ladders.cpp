#include <calor/kernels/ladder/ladder_eigenvalues.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>

#include <cmath>
#include <vector>

#include "support/checks.hpp"
#include "support/instruction_sets.hpp"

using namespace calor;
using namespace test;

namespace {

detail::Ladder random_ladder(Random& random, std::size_t size, double contrast) {
  detail::Ladder ladder{{}, {random.count(0, 1) == 0 ? 0.0 : 1.0}};
  for (std::size_t node = 0; node < size; ++node) {
    ladder.mass.push_back(random.log_between(1, contrast));
    ladder.link.push_back(random.log_between(1, contrast));
  }
  if (random.count(0, 1) == 0) ladder.link.back() = 0;
  return ladder;
}

}  // namespace

TEST_CASE("bisection, the plain count and QR agree on every eigenvalue, to its own size") {
  on_each_instruction_set([] {
    Random random{9};
    for (int trial = 0; trial < 12; ++trial) {
      CAPTURE(trial);
      const detail::Ladder ladder =
          random_ladder(random, random.count(1, 45), trial % 2 == 0 ? 10 : 1e9);
      const std::vector<double> values = detail::ladder_eigenvalues(ladder, 0, ladder.size());
      const detail::AxisModes modes = detail::all_modes_of(ladder);
      for (std::size_t mode = 0; mode < values.size(); ++mode) {
        CHECK(modes.values[mode] == relative(values[mode], 1e-10));
        CHECK(detail::count_eigenvalues_below(ladder, values[mode] * (1 - 1e-13)) <= mode);
        CHECK(detail::count_eigenvalues_below(ladder, values[mode] * (1 + 1e-13) + 1e-99) > mode);
        // The energy in the links of a normalised mode is its eigenvalue.
        const double* shape = &modes.vectors[mode * values.size()];
        double energy = ladder.link[0] * shape[0] * shape[0];
        for (std::size_t i = 0; i < values.size(); ++i) {
          energy += ladder.link[i + 1] *
                    std::pow(shape[i] - (i + 1 < values.size() ? shape[i + 1] : 0), 2);
        }
        CHECK(energy == within(values[mode], 1e-9 * values[mode] + 1e-28 * values.back()));
      }
    }
  });
}
