#pragma once

#include <calor/core/samples.hpp>
#include <calor/fit/impedance/entry_points.hpp>
#include <calor/systems/networks.hpp>
#include <calor/systems/noise.hpp>

#include <iterator>
#include <vector>

// Networks from a measured thermal impedance: the rise in K for each W, at times in s since the
// power was switched on. An impedance that is NaN is a gap. There is one noise, or one for each
// row. Times that fall, and a curve that no positive terms meet within its noise, are errors.
namespace calor {
namespace detail {

template <NumberRange Times, NumberRange Impedances>
MeasuredImpedance measured_impedance(const Times& times, const Impedances& impedances,
                                     const NoiseList& noise) {
  MeasuredImpedance measured{{std::begin(times), std::end(times)},
                             {std::begin(impedances), std::end(impedances)}};
  measured.noises = noise.values(measured.times.size(), "times");
  return measured;
}

}  // namespace detail

/// The fewest positive terms that the noise supports, fastest first. It needs no guess.
template <NumberRange Times = std::vector<double>, NumberRange Impedances = std::vector<double>>
[[nodiscard]] Foster fit_foster(const Times& times, const Impedances& impedances,
                                const NoiseList& noise) {
  return detail::fewest_terms(detail::measured_impedance(times, impedances, noise));
}

/// A ladder of many small stages, by deconvolution in log time. The running sum of its capacities
/// against that of its resistances is the cumulative structure function.
template <NumberRange Times = std::vector<double>, NumberRange Impedances = std::vector<double>>
[[nodiscard]] Cauer structure_function(const Times& times, const Impedances& impedances,
                                       const NoiseList& noise) {
  return detail::deconvolved_ladder(detail::measured_impedance(times, impedances, noise));
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/fit/impedance/foster_search.hpp>
#include <calor/fit/impedance/spectrum.hpp>
#endif
