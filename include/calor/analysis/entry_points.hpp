#pragma once

#include <calor/analysis/report_on.hpp>
#include <calor/network/entry_points.hpp>

#include <vector>

// The rates of an assembled body. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

/// Of a uniform box, in 1/s.
CALOR_LAZY
double uniform_fastest_rate(const Network& network);

/// Of a linear network, in 1/s: the true one if it is separable, and otherwise a bound from above,
/// which may be any that is below `enough`.
CALOR_LAZY
double fastest_rate(const Network& network, double enough);

/// Of a separable network, slowest first.
CALOR_LAZY
std::vector<double> all_rates(const Network& network);

/// Of any linear network, slowest first.
CALOR_LAZY
std::vector<double> slowest_rates(const Network& network, std::size_t count);

CALOR_LAZY
StabilityReport network_report(const Network& network, const SchemeFacts& scheme, double step);

/// Of small departures from a field, with the inputs at a time.
CALOR_LAZY
double fastest_rate_about(const Assembled& body, const double* cells, double time);

CALOR_LAZY
StabilityReport report_about(const Assembled& body, const double* cells, double time,
                             const SchemeFacts& scheme, double step);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/analysis/entry_bodies.hpp>
#endif
