#pragma once

#include <calor/assembly/refinement/join_rule.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

// A box can only be refined by halving a whole slab of its cells. That pays if the slab's gains are
// more than its cells. Where they lie in only a part of it, the box is first split, as in Berger
// and Rigoutsos's clustering, but by the cost itself.
namespace calor::detail {

/// The gain of a cell that must be halved.
inline constexpr double must_halve = unbounded;

// What a split costs, in cells: for one more block, and for each coupling.
inline constexpr double block_cost = 20;
inline constexpr double coupling_cost = 0.15;

class SlabRefiner {
 public:
  /// `gains` are in cells: what it is worth to halve each of the box's own along each axis.
  SlabRefiner(const Edges& box, std::size_t dimension, std::span<const Point<3>> gains,
              const JoinRule& rule)
      : box_{box},
        dimension_{dimension},
        nodes_{box[0].size(), box[1].size(), box[2].size()},
        sums_(count_of(nodes_)) {
    const double ample =
        8 * static_cast<double>(gains.size()) + block_cost;  // keeps the digits of the sums
    for_each_index(shape_of(box), [&](const CellIndex<3>& cell, std::size_t flat) {
      Sums& own = sums_[flat_index(nodes_, {cell[0] + 1, cell[1] + 1, cell[2] + 1})];
      for (std::size_t axis = 0; axis < dimension; ++axis)
        own[axis] = std::min(gains[flat][axis], ample);
      own[paying] = std::max({own[0], own[1], own[2]}) > 1 ? 1 : 0;
    });
    std::size_t stride = 1;
    for (std::size_t axis = 3; axis-- > 0; stride *= nodes_[axis]) {
      for_each_index(nodes_, [&](const CellIndex<3>& node, std::size_t flat) {
        for (std::size_t entry = 0; entry <= paying && node[axis] > 0; ++entry)
          sums_[flat][entry] += sums_[flat - stride][entry];
      });
    }
    for (std::size_t across = 0; across < dimension; ++across) {
      for (std::size_t along = 0; along < dimension; ++along)
        ratios_[across][along] = rule.ratio_in(bounds_of(box), across, along);
    }
  }

  /// Appends the boxes that replace it.
  void refine_into(std::vector<Edges>& boxes) {
    std::vector<CellBlock<3>> parts;
    split({{}, shape_of(box_)}, parts);
    for (const CellBlock<3>& part : parts) boxes.push_back(edges_in(part));
  }

  /// Of the slabs that have been left as they are.
  [[nodiscard]] double forgone() const { return forgone_; }

 private:
  using Halves = std::array<CellBlock<3>, 2>;
  using Sums = std::array<double, 4>;  // the gains by axis, and then the count of cells that pay
  static constexpr std::size_t paying = 3;

  /// The cells that a part will have, and the gains that it forgoes.
  struct Cost {
    Point<3> counts{1, 1, 1};
    double forgone = 0;

    void add_slab(std::size_t axis, double gain, bool is_halved) {
      counts[axis] += is_halved ? 2 : 1;
      forgone += is_halved ? 0 : gain;
    }
    [[nodiscard]] double total() const { return counts[0] * counts[1] * counts[2] + forgone; }
  };

  static double section_of(const CellBlock<3>& part, std::size_t axis) {
    return static_cast<double>(part.shape[(axis + 1) % 3] * part.shape[(axis + 2) % 3]);
  }

  [[nodiscard]] double width(std::size_t axis, std::size_t cell) const {
    return box_[axis][cell + 1] - box_[axis][cell];
  }

  [[nodiscard]] double sum_over(const CellBlock<3>& part, std::size_t entry) const {
    const Sums* const first = &sums_[flat_index(nodes_, part.first)];
    const std::size_t x = part.shape[0] * nodes_[1] * nodes_[2];
    const std::size_t y = part.shape[1] * nodes_[2];
    const auto along_z = [&](std::size_t start) {
      return first[start + part.shape[2]][entry] - first[start][entry];
    };
    return along_z(x + y) - along_z(x) - along_z(y) + along_z(0);
  }

  [[nodiscard]] double gain_of(CellBlock<3> part, std::size_t axis, std::size_t slab) const {
    part.first[axis] = slab;
    part.shape[axis] = 1;
    return sum_over(part, axis);
  }

