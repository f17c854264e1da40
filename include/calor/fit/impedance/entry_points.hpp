#pragma once

#include <calor/core/compiler.hpp>
#include <calor/systems/networks.hpp>

#include <vector>

namespace calor::detail {

/// As the user gave it.
struct MeasuredImpedance {
  std::vector<double> times;        // s
  std::vector<double> values;       // K/W
  std::vector<double> noises = {};  // for each row
};

/// impedance/foster_search.hpp
CALOR_LAZY
Foster fewest_terms(const MeasuredImpedance& measured);

/// impedance/spectrum.hpp
CALOR_LAZY
Cauer deconvolved_ladder(const MeasuredImpedance& measured);

}  // namespace calor::detail
