#pragma once

#include <calor/core/error.hpp>
#include <calor/network/node_flows.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace calor::detail {

[[noreturn]] inline void fail_in_smeared_gap(const char* gap) {
  fail("on these cells far too much heat would radiate along the narrow gap \"", gap,
       "\", since its patches are wider than it is. Give its walls at most ", most_patches_in_gaps,
       " cells, which face each other or are no wider than the gap; or make the gap a contact "
       "that follows the temperature");
}

/// Follows the heat that wide patches misplace along a narrow gap in a run, whose fields no steady
/// state foretells. It costs a pass over the patches.
class SmearWatch {
 public:
  /// Takes in a field that lasts some time, in which `crossing` W pass the surfaces either way.
  /// Refuses a run in which a good share of all that heat has been misplaced.
  void add(const Network& network, const double* field, double crossing, double seconds) {
    constexpr double most_share = 0.1;
    constexpr double noise = 1e-6;  // of a patch's emission
    if (!network.nodes || network.nodes->smeared_gap == nullptr) return;
    const std::size_t first = network.first_radiant();
    gains_.assign(network.cells() - first, 0);
    const auto emission = [&](std::size_t flat) {
      return emission_at(field[flat], network.floor).value;
    };
    for (const Transfer& smear : network.nodes->smears)
      gains_[smear.to - first] += smear.strength * (emission(smear.from) - emission(smear.to));
    for (std::size_t patch = 0; patch < network.nodes->patches.size(); ++patch) {
      misplaced_ += std::abs(seconds * gains_[2 * patch]);
      crossing += noise * network.nodes->patches[patch].area * emission(first + 2 * patch);
    }
    crossed_ += std::abs(seconds) * crossing;
    if (misplaced_ > most_share * crossed_) fail_in_smeared_gap(network.nodes->smeared_gap);
  }

 private:
  std::vector<double> gains_;  // W, by radiant node
  double misplaced_ = 0;       // J
  double crossed_ = 0;
};

}  // namespace calor::detail
