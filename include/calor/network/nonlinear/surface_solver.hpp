#pragma once

#include <calor/kernels/functions/falling_root.hpp>
#include <calor/network/nonlinear/half_cells.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

// The flux through an element of a nonlinear body's surface, from all the parts of its boundary.
namespace calor::detail {

/// Behind an element of a surface. Where a boiling curve falls more steeply than the half cell
/// conducts, the surface could be on either branch. The gradient inside the solid tells which it
/// has been on, so the search starts from where that leads.
inline HalfCell half_cell_of(const Network& network, const PropertyTables& tables,
                             const Surface& surface, const SurfaceElement& element,
                             AnyCells cells) {
  const std::size_t axis = axis_of(surface.face);
  HalfCell half{network, tables, element.cell, axis, element.depth, cells[element.cell]};
  const auto may_rise = [&](std::size_t part) { return network.parts[part].may_rise(); };
  if (std::none_of(surface.parts.begin(), surface.parts.end(), may_rise)) return half;
  const Block& block = network.block_at(element.cell);
  const CellIndex<3>& shape = block.window.shape;
  CellIndex<3> inner = index_at(shape, element.cell - block.first);
  const std::size_t own = inner[axis];
  inner[axis] = side_of(surface.face) == 0 ? own + 1 : own - 1;
  if (inner[axis] >= shape[axis]) return half;
  const std::size_t other = block.first + flat_index(shape, inner);
  if (network.solid_number(other) != network.solid_number(element.cell)) return half;
  const AnyAxis& line = block.mesh.axis(axis);
  const double share = element.depth / std::abs(line.centre(own) - line.centre(inner[axis]));
  const double level = half.level + share * (half.level - half.potential(cells[other]).integral);
  half.side_guess = half.table != nullptr ? half.table->inverse(level) : level;
  return half;
}

/// What one part of a boundary sends into a surface, in W/m^2.
struct PartFlux {
  double flux = 0;
  double film = 0;  // minus its slope by the surface's temperature
  double gain = 0;  // its slope by the part's value
  bool holds = false;
};

struct SurfaceFlow {
  double flux = 0;  // into the cell, W/m^2
  double side = 0;  // the temperature of the solid's surface
  double loss = 0;  // minus the flux's slope by the cell's potential
  bool is_held = false;
};

/// Solves one surface element after another. It allocates only when it meets more parts than
/// before.
class SurfaceSolver {
 public:
  /// `values[slot * stride]` are the element's inputs.
  SurfaceFlow solve(const Network& network, const Surface& surface, const HalfCell& half,
                    const double* values, std::size_t stride) {
    const double contact = surface.contact;
    const std::optional<double> held = read_parts(network, surface, half, values, stride);
    SurfaceFlow result{.is_held = held && contact == 0};
    if (result.is_held) {
      result.side = *held;
      result.flux = half.flow_from(*held).flux;
      result.loss = half.strength;
      return result;
    }
    const double straight = straight_reach(network, half);
    const auto excess = [&](double outer) {
      double flux = held ? (*held - outer) / contact : 0;
      double film = held ? 1 / contact : 0;
      double size = std::abs(flux);
      for (std::size_t i = 0; !held && i < pulls_.size(); ++i) {
        const double part = pulls_[i].flux_at(outer, half);
        flux += part;
        film += pulls_[i].film;
        size += std::abs(part);
      }
      const double drop = held ? 0 : contact;
      result.side = outer - flux * drop;
      const HalfCell::Flow flow = half.flow_from(result.side);
      // A flux that rises with the temperature, as in boiling, must not undo the half cell.
      film = std::max(film, -0.9 * flow.conductance / (1 + flow.conductance * drop));
      const double steepness = film + flow.conductance * (1 + film * drop);
      // Each side's flux counts as far as its rounding deserves.
      result.flux = flux - (flux - flow.flux) * (film / steepness);
      result.loss = half.strength * (film / steepness);
      const double move = (flux - flow.flux) / steepness;
      // A stiff film far from its balance leaves a flux that is the difference of large ones.
      if (std::abs(move) <= straight && std::abs(flux - flow.flux) <= 4 * std::abs(result.flux)) {
        result.side += move * (1 + film * drop);
        return Descent{0, steepness};
      }
      return Descent{flux - flow.flux, steepness,
                     flow.rounding + 4 * epsilon * (size + steepness * std::abs(outer))};
    };
    Interval reach{half.centre, half.centre};
    for (const Pull& pull : pulls_)
      reach.include(pull.target ? Interval{*pull.target, *pull.target} : any_temperature);
    const double guess = reach.nearest_to(half.side_guess);
    const bool is_found = falling_root(excess, guess, reach) ||
                          (guess != half.centre && falling_root(excess, half.centre, reach));
    if (!is_found) result.flux = overflowed;
    return result;
  }

