#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/kernels/links/linked_box.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

// Coarsens a box into a box, by merging neighbouring planes of cells in pairs. Two planes are
// merged only where that suits every pair of cells in them. So thin cells go before thick ones, the
// strong direction before the weak, and two good conductors stay apart across a poor one.
namespace calor::detail {

/// A box with no periodic axis. A cell with neither links nor ground takes no part.
struct WeightedBox {
  CellIndex<3> shape{1, 1, 1};
  std::array<Buffer<float>, 3> links;  // to the next cell; none along an axis of one cell
  Buffer<float> ground;
  Buffer<float> weights;  // the sum of the diagonals of the finer cells that a cell stands for

  [[nodiscard]] std::size_t cells() const { return count_of(shape); }
  [[nodiscard]] std::size_t stride(std::size_t axis) const {
    return (axis < 2 ? shape[2] : 1) * (axis < 1 ? shape[1] : 1);
  }

  void resize(const CellIndex<3>& new_shape) {
    shape = new_shape;
    for (std::size_t axis = 0; axis < 3; ++axis) links[axis].resize(shape[axis] > 1 ? cells() : 0);
    ground.resize(cells());
    weights.resize(cells());
  }

  /// Makes each weight the cell's own diagonal.
  void weigh() {
    for_each_block(cells(), [&](IndexRange part) {
      std::copy(&ground[part.begin], ground.data() + part.end, &weights[part.begin]);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const float* link = links[axis].data();
        const std::size_t step = stride(axis);
        for (std::size_t i = part.begin; shape[axis] > 1 && i < part.end; ++i)
          weights[i] += link[i] + (i < step ? 0 : link[i - step]);
      }
    });
  }
};

/// For each axis, the first fine plane of each coarse one, and then the number of fine planes.
using PlaneGroups = std::array<std::vector<std::uint32_t>, 3>;

constexpr float in_a_row(float first, float second) {
  return first > 0 && second > 0 ? first / (first + second) * second : 0;
}

/// Whether smoothing removes any difference between two neighbours within about `limit` sweeps: the
/// link between them, or their ground, is not small beside their weights (Notay's measure).
inline bool suits_merging(const WeightedBox& box, std::size_t axis, std::size_t cell,
                          std::size_t next, float limit) {
  const float link = box.links[axis][cell];
  if (std::min(box.weights[cell], box.weights[next]) <= limit * link) return true;
  return in_a_row(box.weights[cell], box.weights[next]) <=
         limit * (link + in_a_row(box.ground[cell], box.ground[next]));
}

inline std::vector<std::uint32_t> pair_planes(const WeightedBox& box, std::size_t axis,
                                              float limit) {
  const std::size_t planes = box.shape[axis];
  const std::size_t inner = box.stride(axis);
  const std::size_t outer = box.cells() / (planes * inner);
  std::vector<char> is_refused(planes);
  is_refused.back() = 1;
  // Each task takes a few planes, so that along the last axis it still reads whole cache lines.
  const std::size_t share = divide_up(64, inner);
  run_tasks(divide_up(planes - 1, share), box.cells(), [&](std::size_t task) {
    const std::size_t end = std::min(planes - 1, (task + 1) * share);
    for (std::size_t slab = 0; slab < outer; ++slab) {
      for (std::size_t plane = task * share; plane < end; ++plane) {
        const std::size_t first = (slab * planes + plane) * inner;
        for (std::size_t i = first; i < first + inner && is_refused[plane] == 0; ++i) {
          if (!suits_merging(box, axis, i, i + inner, limit)) is_refused[plane] = 1;
        }
      }
    }
  });
  std::vector<std::uint32_t> starts;
  for (std::size_t plane = 0; plane < planes; plane += is_refused[plane] != 0 ? 1U : 2U)
    starts.push_back(static_cast<std::uint32_t>(plane));
  starts.push_back(static_cast<std::uint32_t>(planes));
  return starts;
}

/// Sums across the axis. Along it, a link also gets the resistance from each of its cells to the
/// centre of that cell's pair, as a coarser grid would give it, but at most its own again.
class PlaneMerger {
 public:
  PlaneMerger(const WeightedBox& fine, std::size_t axis) : fine_{fine}, axis_{axis} {}

