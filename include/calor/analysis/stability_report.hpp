#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/core/message.hpp>

#include <ostream>
#include <string_view>

namespace calor {

/// Steps are in s. A limit is infinite if every step meets it, and 0 if none does.
struct StabilityReport {
  std::string_view scheme;
  double step = 0;
  /// The limits are the true ones. Otherwise they are bounds on the safe side.
  bool is_exact = false;
  /// No mode grows, at this step or at a shorter one.
  bool stable = false;
  /// Some mode oscillates, because it has a negative or complex pole.
  bool rings = false;
  /// With no source and no imposed flux, no cell can leave the range of the initial and the
  /// boundary temperatures.
  bool keeps_extremes = false;
  /// The largest modulus of any pole.
  double spectral_radius = 0;
  double max_stable_step = 0;
  double max_step_without_ringing = 0;
  /// Exact for `Forward` and `Backward`. For other schemes it is a guarantee, and a somewhat
  /// longer step may still make no new extreme.
  double max_step_without_new_extremes = 0;
  double slowest_decay_rate = 0;  // 1/s
  double fastest_decay_rate = 0;  // 1/s
};

namespace detail {

/// The step at which `rate` reaches a scheme's limit, or `unbounded`.
constexpr double step_at(double limit, double rate) {
  if (limit == 0) return 0;
  return rate == 0 || limit == unbounded ? unbounded : limit / rate;
}

/// A limit as users get it: infinite if there is none. Under -ffast-math a compiler may take
/// infinity for any number, so there it is the largest double.
constexpr double shown_limit(double step) {
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
  return step;
#else
  return step >= unbounded ? infinity : step;
#endif
}

/// A step that is a limit computed in another way counts as within it.
constexpr bool is_within(double step, double limit) {
  return limit >= unbounded || step <= limit * (1 + 8 * epsilon);
}

constexpr StabilityReport with_verdicts(StabilityReport report) {
  report.stable = is_within(report.step, report.max_stable_step);
  report.rings = !is_within(report.step, report.max_step_without_ringing);
  report.keeps_extremes = is_within(report.step, report.max_step_without_new_extremes);
  for (double* limit : {&report.max_stable_step, &report.max_step_without_ringing,
                        &report.max_step_without_new_extremes})
    *limit = shown_limit(*limit);
  return report;
}

/// Rounds down, so that the printed step is itself within the limit.
inline Message describe_limit(double step) {
  if (step == 0) return Message{"at no step"};
  if (!is_finite(step) || step == unbounded) return Message{"at every step"};
  const double last_digit = std::pow(10.0, std::floor(std::log10(step)) - 5);
  const double digits = std::floor(step / last_digit * (1 + 4 * epsilon));
  return Message{"up to ", Rounded{digits * last_digit}, " s"};
}

}  // namespace detail

inline std::ostream& operator<<(std::ostream& out, const StabilityReport& report) {
  using detail::describe_limit;
  using detail::Rounded;
  return out << detail::Message{report.scheme,
                                " at ",
                                Rounded{report.step},
                                " s: ",
                                report.stable ? "stable" : "UNSTABLE",
                                report.rings ? ", rings" : ", does not ring",
                                "\n  spectral radius  ",
                                Rounded{report.spectral_radius, 10},
                                "\n  stable           ",
                                describe_limit(report.max_stable_step).c_str(),
                                "\n  no ringing       ",
                                describe_limit(report.max_step_without_ringing).c_str(),
                                "\n  no new extremes  ",
                                describe_limit(report.max_step_without_new_extremes).c_str(),
                                "\n  decay rates      ",
                                Rounded{report.slowest_decay_rate},
                                " to ",
                                Rounded{report.fastest_decay_rate},
                                " 1/s\n",
                                report.is_exact ? ""
                                                : "  These limits are bounds, on the safe side.\n"}
                    .c_str();
}

}  // namespace calor
