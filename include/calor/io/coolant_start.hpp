#pragma once

#include <calor/core/math.hpp>
#include <calor/io/text.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <string>

// Under ".tran ... uic" a simulator finds no operating point, and starts each capacitor at 0 V. So
// a subcircuit holds each coolant's first temperature, drives its states with the change since
// then, and adds the steady response to what it holds. That sum is right for any constant, so
// without "uic" the held value is left at 0 and the circuit is linear.
namespace calor::detail {

/// How long the coolants are followed, in s: a power of ten that is short beside the body's slowest
/// state, and long enough that a simulator's least step, 1e-11 of its longest, can resolve it.
inline double sampling_time(const Eigen::MatrixXd& a) {
  constexpr double share = 1e-5;
  constexpr double least_true_rate = 1e-12;  // of the fastest; below it is an integrator's rounding
  double fastest = 0;
  for (Eigen::Index i = 0; i < a.rows(); ++i) fastest = std::max(fastest, std::abs(a(i, i)));
  double slowest = fastest > 0 ? fastest : 1;
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    const double rate = std::abs(a(i, i));
    if (rate > least_true_rate * fastest) slowest = std::min(slowest, rate);
  }
  return std::pow(10.0, std::round(std::log10(share / slowest)));
}

/// The node `gate`, which is positive only under "uic", and then only at the start. The node `uic`
/// is at 2 V under it and else at 1 V. Neither is 0, as ngspice takes no step of over 3 s while any
/// capacitor is empty.
inline std::string sampling_gate(double time) {
  std::string text =
      "* Under \"uic\", these start the body at the coolants' first temperatures.\n"
      "* An \".ic\" on the pin of a part that they cool is then not read.\n"
      "Cuic uic 0 1e6 IC=2\nRuic uic 0 1e12\nIuic 0 uic 1e-12\n";
  append(text, "Vgate gate uic PWL(0 -1.5 ", time, " -1.5 ", 2 * time, " -3)\n");
  return text;
}

/// The node `held<i>`, which follows the pin `c<i>` while the gate is open. Its capacitor is 1e6 V
/// higher, so that the jump at the start is too small to shorten the simulator's step. The gain
/// stands apart from the product, whose rounding would else keep Newton's method from converging.
inline std::string coolant_sampler(std::size_t i, double time) {
  constexpr double time_constants_in_sample = 1e12;
  std::string text;
  append(text, "Ck", i, " k", i, " 0 1 IC=1e6\nRk", i, " k", i, " 0 1e12\nIk", i, " 0 k", i,
         " 1e-6\nVk", i, " k", i, " held", i, " 1e6\n");
  append(text, "Ed", i, " d", i, " 0 VALUE={MAX(V(gate),0)*V(c", i, ",held", i, ")}\nGk", i, " 0 k",
         i, " d", i, " 0 ", time_constants_in_sample / time, "\n");
  return text;
}

}  // namespace calor::detail
