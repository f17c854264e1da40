#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/combination.hpp>
#include <calor/kernels/separable/face_modes.hpp>
#include <calor/kernels/separable/separable_solver.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// An implicit stage of a body that would be separable but for its nonlinear faces, at little more
/// than the cost of one direct solve. Each face gets one constant tie, and what that leaves out is
/// a load on its cells. The loads are iterated while the field stays in its modes.
///
/// The answer is only a first guess for Newton's method, which judges its residual.
class FaceIteration {
 public:
  /// A small body is solved sooner by factors.
  static bool suits(const Network& network) {
    if (!network.is_one_box() || network.share.ranks != nullptr) return false;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (network.box().mesh.periodic[axis] && !network.box().mesh.is_even(axis)) return false;
    }
    return network.dimension() > 1 && network.cells() > small_body && !network.has_feedback() &&
           network.variable_materials.empty() && network.substance_numbers.empty();
  }

  /// Solves shift * C (known - T) + P(T) = 0, starting from the faces of `field`, until at most
  /// `enough` W are out of balance or they move by only a few times `resolution` K. Returns about
  /// how far off it still is, in K. Where the loads do not settle it returns none, and rests for a
  /// while.
  std::optional<double> solve(const Network& network, Balance& balance, const Buffer<double>& sizes,
                              const Buffer<double>& known, double shift, double enough,
                              double resolution, Buffer<double>& field) {
    if (resting_ > 0) {
      --resting_;
      return {};
    }
    if (sides_.empty()) find_sides(network);
    origin_ = known[known.size() / 2];
    for (Side& side : sides_) {
      for (std::size_t i = 0; i < side.cells.size(); ++i) side.values[i] = field[side.cells[i]];
      read_flows(network, balance, side);
    }
    if (!solver_ || std::any_of(sides_.begin(), sides_.end(), has_drifted)) tie_faces(network);
    load_cells(balance, sizes, known, shift);
    solver_->to_modes(right_);
    const std::optional<double> error =
        settle_loads(network, balance, sizes, shift, enough, resolution);
    if (!error) {
      resting_ = 16;
      return {};
    }
    solver_->to_cells(modes_);
    Combination<double> result;
    result.constant = origin_;
    result.add(1, modes_.data(), 0);
    result.write(field.data(), field.size());
    return error;
  }

 private:
  /// A face on which something acts. Its arrays are by cell.
  struct Side {
    Face face{};
    std::vector<std::size_t> cells = {};
    Buffer<double> areas = {};
    bool is_plain = true;  // one linear boundary all over, which its tie stands for exactly
    double tie = 0;        // W/(m^2 K)
    Interval slopes = {};  // what the tie would have to be
    Buffer<double> values = {};
    Buffer<double> flows = {};  // W
    Buffer<double> loads = {};  // K/s, as they are in the modes
    Buffer<double> work = {};
    std::optional<FaceModes> modes = {};
  };

  static bool has_drifted(const Side& side) {
    const double middle = std::max(0.0, (side.slopes.low + side.slopes.high) / 2);
    return std::abs(side.tie - middle) > 0.05 * middle + side.slopes.width() / 4;
  }

  void find_sides(const Network& network) {
    for (const Surface& surface : network.surfaces) {
      if (sides_.empty() || sides_.back().face != surface.face) {
        Side& side = sides_.emplace_back(Side{surface.face});
        for_each_in_block(cells_on(network.box().window.shape, side.face),
                          [&](const CellIndex<3>& cell) {
                            side.cells.push_back(flat_index(network.box().window.shape, cell));
                            side.areas.push_back(network.box().mesh.area(cell, side.face));
                          });
        for (Buffer<double>* each : {&side.values, &side.flows, &side.loads, &side.work})
          each->resize(side.cells.size());
      }
      for (const std::size_t part : surface.parts)
        sides_.back().is_plain = sides_.back().is_plain && network.parts[part].is_linear();
    }
    modes_.resize(network.cells());
    right_.resize(network.cells());
  }

  /// At the side's `values`.
  static void read_flows(const Network& network, Balance& balance, Side& side) {
    std::fill(side.flows.begin(), side.flows.end(), 0.0);
    std::fill(side.work.begin(), side.work.end(), 0.0);
    for (std::size_t number = 0; number < network.surfaces.size(); ++number) {
      const Surface& surface = network.surfaces[number];
      for (std::size_t i = 0, at = 0; surface.face == side.face && i < surface.count; ++i) {
        const SurfaceElement element = surface.element(i);
        while (side.cells[at] < element.cell) ++at;
        const SurfaceFlow flow =
            balance.flow_through(network, number, i,
                                 {network, balance.tables, element.cell, axis_of(surface.face),
                                  element.depth, side.values[at]});
        side.flows[at] += element.area * flow.flux;
        side.work[at] += element.area * flow.loss;
      }
    }
    side.slopes = {};
    for (std::size_t i = 0; i < side.cells.size(); ++i)
      side.slopes.include(side.work[i] / side.areas[i]);
    side.is_plain = side.is_plain && side.slopes.width() <= 1e-13 * side.slopes.size();
  }

  void tie_faces(const Network& network) {
    FaceTies ties{};
    for (Side& side : sides_) {
      side.tie = std::max(0.0, (side.slopes.low + side.slopes.high) / 2);
      ties[number_of(side.face)] = side.tie;
    }
    const std::array<AxisOperator, 3> operators = axis_operators(network, ties);
    const std::size_t line_axis = SeparableSolver::longest_of(operators);
    const std::vector<KnownAxis> axes = known_axes(operators, line_axis);
    solver_.emplace(std::span<const KnownAxis>{axes}, line_axis);
    for (Side& side : sides_) {
      if (side.is_plain) continue;
      side.modes.emplace(axes, line_axis, axis_of(side.face) + 3 - network.dimension(),
                         side_of(side.face));
    }
  }

  [[nodiscard]] double load_on(const Side& side, std::size_t i, const Buffer<double>& sizes) const {
    return (side.flows[i] + side.tie * side.areas[i] * (side.values[i] - origin_)) /
           sizes[side.cells[i]];
  }

  void load_cells(const Balance& balance, const Buffer<double>& sizes, const Buffer<double>& known,
                  double shift) {
    Combination<double> stored;
    stored.add(shift, known.data(), origin_);
    stored.write(right_.data(), right_.size());
    balance.loads.for_each_heated_cell(
        [&](std::size_t cell, double watts) { right_[cell] += watts / sizes[cell]; });
    for (Side& side : sides_) {
      for (std::size_t i = 0; i < side.cells.size(); ++i) {
        side.loads[i] = load_on(side, i, sizes);
        right_[side.cells[i]] += side.loads[i];
      }
    }
  }

  struct FaceReading {
    double largest_move = 0;
    Interval range;
  };

  /// Reads the faces from the modes.
  FaceReading read_faces() {
    double moved = 0;
    Interval range{origin_, origin_};
    for (Side& side : sides_) {
      if (!side.modes) continue;
      side.modes->read(modes_.data(), side.work);
      for (std::size_t i = 0; i < side.cells.size(); ++i) {
        const double value = origin_ + side.work[i];
        moved = is_finite(value) ? std::max(moved, std::abs(value - side.values[i])) : unbounded;
        side.values[i] = value;
        range.include(value);
      }
    }
    return {moved, range};
  }

  std::optional<double> settle_loads(const Network& network, Balance& balance,
                                     const Buffer<double>& sizes, double shift, double enough,
                                     double resolution) {
    double before = unbounded;
    for (int iteration = 0; iteration < 30; ++iteration) {
      solver_->solve_modes(shift, right_.data(), modes_.data());
      const auto [moved, range] = read_faces();
      if (moved <= 16 * resolution) return moved;
      if (moved > before / 2 || range.low < network.floor) break;
      double imbalance = 0;
      double flow = 0;
      for (Side& side : sides_) {
        if (!side.modes) continue;
        read_flows(network, balance, side);
        for (std::size_t i = 0; i < side.cells.size(); ++i) {
          const double load = load_on(side, i, sizes);
          side.work[i] = load - std::exchange(side.loads[i], load);
          imbalance += std::abs(side.work[i]) * sizes[side.cells[i]];
          flow += std::abs(side.flows[i]);
        }
      }
      // Each move is the error of the loads before it, and they fall by a steady factor.
      const double error = iteration == 0 ? moved : moved * (moved / before);
      if (imbalance <= std::max(enough, 3e-11 * flow) && error <= 1e-9 * range.width())
        return error;
      before = moved;
      for (Side& side : sides_) {
        if (side.modes) side.modes->add(side.work, right_.data());
      }
    }
    return {};
  }

  std::vector<Side> sides_;
  std::optional<SeparableSolver> solver_;
  Buffer<double> modes_;  // of the field, less the origin
  Buffer<double> right_;  // the right side, and then its modes
  double origin_ = 0;
  std::size_t resting_ = 0;  // stages
};

}  // namespace calor::detail
