#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/multigrid/board_level.hpp>
#include <calor/kernels/multigrid/graph_multigrid.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Conjugate gradients with a multigrid that knows the grid, in float, with SIMD and threads.
/// Levels are boxes of merged planes, smoothed by red-black Gauss-Seidel. Where planes can no
/// longer be merged, `GraphMultigrid` takes what is left.
class BoxMultigrid {
 public:
  /// False if the box has a periodic axis, a range of strengths beyond float's, or too fine a
  /// mixture for planes to be merged.
  bool rebuild(const LinkedBox<double>& links, const double* ground) {
    levels_.clear();
    steps_.clear();
    const Interval strengths = strengths_of(links, ground);
    if (links.wraps() || links.cells() > (1U << 30U) || strengths.is_empty() ||
        strengths.high > 1e20 * strengths.low)
      return false;
    scale_ = 1 / std::sqrt(strengths.low) / std::sqrt(strengths.high);
    // The board's rows are the box's own, unless those are one cell long.
    rows_ = links.length() > 1 ? links.live : LiveRuns{};
    WeightedBox box = narrowed(links, ground, scale_);
    for (std::size_t branched = box.cells();;) {
      box.weigh();
      levels_.emplace_back(box, levels_.empty() ? rows_ : LiveRuns{});
      if (!links.live.is_all()) levels_.back().skip_voids();
      const bool branches = 6 * box.cells() <= branched && box.cells() > 100;
      if (branches) branched = box.cells();
      steps_.push_back(branches ? 2 : 0);
      has_rest_ = !is_settled_by_smoothing(box);
      MergedBox next = has_rest_ ? coarser(box) : MergedBox{};
      if (next.box.ground.empty()) break;
      levels_.back().link_to(Chessboard{next.box.shape}, next.groups);
      box = std::move(next.box);
    }
    if (has_rest_ && levels_.size() == 1) return false;
    if (has_rest_) hand_over(box);
    box = {};
    for (std::size_t depth = 0; depth < levels_.size(); ++depth)
      levels_[depth].make_vectors(depth == 0 || steps_[depth] > 0);
    return true;
  }

  /// The finest level follows a matrix that has drifted. The others are only a preconditioner.
  void follow(const LinkedBox<double>* links, const double* ground) {
    if (links != nullptr) levels_[0].set_links(links->links, scale_, rows_);
    levels_[0].set_ground(ground, scale_, rows_);
  }

  SolveOutcome solve(const Buffer<double>& right, Buffer<double>& x, Accuracy wanted) {
    BoardLevel& level = levels_[0];
    const double largest = level.largest_in(right, rows_);
    if (largest < least_right_side) {
      std::fill(x.begin(), x.end(), 0.0);
      return {};
    }
    level.board().arrange(right.data(), 1 / largest, level.residual, rows_);
    const double unit = largest * std::sqrt(scale_);  // of the energy norm
    double first = 0;
    double before = 0;
    for (Progress progress;; ++progress.steps) {
      const double error = unit * std::sqrt(std::abs(precondition(0, progress)));
      if (progress.steps == 0) {
        first = error;
        before = error;
      }
      // The step that comes next gains about as much as the last, and needs no further cycle.
      const double after = error * std::clamp(error / before, 0.1, 1.0);
      const double goal = wanted.goal_from(first);
      const bool is_last = after <= std::max(goal, reach * first);
      const bool is_exact = error == 0 && progress.steps > 0;
      if (!is_finite(error) || progress.steps == most_iterations ||
          !(is_exact || step(0, progress, is_last)))
        return {progress.steps, error / first, false, first, progress.curvature <= 0};
      before = error;
      if (!is_last) continue;
      level.board().restore(level.solution, largest * scale_, x.data(), rows_);
      return {progress.steps + 1, after / first, true, first};
    }
  }

 private:
  /// Float's rounding ends one solve at about this share of its first error.
  static constexpr double reach = 3e-6;
  static constexpr std::size_t most_iterations = 100;

  struct Progress {
    std::size_t steps = 0;
    std::array<double, 2> overlaps{};
    double curvature = 1;
  };

