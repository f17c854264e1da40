#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/cell_sizes.hpp>
#include <calor/network/drives.hpp>

#include <cstddef>

namespace calor::detail {

/// dT/dt of a linear body that is at one temperature everywhere, in two parts.
template <class Real>
class InputRates {
 public:
  /// A bar's ladder has the capacities already.
  InputRates(const Network& network, const double* capacities)
      : is_uniform_{network.is_uniform()},
        capacities_(capacities, capacities + (is_uniform_ ? 1 : network.cells())) {}

  explicit InputRates(const Network& network)
      : is_uniform_{network.is_uniform()},
        capacities_{is_uniform_ ? Buffer<double>(1, network.heat_capacity({&network.box()}))
                                : capacities_of(network)} {}

  /// Whether `add_rest` touches only the cells on the faces.
  [[nodiscard]] bool heats_evenly(const Network& network, const Moment& at) const {
    for (const Source& source : network.sources) {
      if (!is_even(source, at)) return false;
    }
    return true;
  }

  /// The part of scale * f that is the same in every cell, for a body that is at `origin`.
  [[nodiscard]] Real even_part(const Network& network, const Moment& at, double scale,
                               Real origin) const {
    double watts = 0;
    for (const Source& source : network.sources) {
      if (is_even(source, at))
        watts += source.runs[0].volume *
                 (at.values[source.input] - (source.is_exchange ? static_cast<double>(origin) : 0));
    }
    return watts == 0 ? 0 : rate_of(0, scale * watts, "the source");
  }

  [[nodiscard]] Real rate_of(std::size_t cell, double watts, const char* input) const {
    return narrow<Real>(watts / capacities_[is_uniform_ ? 0 : cell], input);
  }

  /// Adds the rest of scale * f for a body that is at `origin` everywhere.
  void add_rest(const Network& network, const Moment& at, double scale, Real origin,
                Real* out) const {
    for_each_inflow(network, at, [&](Face face, std::size_t cell, const Inflow& inflow) {
      out[cell] += rate_of(cell, scale * inflow.at(origin), value_name(face));
    });
    for (const Source& source : network.sources) {
      if (is_even(source, at)) continue;
      for_each_source_inflow(network, source, at, [&](std::size_t cell, const Inflow& inflow) {
        out[cell] += rate_of(cell, scale * inflow.at(origin), "the source");
      });
    }
  }

 private:
  [[nodiscard]] bool is_even(const Source& source, const Moment& at) const {
    return is_uniform_ && detail::heats_evenly(source, at);
  }

  bool is_uniform_;
  Buffer<double> capacities_;  // only one on a uniform box
};

}  // namespace calor::detail
