#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/least_squares/differences.hpp>
#include <calor/fit/least_squares/misfit.hpp>
#include <calor/fit/least_squares/spread.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The Jacobian of the weighted predictions, and the scale of each unknown.
///
/// A forward difference over a tiny share of an unknown's size costs one run, and mostly does. An
/// unknown is surveyed for a better step if the model feels that nudge too much, as of a time near
/// 1.7e9 s, or hardly at all, or if it has rounding of its own. Its differences are then central.
class Slopes {
 public:
  explicit Slopes(Misfit& misfit) : misfit_{misfit} {
    for (const Unknown& unknown : misfit.unknowns) {
      const double width = unknown.high / 2 - unknown.low / 2;
      scales_.push_back({std::abs(unknown.guess),
                         unknown.guess != 0 ? std::abs(unknown.guess) : std::min(width, 1.0)});
    }
  }

  /// Drops what was learnt of the model elsewhere.
  void forget() {
    for (Scale& scale : scales_) scale = {scale.size, scale.floor};
    doubts.setZero();
    resolution = plain_resolution;
  }

  /// The change of an unknown that counts as large.
  [[nodiscard]] double scale_of(std::size_t j) const {
    return std::min(size_of(j), scales_[j].limit.value_or(unbounded));
  }

  /// The length of the model's own rounding, as far as surveys have shown it.
  [[nodiscard]] double noise() const { return std::ranges::max(scales_, {}, &Scale::noise).noise; }

  [[nodiscard]] bool is_any_surveyed() const {
    return std::ranges::max(scales_, {}, &Scale::step).step > 0;
  }

