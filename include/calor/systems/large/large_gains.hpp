#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/large/port_basis.hpp>
#include <calor/systems/plain/entry_points.hpp>

#include <algorithm>
#include <complex>
#include <vector>

namespace calor::detail {

/// Leaves the state that a load drives at a complex s in the scratch, less its floating part.
inline bool find_wave(ShiftedSolver& solver, PortScratch& scratch, const Load& load,
                      std::complex<double> s) {
  PortBasis basis{solver, scratch};
  const double first = basis.improve(load, s, 0);
  double before = first;
  for (int round = 1; before > 1e-10 * first; ++round) {
    const double miss = basis.improve(load, s, 1e-11 * first);
    if (solver.has_failed() || !is_finite(miss) || round == 40) return false;
    if (miss > before / 2 && miss < 1e-8 * first) break;  // Rounding is all that is left.
    before = miss;
  }
  basis.write_state(load, s);
  return !solver.has_failed();
}

/// One input at a time, each to 1e-10 of the field that it drives. There are none if the iterations
/// give up, or if that error would decide every gain. s is not 0 on a body that floats.
inline Gains large_gains(const LargeBody& body, const Wiring& wiring, std::complex<double> s) {
  if (s.real() < -0.2 * std::abs(s.imag())) return {};
  const std::vector<Load> loads = loads_of(body, wiring);
  const Matrix floating = readings_of(loads, list_of(body.floating));
  ShiftedSolver solver{body};
  PortScratch scratch{s.imag() == 0 ? 0 : body.size()};
  auto& [real, imaginary] = scratch.states;
  ComplexMatrix gains = wiring.d;
  bool is_resolved = gains.size() == 0;
  for (Index input = 0; input < gains.cols(); ++input) {
    if (s.imag() != 0) {
      if (!find_wave(solver, scratch, loads[to_size(input)], s)) return {};
    } else {
      LongColumn load(body.size());
      loads[to_size(input)].add_to(load.data());
      solver.balance(load);
      solver.set_shift(s.real());
      // The heat flow through a held face is what the state leaves of a large D.
      const bool cancels = wiring.d.col(input).norm() > 0;
      real = solver.solve(load, cancels ? 1e-14 : 1e-10);
      if (solver.has_failed()) return {};
    }
    double largest = 0;
    for (const LongColumn& part : scratch.states) {
      for (const double value : part) largest = std::max(largest, std::abs(value));
    }
    for (Index output = 0; output < gains.rows(); ++output) {
      const Load& probe = loads[to_size(gains.cols() + output)];
      std::complex<double> gain{probe.read(real.data()),
                                imaginary.empty() ? 0 : probe.read(imaginary.data())};
      for (Index part = 0; part < floating.cols(); ++part)
        gain += floating(gains.cols() + output, part) * floating(input, part) / s;
      is_resolved = is_resolved || std::abs(gain) >= 1e-5 * largest * probe.total_size();
      gains(output, input) += gain;
    }
  }
  if (!is_resolved || !all_finite(gains)) return {};
  return gains;
}

}  // namespace calor::detail