  /// What the last element's parts send in at another temperature of their own side of the contact,
  /// in W/m^2. None may hold it.
  double flux_at(double temperature, const HalfCell& half) {
    double flux = 0;
    for (Pull& pull : pulls_) flux += pull.flux_at(temperature, half);
    return flux;
  }

  /// The last element's flow, part by part. It has no contact. What rounding has left of the
  /// balance goes to the stiffest parts.
  std::span<const PartFlux> split(const SurfaceFlow& flow, const HalfCell& half) {
    split_.clear();
    double left = flow.flux;
    double films = 0;
    for (Pull& pull : pulls_) {
      const double flux = pull.holds ? 0 : pull.flux_at(flow.side, half);
      split_.push_back({flux, pull.film, pull.gain, pull.holds});
      left -= flux;
      films += std::abs(pull.film);
    }
    for (PartFlux& part : split_)
      part.flux += !flow.is_held && films > 0 ? left * std::abs(part.film) / films : 0;
    return split_;
  }

  /// The last element's boundary, linearised where it is and tied to a half cell of this
  /// conductance. Returns the conductance of all its parts, and leaves their gains in `ties()`.
  double tie_to(double half, const Surface& surface, std::size_t number) {
    ties_.clear();
    for (const Pull& pull : pulls_) {
      const double film = std::max(pull.film, -0.9 * half);
      const double share = pull.holds ? half : half / (half + film);
      ties_.push_back(
          {share * film, share * pull.gain, surface.ties_of(number)[ties_.size()].offset});
    }
    return join_ties(ties_, half, surface.contact, surface.face);
  }

  [[nodiscard]] const Tie* ties() const { return ties_.data(); }

  [[nodiscard]] bool is_held_anywhere() const {
    return std::any_of(pulls_.begin(), pulls_.end(), [](const Pull& pull) { return pull.holds; });
  }

  /// The temperature at the far end of more of the cell's material, if a part is that.
  [[nodiscard]] std::optional<double> extension_end() const {
    for (const Pull& pull : pulls_) {
      if (pull.extension != 0) return pull.target;
    }
    return {};
  }

  /// Adds the temperatures toward which the last element's parts draw. An imposed flux has none, so
  /// it leaves one side open. A node is part of the body.
  void widen(Interval& range) const {
    for (const Pull& pull : pulls_) {
      if (pull.part->has_ports) continue;
      if (pull.target) {
        range.include(*pull.target);
      } else if (pull.imposed != 0) {
        (pull.imposed > 0 ? range.high : range.low) = std::copysign(unbounded, pull.imposed);
      }
    }
  }

 private:
  /// One part, as a law in the temperature of the surface.
  struct Pull {
    const SurfacePart* part = nullptr;
    std::optional<double> target = {};  // the temperature at which it sends nothing
    double imposed = 0;                 // with no target, its flux
    double film = 0;                    // W/(m^2 K); 1 if it holds
    double gain = 0;                    // the flux's slope by the input
    bool holds = false;
    double extension = 0;    // the strength of more of the cell's material, if that is what it is
    double ratio = 1;        // of the target to the input
    double coefficient = 0;  // a law's h, if that is a signal

