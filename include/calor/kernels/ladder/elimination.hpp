#pragma once

namespace calor::detail {

struct Eliminated {
  double inverse_pivot = 0;
  double grounding = 0;  // what the next node inherits
};

/// One step of Gaussian elimination along a ladder. The pivot is the link onward plus all that ties
/// the node to ground, directly or through the nodes before it. Only positive numbers are added, so
/// a nearly floating body loses no digits. `back` is the link as the next node sees it.
constexpr Eliminated eliminated(double grounding, double onward, double back) {
  const double inverse = 1 / (grounding + onward);
  return {inverse, back * inverse * grounding};
}

constexpr Eliminated eliminated(double grounding, double link) {
  return eliminated(grounding, link, link);
}

}  // namespace calor::detail
