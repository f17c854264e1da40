#pragma once

#include <calor/analysis/layered_spectrum.hpp>
#include <calor/analysis/report_on.hpp>
#include <calor/analysis/spectrum.hpp>
#include <calor/kernels/links/rate_bounds.hpp>
#include <calor/kernels/links/slowest_modes.hpp>
#include <calor/kernels/links/slowest_rate.hpp>
#include <calor/kernels/separable/eigenvalue_sums.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/network/description.hpp>
#include <calor/network/links.hpp>
#include <calor/network/nonlinear/balance.hpp>
#include <calor/network/nonlinear/symmetric_slopes.hpp>
#include <calor/network/voids.hpp>

#include <algorithm>
#include <vector>

// The bodies of analysis/entry_points.hpp.
namespace calor::detail {

/// The rates of a body that is not separable: their two ends, with any rate possible in between.
class BoundedSpectrum {
 public:
  explicit BoundedSpectrum(const LinearNetwork& network)
      : slowest_{slowest_rate(network)},
        fastest_{FastestRate{}.bound(network, 0, Window{{network.size(), 1, 1}})},
        diagonal_{network.largest_diagonal()} {}

  [[nodiscard]] double slowest() const { return slowest_; }
  [[nodiscard]] double fastest() const { return fastest_; }
  [[nodiscard]] double largest_diagonal() const { return diagonal_; }

  template <class IsEnough>
  void search_near(double target, const IsEnough& is_enough) const {
    is_enough(std::min(std::max(target, slowest_), fastest_));
  }

 private:
  double slowest_;
  double fastest_;
  double diagonal_;
};

inline LinearNetwork rates_about(const Assembled& body, const double* cells, double time) {
  const Network& network = *body.network;
  LinearNetwork rates;
  std::vector<double> field(cells, cells + network.cells());
  const auto balance = balance_about(network, field.data(), HeldInputs{body.inputs, time}.moment());
  SymmetricSlopes{}.rates_into(network, balance, field.data(), capacities_of(network), rates);
  return rates;
}

template <class>
double uniform_fastest_rate(const Network& network) {
  double sum = 0;
  for (std::size_t axis = network.dimension(); axis-- > 0;) {
    UniformOperator along = even_operator(network, axis, face_ties(network));
    // An MPI rank knows only the faces that it touches.
    for (double* leak : {&along.modes.low_leak, &along.modes.high_leak})
      *leak = network.share.largest(*leak);
    sum += along.eigenvalue(along.size() - 1);
  }
  return sum;
}

template <class>
double fastest_rate(const Network& network, double enough) {
  // A rank's window is no separable body, even if the whole is.
  if (network.form == Form::separable && network.share.ranks == nullptr)
    return Spectrum{layered_operator(network).axes}.fastest();
  if (network.form == Form::layered) return LayeredSpectrum{layered_operator(network)}.fastest();
  return FastestRate{}.bound(linear_network_of(network), enough, network.share);
}

template <class>
std::vector<double> all_rates(const Network& network) {
  const LayeredOperator stack = layered_operator(network, "decay_rates");
  std::vector<double> rates =
      stack.sideways.empty() ? eigenvalue_sums(stack.axes) : LayeredSpectrum{stack}.all();
  std::sort(rates.begin(), rates.end());
  return rates;
}

template <class>
std::vector<double> slowest_rates(const Network& network, std::size_t count) {
  if (network.nodes)
    fail(
        "the modes of a body with nodes or channels need not be real: ask for the poles of its "
        "state_space");
  std::size_t modes = network.cells();
  for (const IndexRange& run : network.voids) modes -= run.end - run.begin;
  if (count > modes) fail("a body of ", modes, " solid cells has that many modes, and not ", count);
  if (network.form != Form::linked && modes <= (1U << 24U)) {
    std::vector<double> rates = all_rates<void>(network);
    rates.resize(count);
    return rates;
  }
  require_listable(modes * count / 2, "values of modes");
  LinearNetwork all = linear_network_of(network);
  fill_voids(network, all.capacity, 0.0);
  return SlowestModes{all}.rates(count);
}

template <class>
StabilityReport network_report(const Network& network, const SchemeFacts& scheme, double step) {
  if (network.form == Form::separable)
    return report_on(Spectrum{layered_operator(network).axes}, scheme, step, true);
  if (network.form == Form::layered)
    return report_on(LayeredSpectrum{layered_operator(network)}, scheme, step, true);
  return report_on(BoundedSpectrum{linear_network_of(network)}, scheme, step, false);
}

template <class>
double fastest_rate_about(const Assembled& body, const double* cells, double time) {
  return FastestRate{}.bound(rates_about(body, cells, time), 0, body.network->share);
}

template <class>
StabilityReport report_about(const Assembled& body, const double* cells, double time,
                             const SchemeFacts& scheme, double step) {
  return report_on(BoundedSpectrum{rates_about(body, cells, time)}, scheme, step, false);
}

}  // namespace calor::detail
