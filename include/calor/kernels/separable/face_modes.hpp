#pragma once

#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/separable/axis_transform.hpp>
#include <calor/kernels/separable/known_axis.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// Between the cells on one face of a box and the box as a `SeparableSolver` has transformed it.
/// Either way costs at most two flops a cell, where the whole transform costs hundreds.
class FaceModes {
 public:
  FaceModes(std::span<const KnownAxis> axes, std::size_t line_axis, std::size_t axis,
            std::size_t side)
      : size_{axes[axis].size()} {
    for (std::size_t other = 0; other < axes.size(); ++other)
      (other < axis ? outer_ : inner_) *= other == axis ? 1 : axes[other].size();
    spare_.resize(outer_ * inner_);
    std::size_t before = 1;
    for (std::size_t other = 0; other < axes.size(); ++other) {
      const std::size_t count = other == axis ? 1 : axes[other].size();
      if (other != line_axis && count > 1)
        transforms_.emplace_back(axes[other].modes, before, spare_.size() / (before * count));
      before *= count;
    }
    const std::size_t cell = side * (size_ - 1);
    if (axis == line_axis || size_ == 1) {
      first_ = cell;
      shares_ = {1.0};
      return;
    }
    mass_ = axes[axis].modes.mass[cell];
    for (std::size_t mode = 0; mode < size_; ++mode)
      shares_.push_back(axes[axis].modes.vectors[mode * size_ + cell]);
  }

  /// Adds the modes of values that are 0 off the face. Uses `face` up.
  void add(Buffer<double>& face, double* modes) {
    for (const AxisTransform& transform : transforms_) {
      transform.to_modes(face.data(), spare_.data());
      face.swap(spare_);
    }
    for_each_part([&](std::size_t on_face, std::size_t first, std::size_t count) {
      if (inner_ == 1)
        return add_scaled(modes + first, mass_ * face[on_face], shares_.data(), shares_.size());
      for (std::size_t mode = 0; mode < shares_.size(); ++mode)
        add_scaled(modes + first + mode * inner_, mass_ * shares_[mode], &face[on_face], count);
    });
  }

  void read(const double* modes, Buffer<double>& face) {
    std::fill(face.begin(), face.end(), 0.0);
    for_each_part([&](std::size_t on_face, std::size_t first, std::size_t count) {
      if (inner_ == 1) face[on_face] = dot_product(shares_.data(), modes + first, shares_.size());
      for (std::size_t mode = 0; inner_ > 1 && mode < shares_.size(); ++mode)
        add_scaled(&face[on_face], shares_[mode], modes + first + mode * inner_, count);
    });
    for (const AxisTransform& transform : transforms_) {
      transform.to_cells(face.data(), spare_.data());
      face.swap(spare_);
    }
  }

 private:
  /// Calls `visit(first on the face, its first mode, count)` for runs along the later axes.
  template <class Visit>
  void for_each_part(const Visit& visit) const {
    const std::size_t count = outer_ * inner_;
    constexpr std::size_t share = 512;
    run_tasks(divide_up(count, share), count * shares_.size(), [&](std::size_t task) {
      const std::size_t last = std::min(count, (task + 1) * share);
      for (std::size_t begin = task * share; begin < last;) {
        const std::size_t slab = begin / inner_;
        const std::size_t end = std::min(last, (slab + 1) * inner_);
        visit(begin, (slab * (size_ - 1) + first_) * inner_ + begin, end - begin);
        begin = end;
      }
    });
  }

  std::size_t outer_ = 1;
  std::size_t size_;
  std::size_t inner_ = 1;
  std::size_t first_ = 0;       // of the modes along the face's axis that it has a share in
  std::vector<double> shares_;  // their values on the face
  double mass_ = 1;
  std::vector<AxisTransform> transforms_;
  Buffer<double> spare_;
};

}  // namespace calor::detail
