#pragma once

#include <calor/core/math.hpp>

#include <algorithm>

// The one rule by which the solve of a solid body is accepted: linear or nonlinear, in a step or
// steady, on one rank or many. Its heat must add up, and its field must have stopped moving, each
// to a share of what the solve changes or else to what rounding allows.
//
// That floor comes from the sizes of the terms in the heat balance, taken at the largest
// temperature of the run so far. So it does not sink as a body settles, not even toward 0.
namespace calor::detail {

/// The least difference in K that shows beside temperatures of a size. Below 1e-270 the products of
/// such differences with conductances would underflow.
inline double resolution_at(double size) { return epsilon * std::max(size, 1e-270); }

/// Sums over all the cells of a body.
struct HeatSums {
  double imbalance = 0;    // W, of the sizes of what each cell's balance leaves over
  double moving = 0;       // W, of the sizes of what is supplied and stored
  double unresolved = 0;   // W, that the resolution of each temperature drives through its links
  double conductance = 0;  // W/K, of the matrix's diagonal

  /// The imbalance in W that rounding each term once would leave.
  [[nodiscard]] double rounding() const { return unresolved + epsilon * moving; }

  /// The same as an error of the field, in the energy norm. A linear solver need go no further.
  [[nodiscard]] double rounding_in_energy() const { return rounding() / std::sqrt(conductance); }
};

/// An estimate of the error that is left in a field. All three are in one norm.
struct FieldError {
  double left = 0;
  double change = 0;    // what it is measured against
  double rounding = 0;  // the least that can be reached
};

struct Acceptance {
  double heat_share = 0;   // of the heat that moves
  double field_share = 0;  // of the field's change

  /// The imbalance as a share of the heat that moves. A body that is nearly at rest counts as
  /// moving as much as makes its rounding acceptable.
  [[nodiscard]] double residual(const HeatSums& heat) const {
    return heat.imbalance == 0 ? 0 : heat_share * (heat.imbalance / allowed_imbalance(heat));
  }

  /// In W.
  [[nodiscard]] double allowed_imbalance(const HeatSums& heat) const {
    return heat_share * heat.moving + roundings * heat.rounding();
  }

  [[nodiscard]] double allowed_error(const FieldError& error) const {
    return field_share * error.change + error.rounding;
  }

  [[nodiscard]] bool is_balanced(const HeatSums& heat) const {
    return heat.imbalance <= allowed_imbalance(heat);
  }

  /// Both count, since a small imbalance can hide a large error in a part that is weakly tied, and
  /// a solver's estimate of its error can be wrong.
  [[nodiscard]] bool accepts(const HeatSums& heat, const FieldError& error) const {
    return is_balanced(heat) && error.left <= allowed_error(error);
  }

  /// A term passes through about this many operations: a table, a difference, a product and sums.
  static constexpr double roundings = 8;
};

}  // namespace calor::detail