    /// Leaves `film` and `gain` as they are at that temperature.
    double flux_at(double surface, const HalfCell& half) {
      if (!part->is_linear()) {
        const SurfaceFlux at = part->law(surface, target.value_or(0), coefficient);
        imposed = at.flux;
        film = at.film;
        gain = at.gain;
        return at.flux;
      }
      if (extension == 0) return target ? film * (*target - surface) : imposed;
      const auto outside = half.potential(*target);
      const auto inside = half.potential(surface);
      film = extension * inside.value;
      gain = extension * outside.value * ratio;
      return extension * (outside.integral - inside.integral);
    }
  };

  /// In K: over a move this long the element's equation is a line to rounding, so the move need not
  /// be checked.
  [[nodiscard]] double straight_reach(const Network& network, const HalfCell& half) const {
    constexpr double share = 1e-8;  // of the distance in which a slope doubles; its square is lost
    double reach = half.table != nullptr ? share / std::max(half.table->steepest(), 1e-100) : 1e100;
    for (const Pull& pull : pulls_) {
      if (pull.part->may_rise()) return 0;
      if (pull.part->kind == BoundaryKind::radiation)
        reach = std::min(reach, share * (half.centre - network.floor));
    }
    return reach;
  }

  /// Takes the half cell out of each rule's tie. Returns the temperature if one holds the surface.
  std::optional<double> read_parts(const Network& network, const Surface& surface,
                                   const HalfCell& half, const double* values, std::size_t stride) {
    pulls_.resize(surface.parts.size());
    asked_.resize(std::max(asked_.size(), pulls_.size()));
    constexpr double strongest_film =
        1e12;  // over the half cell; beyond it, one may hold the surface
    std::optional<double> held;
    for (std::size_t i = 0; i < pulls_.size(); ++i) {
      const SurfacePart& part = network.parts[surface.parts[i]];
      const double value = values[i * stride];
      Pull& pull = pulls_[i];
      pull = {.part = &part, .target = value};
      if (!part.is_linear()) {
        if (!part.input && !part.has_ports) pull.target.reset();
        if (part.film_input || part.is_mutual())
          pull.coefficient = values[(pulls_.size() + i) * stride];
        continue;
      }
      if (part.kind == BoundaryKind::film && part.coefficient > 0 &&
          part.coefficient < strongest_film * half.strength * half.slope) {
        pull.film = part.coefficient;
        pull.gain = part.coefficient;
        continue;
      }
      // A cell is often like the one before, and then the rule need not be asked again.
      Asked& asked = asked_[i];
      if (asked.surface != &surface) {
        const std::size_t axis = axis_of(surface.face);
        const Block& block = network.block_of(surface);
        const std::size_t end = first_cell_on(block.window.whole, surface.face)[axis];
        asked = {&surface, {0, block.mesh.axis(axis).width(end)}};
      }
      const EndCell cell{half.strength * half.slope,
                         surface.points.empty() ? asked.cell.width : 2 * half.depth};
      if (cell.conductance != asked.cell.conductance)
        asked = {&surface, cell, checked_tie(part.tie(cell), cell, surface.face)};
      const Tie tie = asked.tie;
      const double slack = 1 - tie.conductance / cell.conductance;
      if (tie.conductance == 0) {
        pull = {.part = &part, .imposed = tie.gain * value, .gain = tie.gain};
        continue;
      }
      pull.ratio = tie.gain / tie.conductance;
      pull.target = pull.ratio * value;
      pull.holds = slack < 8 * epsilon;
      pull.film = pull.holds ? 1 : tie.conductance / slack;
      pull.gain = pull.film * pull.ratio;
      if (!pull.holds && part.kind == BoundaryKind::held && half.table != nullptr)
        pull.extension = half.strength * (1 - slack) / slack;
      if (pull.holds && held) fail_held_twice(surface.face);
      if (pull.holds) held = pull.target;
    }
    return held;
  }

  struct Asked {
    const Surface* surface = nullptr;
    EndCell cell{};
    Tie tie = {};
  };

  std::vector<Pull> pulls_;
  std::vector<Asked> asked_;  // by part
  std::vector<Tie> ties_;
  std::vector<PartFlux> split_;
};

}  // namespace calor::detail