  [[nodiscard]] WeightedBox merged(const std::vector<std::uint32_t>& starts) const {
    CellIndex<3> shape = fine_.shape;
    const std::size_t groups = starts.size() - 1;
    shape[axis_] = groups;
    WeightedBox coarse;
    coarse.resize(shape);
    for_each_block(coarse.cells(), [&](IndexRange part) {
      std::size_t along = part.begin % inner_;
      std::size_t group = part.begin / inner_ % groups;
      std::size_t slab = part.begin / inner_ / groups;
      for (std::size_t cell = part.begin; cell < part.end; ++cell) {
        const std::size_t first = (slab * fine_.shape[axis_] + starts[group]) * inner_ + along;
        const std::size_t last = first + (starts[group + 1] - starts[group] - 1) * inner_;
        const bool is_void = fine_.weights[first] == 0 && fine_.weights[last] == 0;
        if (!is_void) merge_pair(first, last, coarse, cell);
        if (!is_void && group + 1 < groups) {
          const std::size_t beyond = last + (starts[group + 2] - starts[group + 1]) * inner_;
          coarse.links[axis_][cell] = softened(
              fine_.links[axis_][last], to_centre(last, first) + to_centre(last + inner_, beyond));
        }
        if (++along < inner_) continue;
        along = 0;
        if (++group < groups) continue;
        group = 0;
        ++slab;
      }
    });
    return coarse;
  }

 private:
  static float softened(float strength, float resistance) {
    return strength / (1 + std::min(strength * resistance, 1.0F));
  }

  /// The resistance from a cell to the centre of weight of it and its partner.
  [[nodiscard]] float to_centre(std::size_t cell, std::size_t partner) const {
    const float link = fine_.links[axis_][std::min(cell, partner)];
    if (cell == partner || link == 0) return 0;
    return fine_.weights[partner] / (fine_.weights[cell] + fine_.weights[partner]) / link;
  }

  void merge_pair(std::size_t first, std::size_t last, WeightedBox& coarse,
                  std::size_t cell) const {
    const auto sum = [&](const Buffer<float>& of) {
      return of[first] + (last > first ? of[last] : 0);
    };
    for (std::size_t across = 0; across < 3; ++across) {
      if (across != axis_ && coarse.shape[across] > 1)
        coarse.links[across][cell] = sum(fine_.links[across]);
    }
    coarse.weights[cell] = sum(fine_.weights);
    coarse.ground[cell] = sum(fine_.ground);
    // Ground that both cells have is spread through them. The rest is a surface beside one.
    const float excess = fine_.ground[first] - fine_.ground[last];
    if (excess == 0) return;
    const float resistance = excess > 0 ? to_centre(first, last) : to_centre(last, first);
    coarse.ground[cell] = 2 * std::min(fine_.ground[first], fine_.ground[last]) +
                          softened(std::abs(excess), resistance);
  }

  const WeightedBox& fine_;
  std::size_t axis_;
  std::size_t inner_ = fine_.stride(axis_);
};

/// Copies a box's links and ground, times `scale`.
inline WeightedBox narrowed(const LinkedBox<double>& links, const double* ground, double scale) {
  WeightedBox box;
  box.resize(links.shape);
  for_each_block(box.cells(), [&](IndexRange part) {
    for (std::size_t axis = 0; axis <= 3; ++axis) {
      if (axis < 3 && box.shape[axis] == 1) continue;
      const double* const from = axis < 3 ? links.links[axis].data() : ground;
      float* const to = (axis < 3 ? box.links[axis] : box.ground).data();
      links.live.within(part, [&](IndexRange run) {
        for (std::size_t i = run.begin; i < run.end; ++i)
          to[i] = static_cast<float>(scale * from[i]);
      });
    }
  });
  return box;
}

struct MergedBox {
  WeightedBox box;  // empty if no planes were merged
  PlaneGroups groups;
};

/// Merges along each axis in turn, so a coarse cell holds up to eight.
inline MergedBox merge_planes(const WeightedBox& fine, float limit) {
  MergedBox result;
  const WeightedBox* box = &fine;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    result.groups[axis] = pair_planes(*box, axis, limit);
    if (result.groups[axis].size() > box->shape[axis]) continue;
    result.box = PlaneMerger{*box, axis}.merged(result.groups[axis]);
    box = &result.box;
  }
  return result;
}

}  // namespace calor::detail
