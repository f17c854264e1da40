#pragma once

#include <calor/kernels/functions/falling_root.hpp>
#include <calor/network/nonlinear/half_cells.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

// The flux between two cells of a nonlinear body that differ in material, or have a contact.
namespace calor::detail {

struct JointFlow {
  double flux = 0;                    // into the first cell, W/m^2
  std::array<double, 2> sides{};      // the temperatures on the two sides of the contact
  std::array<double, 2> slopes{};     // of each cell's potential there
  double conductance = 0;             // for small changes, between those two temperatures' cells
  double contact = 0;                 // m^2 K/W
  std::array<double, 2> tilts{1, 1};  // on that conductance for each cell, as the contact changes
};

inline JointFlow joint_flow(const HalfCell& first, const HalfCell& second, double contact) {
  JointFlow joint{.contact = contact};
  const auto excess = [&](double side) {
    const HalfCell::Flow into_first = first.flow_from(side);
    joint.sides = {side, side + into_first.flux * contact};
    const HalfCell::Flow into_second = second.flow_from(joint.sides[1]);
    joint.slopes = {into_first.conductance / first.strength,
                    into_second.conductance / second.strength};
    joint.conductance = in_series(into_first.conductance, into_second.conductance, contact);
    const double value = -into_second.flux - into_first.flux;
    // Each side's flux counts as far as its rounding deserves.
    joint.flux = into_first.flux + value * joint.conductance / into_second.conductance;
    const double through_contact = 1 + into_second.conductance * contact;
    return Descent{value, into_second.conductance + into_first.conductance * through_contact,
                   into_second.rounding + into_first.rounding * through_contact};
  };
  if (!falling_root(excess, first.centre)) joint.flux = overflowed;
  return joint;
}

/// Between two cells of a network, whose contact may follow the mean of its faces' temperatures.
inline JointFlow joint_flow(const Network& network, const std::array<std::size_t, 2>& flats,
                            const HalfCell& first, const HalfCell& second, double contact) {
  const SubstanceContact* const changing = network.contact_law(flats[0], flats[1], contact);
  if (changing == nullptr) return joint_flow(first, second, contact);
  constexpr double least_tilt = 0.05;  // which keeps the matrix an M-matrix
  const double scale = contact / nominal_contact;
  JointFlow joint;
  const auto excess = [&](double mean) {
    const Tangent resistance = changing->law(mean);
    joint = joint_flow(first, second, scale * resistance.value);
    // The share of the flux that it loses for each K of the mean, and the mean's rise by that flux.
    const double choke = joint.flux * scale * resistance.slope / 2;
    const double lean =
        1 / (first.strength * joint.slopes[0]) - 1 / (second.strength * joint.slopes[1]);
    const double steepness = std::max(1 + choke * joint.conductance * lean, least_tilt);
    joint.tilts = {std::max((1 + choke) / steepness, least_tilt),
                   std::max((1 - choke) / steepness, least_tilt)};
    return Descent{(joint.sides[0] + joint.sides[1]) / 2 - mean, steepness,
                   16 * epsilon * std::abs(mean)};
  };
  const Interval between{std::min(first.centre, second.centre),
                         std::max(first.centre, second.centre)};
  if (!falling_root(excess, between.middle(), between)) joint.flux = overflowed;
  return joint;
}

}  // namespace calor::detail