  /// Slabs that are too wide for the join between the halves are halved in both or in neither. The
  /// second half may be empty.
  [[nodiscard]] double cost_of(const Halves& halves, std::size_t across) const {
    const bool is_split = halves[1].shape[across] > 0;
    const std::size_t plane = halves[1].first[across];
    std::array<Cost, 2> costs;
    for (std::size_t side = 0; side < (is_split ? 2U : 1U); ++side) {
      const CellBlock<3>& part = halves[side];
      for (std::size_t axis = 0; axis < dimension_; ++axis) {
        costs[side].counts[axis] = 0;
        for (std::size_t slab = part.first[axis]; slab < part.first[axis] + part.shape[axis];
             ++slab) {
          const double gain = gain_of(part, axis, slab);
          double surplus = gain - section_of(part, axis);
          if (is_split && axis != across && surplus <= 0 &&
              gain_of(halves[1 - side], axis, slab) > section_of(halves[1 - side], axis) &&
              !JoinRule::fits(square(width(axis, slab) / 2),
                              {width(across, plane - side) / 2, width(across, plane + side - 1)},
                              ratios_[across][axis]))
            surplus = 1;
          costs[side].add_slab(axis, gain, surplus > 0);
        }
      }
    }
    return costs[0].total() +
           (is_split ? costs[1].total() + block_cost + coupling_cost * section_of(halves[0], across)
                     : 0);
  }

  static Halves halves_of(const CellBlock<3>& part, std::size_t axis, std::size_t count) {
    Halves halves{part, part};
    halves[0].shape[axis] = count;
    halves[1].first[axis] += count;
    halves[1].shape[axis] -= count;
    return halves;
  }

  /// Appends the parts into which one is best split, and returns their cost.
  double split(const CellBlock<3>& part, std::vector<CellBlock<3>>& parts) const {
    constexpr std::size_t most_planes = 12;  // that are tried along an axis
    constexpr double least_saving = 0.03;    // of the cost
    constexpr double least_guessed_saving = 0.15;
    constexpr double least_waste =
        10 * block_cost;  // for which a split that saves nothing is followed
    const double whole = cost_of({part, CellBlock<3>{}}, 0);
    const double waste = whole - static_cast<double>(count_of(part.shape));
    double least = (1 - least_saving) * whole;
    std::optional<std::array<std::size_t, 2>> best;  // the axis, and the cells before the plane
    for (std::size_t axis = 0; axis < dimension_ && waste > block_cost; ++axis) {
      const std::size_t stride = 1 + part.shape[axis] / most_planes;
      for (std::size_t count = stride; count < part.shape[axis]; count += stride) {
        if (const double cost = cost_of(halves_of(part, axis, count), axis); cost < least) {
          least = cost;
          best = {axis, count};
        }
      }
    }
    // Around a ring, only the quarters of the halves save any cells.
    const bool is_guess = !best && waste > least_waste && is_sparse(part);
    if (is_guess) {
      const auto axis = static_cast<std::size_t>(
          std::max_element(part.shape.begin(), part.shape.end()) - part.shape.begin());
      best = {axis, part.shape[axis] / 2};
    }
    const std::size_t before = parts.size();
    if (best) {
      double cost = block_cost + coupling_cost * section_of(part, (*best)[0]);
      for (const CellBlock<3>& half : halves_of(part, (*best)[0], (*best)[1]))
        cost += split(half, parts);
      if (!is_guess || cost < (1 - least_guessed_saving) * whole) return cost;
    }
    parts.resize(before);
    parts.push_back(part);
    return whole;
  }

  /// Whether few of its cells would pay for being halved alone.
  [[nodiscard]] bool is_sparse(const CellBlock<3>& part) const {
    return 4 * sum_over(part, paying) < static_cast<double>(count_of(part.shape));
  }

  Edges edges_in(const CellBlock<3>& part) {
    Edges edges;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      edges[axis] = {box_[axis][part.first[axis]]};
      for (std::size_t slab = part.first[axis]; slab < part.first[axis] + part.shape[axis];
           ++slab) {
        if (const double gain = gain_of(part, axis, slab); gain > section_of(part, axis)) {
          edges[axis].push_back((box_[axis][slab] + box_[axis][slab + 1]) / 2);
        } else {
          forgone_ += gain;
        }
        edges[axis].push_back(box_[axis][slab + 1]);
      }
    }
    return edges;
  }

  const Edges& box_;
  std::size_t dimension_;
  CellIndex<3> nodes_;
  std::vector<Sums> sums_;  // by node, of all the cells before it
  std::array<Point<3>, 3> ratios_{};
  double forgone_ = 0;
};

struct Halving {
  Partition finer;     // whose joins may not fit yet
  double forgone = 0;  // of the gains
};

/// Halves the cells where it pays.
inline Halving halving_of(const Partition& partition, const ByCellAndAxis& gains,
                          const JoinRule& rule) {
  Halving result{{partition.dimension, partition.curvature, {}}};
  std::size_t first = 0;
  for (const Edges& box : partition.boxes) {
    const std::span own{&gains[first], count_of(shape_of(box))};
    first += own.size();
    if (std::any_of(own.begin(), own.end(),
                    [](const Point<3>& gain) { return gain[main_axis_of(gain)] > 1; })) {
      SlabRefiner refiner{box, partition.dimension, own, rule};
      refiner.refine_into(result.finer.boxes);
      result.forgone += refiner.forgone();
    } else {
      result.finer.boxes.push_back(box);
      for (const Point<3>& gain : own) result.forgone += gain[0] + gain[1] + gain[2];
    }
  }
  return result;
}

}  // namespace calor::detail