  /// From the weakest link to the strongest link or ground.
  static Interval strengths_of(const LinkedBox<double>& box, const double* ground) {
    std::vector<Interval> ranges(blocks_in(box.cells()));
    for_each_block(box.cells(), [&](IndexRange part) {
      Interval range;
      box.live.within(part, [&](IndexRange run) {
        for (std::size_t i = run.begin; i < run.end; ++i) {
          double weakest = unbounded;
          double strongest = ground[i];
          for (std::size_t axis = 0; axis < box.dimension; ++axis) {
            const double link = box.links[axis][i];
            weakest = std::min(weakest, link > 0 ? link : unbounded);
            strongest = std::max(strongest, link);
          }
          range.include(Interval{weakest, strongest});
        }
      });
      ranges[part.begin / block_length] = range;
    });
    for (const Interval& each : ranges) ranges[0].include(each);
    return ranges[0];
  }

  /// A sweep then halves the error, as it does on the coarse levels of a short time step.
  static bool is_settled_by_smoothing(const WeightedBox& box) {
    for (std::size_t i = 0; i < box.cells(); ++i) {
      if (box.ground[i] < 0.3F * box.weights[i]) return false;
    }
    return true;
  }

  /// A level that is hardly smaller costs more than the iterations that worse pairs add.
  static MergedBox coarser(const WeightedBox& box) {
    for (const float limit : {5.0F, 10.0F, 20.0F, 40.0F, 80.0F}) {
      MergedBox next = merge_planes(box, limit);
      if (!next.box.ground.empty() && 10 * next.box.cells() <= 7 * box.cells()) return next;
    }
    return {};
  }

  void hand_over(const WeightedBox& box) {
    std::vector<LinkedBox<double>> boxes{{3, box.shape, {}}};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      boxes[0].links[axis].assign(box.links[axis].begin(), box.links[axis].end());
      boxes[0].links[axis].resize(box.cells());
    }
    for (Buffer<double>& each : rest_vectors_) each.assign(box.ground.begin(), box.ground.end());
    rest_.rebuild({Links<double>{std::move(boxes)}, rest_vectors_[0].data()});
  }

  /// Makes a level's correction from its residual.
  void cycle(std::size_t depth) {
    BoardLevel& level = levels_[depth];
    if (depth + 1 == levels_.size() && has_rest_) {
      level.board().restore(level.residual, 1, rest_vectors_[0].data());
      rest_.apply(rest_vectors_[0].data(), rest_vectors_[1].data());
      return level.board().arrange(rest_vectors_[1].data(), 1.0, level.correction);
    }
    level.smooth_from_zero();
    if (depth + 1 < levels_.size()) {
      level.send_residual(levels_[depth + 1].residual);
      level.take_correction(solve_coarse(depth + 1));
      level.relax(1);
    }
    level.relax(0);
  }

  /// Notay's K-cycle: two conjugate steps, on those levels that are small enough to afford them.
  const Buffer<float>& solve_coarse(std::size_t depth) {
    BoardLevel& level = levels_[depth];
    if (steps_[depth] == 0) {
      cycle(depth);
      return level.correction;
    }
    for (Progress progress; progress.steps < steps_[depth]; ++progress.steps) {
      precondition(depth, progress);
      if (step(depth, progress, progress.steps + 1 == steps_[depth])) continue;
      return progress.steps == 0 ? level.direction : level.solution;
    }
    return level.solution;
  }

  /// Returns the square of the error, as the cycle sees it.
  double precondition(std::size_t depth, Progress& progress) {
    cycle(depth);
    progress.overlaps = levels_[depth].overlaps(progress.steps == 0);
    return progress.overlaps[0];
  }

  /// False if there is no direction to go in.
  bool step(std::size_t depth, Progress& progress, bool is_last) {
    BoardLevel& level = levels_[depth];
    const bool is_first = progress.steps == 0;
    progress.curvature =
        level.turn(static_cast<float>(progress.overlaps[1] / progress.curvature), is_first);
    if (!is_finite(progress.curvature) || progress.curvature <= 0) return false;
    level.advance(static_cast<float>(progress.overlaps[0] / progress.curvature), is_first, is_last);
    return true;
  }

  std::vector<BoardLevel> levels_;
  std::vector<unsigned> steps_;  // of conjugate gradients on each coarse level
  LiveRuns rows_;                // of the finest level
  double scale_ = 1;             // of the matrix
  bool has_rest_ = false;
  GraphMultigrid rest_;
  std::array<Buffer<double>, 2> rest_vectors_;
};

}  // namespace calor::detail
