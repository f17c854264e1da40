#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/dense/jacobi_modes.hpp>
#include <calor/kernels/dense/long_columns.hpp>
#include <calor/kernels/functions/phi_functions.hpp>
#include <calor/kernels/links/linear_network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Galerkin's answer to C du/dt = -K u + load, from u = 0, in the span of a few fields. The load is
/// in W, or with `is_ramp` in W/s and times t. K is symmetric, and a void has no capacity.
class KrylovSpace {
 public:
  KrylovSpace(LongColumn load, bool is_ramp)
      : load_{std::move(load)}, work_(load_.size()), is_ramp_{is_ramp} {}

  /// Drops the fields. A body with no ground gets an even one, so that its answer keeps all the
  /// heat.
  void clear(const LinearNetwork& body) {
    fields_.clear();
    stiffness_.clear();
    loads_.clear();
    modes_ = {};
    if (extent_of(body.ground.data(), body.size()).range.size() > 0) return;
    LongColumn even(body.size());
    for (std::size_t i = 0; i < even.size(); ++i) even[i] = body.capacity[i] > 0 ? 1 : 0;
    add(body, std::move(even));
  }

  [[nodiscard]] std::size_t size() const { return fields_.size(); }

  /// In s: no cell moves by more than `kelvin` before this (by the maximum principle).
  [[nodiscard]] double time_to_move(const LinearNetwork& body, double kelvin) const {
    double fastest = 1e-100;
    for (std::size_t i = 0; i < body.size(); ++i) {
      if (body.capacity[i] > 0) fastest = std::max(fastest, std::abs(load_[i]) / body.capacity[i]);
    }
    return is_ramp_ ? std::sqrt(kelvin / fastest) : kelvin / fastest;
  }

  /// Takes in what is new in a field, if anything is.
  void add(const LinearNetwork& body, LongColumn field) {
    const double size = extent_of(field.data(), field.size()).range.size();
    if (size == 0) return;
    for (double& each : field) each /= size;
    const double norm = orthogonalise(body, field);
    if (norm == 0) return;
    for (double& each : field) each /= norm;
    fields_.push_back(std::move(field));
    const double* const added = fields_.back().data();
    body.matrix().apply(added, work_.data());
    const Matrix column = overlaps_with(work_.data());
    for (std::size_t i = 0; i < stiffness_.size(); ++i)
      stiffness_[i].push_back(column(to_index(i)));
    stiffness_.emplace_back(column.data(), column.data() + column.size());
    loads_.push_back(dot_product(added, load_.data(), load_.size()));
    modes_[2] = std::move(modes_[1]);
    modes_[1] = std::move(modes_[0]);
    modes_[0] = jacobi_modes(stiffness_);
  }

  /// field += the answer at a time.
  void add_answer(double time, double* field) const { add_to(weights_at(time, 0), field); }

  /// The most by which each of the last two fields moved any cell at a time, in K.
  [[nodiscard]] std::array<double, 2> last_moves(double time) {
    std::array<double, 2> moves{};
    for (std::size_t back = 0; back < moves.size(); ++back) {
      std::fill(work_.begin(), work_.end(), 0.0);
      add_to(weights_at(time, 0, back) - weights_at(time, 0, back + 1), work_.data());
      const Extent extent = extent_of(work_.data(), work_.size());
      moves[back] = extent.is_finite() ? extent.range.size() : unbounded;
    }
    return moves;
  }

  /// What the answer leaves out of balance at a time, in W, or in J until then.
  void find_residual(const LinearNetwork& body, double time, bool is_sum, LongColumn& residual) {
    const int integrals = is_sum ? 1 : 0;
    std::fill(work_.begin(), work_.end(), 0.0);
    add_to(weights_at(time, integrals), work_.data());
    residual.resize(work_.size());
    body.matrix().apply(work_.data(), residual.data());
    std::fill(work_.begin(), work_.end(), 0.0);
    add_to(weights_at(time, integrals - 1), work_.data());
    const int power = integrals + (is_ramp_ ? 1 : 0);
    const double scale = std::pow(time, power) / std::max(power, 1);
    for (std::size_t i = 0; i < residual.size(); ++i)
      residual[i] = scale * load_[i] - residual[i] - body.capacity[i] * work_[i];
  }

 private:
  /// Of the fields in the answer, or with `integrals` of 1 or -1 in its integral or its rate. The
  /// last one or two fields may be left out.
  [[nodiscard]] Vector weights_at(double time, int integrals, std::size_t left_out = 0) const {
    Vector weights = Vector::Zero(to_index(size()));
    const JacobiModes& modes = modes_[left_out];
    const int order = integrals + (is_ramp_ ? 2 : 1);
    for (std::size_t mode = 0; mode < modes.values.size(); ++mode) {
      const std::vector<double>& shape = modes.vectors[mode];
      const double decay = std::max(modes.values[mode], 0.0) * time;
      const double phi = order == 0 ? std::exp(-decay)
                                    : phi_functions(decay, std::expm1(-decay))[to_size(order - 1)];
      const double load = dot_product(shape.data(), loads_.data(), shape.size());
      add_scaled(weights.data(), std::pow(time, order) * phi * load, shape.data(), shape.size());
    }
    return weights;
  }

  /// out += the fields by their weights.
  void add_to(const Vector& weights, double* out) const {
    add_combinations(std::array{out}, list_of(fields_), weights, load_.size());
  }

  [[nodiscard]] Matrix overlaps_with(const double* column) const {
    return overlaps_of(list_of(fields_), std::array{column}, load_.size());
  }

  /// Gram-Schmidt by the capacities, again while a pass takes most of the field away (Daniel,
  /// Gragg, Kaufman and Stewart). Returns the norm that is left, or 0 if that is only rounding.
  double orthogonalise(const LinearNetwork& body, LongColumn& field) {
    constexpr int most_passes = 3;
    constexpr double least_kept = 0.01;

    const auto weigh = [&] {
      for (std::size_t i = 0; i < field.size(); ++i) work_[i] = body.capacity[i] * field[i];
      return std::sqrt(dot_product(work_.data(), field.data(), field.size()));
    };
    double before = weigh();
    for (int pass = 0; pass < most_passes; ++pass) {
      add_to(-overlaps_with(work_.data()), field.data());
      const double after = weigh();
      if (after > least_kept * before) return after;
      before = after;
    }
    return 0;
  }

  LongColumn load_;
  LongColumn work_;
  bool is_ramp_;
  std::vector<LongColumn> fields_;              // orthonormal by the capacities
  std::vector<std::vector<double>> stiffness_;  // K between them
  std::vector<double> loads_;                   // their shares of the load
  std::array<JacobiModes, 3> modes_;            // by the fields that are left out
};

}  // namespace calor::detail
