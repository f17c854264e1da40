#pragma once

#include <calor/io/at_rest.hpp>
#include <calor/io/spice.hpp>

#include <cmath>
#include <cstddef>
#include <string>

// How a thermal pin on an insulated part starts. Its states are not its temperatures, so ".ic" on
// the pin does not reach them under "uic". And if only a current drives it, the operating point is
// that current over a leak of the size of rounding.
namespace calor::detail {

/// How a system's gains grow toward a pole at 0.
class Drift {
 public:
  /// Of a system with no such pole.
  Drift() = default;

  template <class GainsAt>
  explicit Drift(const GainsAt& gains_at) {
    constexpr double clear_of_rounding = 100;
    const double s = clear_of_rounding * first_rate_off_pole(gains_at);
    const Gains nearer = gains_at(s);
    const Gains farther = gains_at(2 * s);
    if (!nearer || !farther) fail_to_find_rest();
    gains_ = nearer->real();
    growth_ = gains_ - farther->real();
  }

  /// An integrator's gain falls by half as s doubles, and any other stays.
  [[nodiscard]] bool integrates(std::size_t output, std::size_t input) const {
    return gains_.rows() > 0 && std::abs(growth_(to_index(output), to_index(input))) >
                                    std::abs(gains_(to_index(output), to_index(input))) / 4;
  }

  /// How far `output` moves for each kelvin that an input has left in the output `own`.
  [[nodiscard]] double ratio(std::size_t output, std::size_t own, std::size_t input) const {
    return integrates(output, input) ? growth_(to_index(output), to_index(input)) /
                                           growth_(to_index(own), to_index(input))
                                     : 0;
  }

 private:
  Matrix gains_;
  Matrix growth_;
};

/// The node `timed`, which is at 1 V in a transient and at 0 in other analyses.
inline constexpr const char* transient_flag =
    "* An insulated part starts at the \".ic\" of its heater's pin. With none it starts\n"
    "* where the circuit holds it, and at 0 if nothing does or under \"uic\".\n"
    "Vtimed timed 0 DC 0 PWL(0 1 1e12 1)\n";

/// The node `r<i>`, in watts, which holds the output `y<own>` at 0 in a transient's operating point
/// if that would else lie beyond any temperature. The node `l<i>` latches this between Newton's
/// steps.
inline std::string runaway_clamp(std::size_t i, std::size_t own) {
  std::string latch;
  append(latch, "El", i, " l", i, " 0 VALUE={V(timed)*(1-SGN(TIME))* SGN(MAX(V(l", i,
         ")-0.5,0)+MAX(ABS(V(y", own, "))-1e7,0))}");
  std::string text = spice_statement(latch);
  append(text, "Er", i, " r", i, " 0 VALUE={-1e12*SGN(MAX(V(l", i, ")-0.5,0))*V(y", own, ")}\n");
  return text;
}

/// The node `a<i>`, which keeps the ".ic" of the pin `h<i>` under "uic", and is else at 0. A
/// capacitor takes that voltage. It hangs from the pin and draws only the rounding of its charge,
/// which at 1 mF would keep steps of a nanosecond from converging. An empty one would shorten
/// ngspice's steps, so it is slowly filled, as is a copy whose voltage is taken off again. In an
/// operating point 1 S lies across each: with 1e18 ohms alone, ngspice picks pivots that ruin the
/// transient.
inline std::string start_keeper(std::size_t i) {
  std::string text;
  const auto add_capacitor = [&](const char* node, const std::string& from) {
    std::string ends;
    append(ends, node, i, " ", from, " ", node, i);
    append(text, "C", ends, " 1e-6\nR", ends, " 1e18\nI", ends, " PWL(0 0 1e3 1e-6 2e3 0)\n");
    append(text, "G", ends, " VALUE={(1-V(timed)*SGN(TIME))*V(", from, ",", node, i, ")}\n");
  };
  add_capacitor("i", "h" + std::to_string(i));
  add_capacitor("j", "0");
  append(text, "Ea", i, " a", i, " j", i, " h", i, " i", i, " 1\n");
  return text;
}

/// The node `b<i>`: the start of a part with several pins, of which any may have the ".ic". It
/// joins the node `so_far` with `a<i>` over `ratio`.
inline std::string joined_start(std::size_t i, const std::string& so_far, double ratio) {
  std::string both;
  append(both, "(V(", so_far, "), V(a", i, ")/(", ratio, ")),0)");
  std::string words;
  append(words, "Eb", i, " b", i, " 0 VALUE={MAX(MAX", both, "+ MIN(MIN", both, "}");
  return spice_statement(words);
}

}  // namespace calor::detail