  void follow(const std::vector<double>& from, const std::vector<double>& to) {
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      Scale& scale = scales_[j];
      scale.size = std::abs(to[j]);
      scale.travel += std::abs(to[j] - from[j]);
      if (from[j] != 0 && to[j] / from[j] > 0)
        scale.floor = std::min(scale.floor, std::max(scale.size, scale.floor / 2));
    }
  }

  void take_at(const FitPoint& point) {
    if (values.cols() == 0) {
      values = Matrix::Zero(to_index(point.residuals.size()), to_index(scales_.size()));
      doubts = values;
    }
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      Differences differences{misfit_, point, j};
      if (scales_[j].step > 0) {
        const std::optional<Parabola> found = differences.parabola(scales_[j].step);
        if (found && length_of(found->slope) > 0) {
          values.col(to_index(j)) = to_vector(found->slope);
          continue;
        }
        scales_[j] = {scales_[j].size, scales_[j].floor};
      }
      const std::vector<double> slope = differences.one_sided(nudge_of(j));
      values.col(to_index(j)) = to_vector(slope);
      const double change = nudge_of(j) * length_of(slope);
      const double spread = misfit_.spread(point);
      if (change <= 1e3 * misfit_.rounding() || change > survey_start * spread) {
        survey(point, j, 0, size_of(j) / 2);
      } else if (!scales_[j].limit && size_of(j) * length_of(slope) > 3 * spread) {
        const double reach = spread / length_of(slope);
        const std::optional<Parabola> found = differences.parabola(reach / 30);
        note_bend(j, found ? std::max(found->bend, reach / 30) : reach);
      }
    }
  }

  /// Before a descent ends: takes forward differences to the other side too, and surveys where the
  /// two differ, or where the last survey was far from here. False if the descent must go on.
  bool confirm(const FitPoint& point) {
    bool are_sound = true;
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      const Scale& scale = scales_[j];
      if (scale.step > 0 ? scale.travel <= std::max(scale.step, scale_of(j) / 10)
                         : sides_agree(point, j))
        continue;
      are_sound = !survey(point, j, 0, longest_step(j)) && are_sound;
    }
    return are_sound;
  }

  /// For when a move that should have changed the predictions by `change` has failed.
  void survey_all(const FitPoint& point, double change) {
    for (std::size_t j = 0; j < scales_.size(); ++j) survey(point, j, change, longest_step(j));
  }

  /// Slopes that are nearly parallel, as those of a + b t at a late date, differ only in digits
  /// that the usual steps do not give. This takes them as sharply as it can, and keeps the result
  /// if that tells more directions apart.
  bool sharpen(const FitPoint& point, const std::vector<double>& unit_scales) {
    Slopes sharp = *this;
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      if (unit_scales[j] == 0) continue;
      Scale& scale = sharp.scales_[j];
      const std::optional<Survey> found = Differences{misfit_, point, j}.sharpest(
          scale.step > 0 ? std::min(scale.step, std::max(scale.step / 100, nudge_of(j)))
                         : nudge_of(j),
          size_of(j));
      if (!found) return false;
      sharp.note_bend(j, std::max(found->parabola.bend, found->step));
      scale.step = found->step;
      scale.travel = 0;
      sharp.values.col(to_index(j)) = to_vector(found->parabola.slope);
      sharp.doubts.col(to_index(j)) = to_vector(found->doubt);
    }
    const auto rank_of = [&](const Slopes& slopes, double least) {
      return spread_of(slopes.values, slopes.doubts, unit_scales, point.residuals, least).rank;
    };
    if (rank_of(sharp, sharp_resolution) <= rank_of(sharp, nearly_parallel)) return false;
    scales_ = std::move(sharp.scales_);
    values = std::move(sharp.values);
    doubts = std::move(sharp.doubts);
    resolution = sharp_resolution;
    return true;
  }

  [[nodiscard]] bool is_sharp() const { return resolution == sharp_resolution; }

  // Strengths of a direction, among slopes of length 1:
  static constexpr double nearly_parallel = 1e-5;  // below it, the usual steps give few digits
  static constexpr double plain_resolution = 1e-7;
  static constexpr double sharp_resolution = 1e-13;

  double resolution = plain_resolution;  // below which a direction may be rounding alone
  Matrix values;
  Matrix doubts;  // a few times their errors, once they are confirmed

 private:
  /// The share of the data's spread by which a survey's first step changes the predictions.
  static constexpr double survey_start = 1e-4;

  struct Scale {
    double size = 0;
    double floor = 0;  // of the size, which an unknown that passes through 0 must not lose
    std::optional<double> limit = {};  // of the scale, once the bend is known
    // From the last survey:
    double step = 0;
    double noise = 0;
    double travel = 0;  // since then
  };

  [[nodiscard]] double size_of(std::size_t j) const {
    return std::max(scales_[j].size, scales_[j].floor);
  }

  /// If the model bends within a small share of an unknown's size, the rest is an offset.
  void note_bend(std::size_t j, double bend) {
    scales_[j].limit = bend < size_of(j) / 20 ? bend : unbounded;
  }

  /// About 1e-7, but no round number, which could be a whole number of a model's periods.
  [[nodiscard]] double nudge_of(std::size_t j) const { return 0x1p-23 * size_of(j); }

  /// A model that has not felt an unknown is not run far from it, unless a guess of 0 has told
  /// nothing of its size.
  [[nodiscard]] double longest_step(std::size_t j) const {
    if (values.col(to_index(j)).norm() > 0) return 1e3 * size_of(j);
    return (misfit_.unknowns[j].guess == 0 ? 1e9 : 0.5) * size_of(j);
  }

  bool sides_agree(const FitPoint& point, std::size_t j) {
    const Index column = to_index(j);
    const Vector other = to_vector(Differences{misfit_, point, j}.one_sided(-nudge_of(j)));
    doubts.col(column) = values.col(column) - other;
    values.col(column) -= 0.5 * doubts.col(column);
    return doubts.col(column).norm() < 1e-3 * values.col(column).norm();
  }

  /// False if the model does not feel the unknown.
  bool survey(const FitPoint& point, std::size_t j, double change, double longest) {
    Scale& scale = scales_[j];
    const double spread = misfit_.spread(point);
    const double least_change =
        std::max(std::clamp(change, survey_start * spread, spread / 100), 1e3 * misfit_.rounding());
    const std::optional<Survey> found = Differences{misfit_, point, j}.survey(
        scale.step > 0 ? scale.step / 10 : nudge_of(j), longest, least_change);
    scale.travel = 0;
    if (!found) return false;
    const double reach = spread / length_of(found->parabola.slope);
    scale.floor = std::max(scale.floor, found->step);
    note_bend(j, std::max(std::min(found->parabola.bend, 10 * reach), found->step));
    scale.step = found->step;
    scale.noise = found->noise;
    values.col(to_index(j)) = to_vector(found->parabola.slope);
    doubts.col(to_index(j)) = to_vector(found->doubt);
    return true;
  }

  Misfit& misfit_;
  std::vector<Scale> scales_;
};

}  // namespace calor::detail
