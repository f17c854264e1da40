#pragma once

#include <calor/core/append.hpp>
#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/jacobi_modes.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/kernels/links/preconditioned_solver.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// The slowest decay rates of a network, by the block Davidson method: the best modes within a few
/// fields are found exactly, and a rough solve of each one's residual adds a field. It starts from
/// more random fields than it wants modes, so it finds rates that repeat. A cell with no capacity
/// takes no part.
class SlowestModes {
 public:
  explicit SlowestModes(const LinearNetwork& network)
      : network_{network}, pinned_{network.ground}, work_(pinned_.size()) {
    find_floating();
  }

  /// Slowest first, each to about 1e-10 of itself. There must be that many cells.
  std::vector<double> rates(std::size_t count) {
    std::vector<double> found(std::min(count, floating_.size()), 0.0);
    const std::size_t wanted = count - found.size();
    if (wanted == 0) return found;
    const std::size_t block = std::min(wanted + 2 + wanted / 4, live_cells_ - floating_.size());
    for (std::size_t i = 0; i < 2 * block && basis_.size() < block; ++i)
      extend(smoothed(random_load()));
    for (int round = 0; round < 300 && basis_.size() >= wanted; ++round) {
      const JacobiModes modes = jacobi_modes(stiffness_);
      std::vector<Field> corrections;
      bool is_done = true;
      for (std::size_t mode = 0;
           mode < std::min(block, basis_.size()) && (mode < wanted || !is_done); ++mode) {
        Field correction;
        if (error_of(combined(modes.vectors[mode]), modes.values[mode], correction) <= 1e-12)
          continue;
        is_done = is_done && mode >= wanted;
        corrections.push_back(std::move(correction));
      }
      if (is_done) {
        append(found, std::span{modes.values}.first(wanted));
        return found;
      }
      if (basis_.size() + corrections.size() > 4 * block) restart(modes, 2 * block);
      for (Field& correction : corrections) extend(std::move(correction));
    }
    fail(
        "the ", count,
        " slowest decay rates did not converge; ask for fewer, or use less extreme conductivities");
  }

 private:
  using Field = Buffer<double>;

  /// An island with no ground has a mode of rate 0. That is taken out of every field, and one of
  /// its cells is tied for the solves.
  void find_floating() {
    Islands islands = network_.islands();
    const Field link_sums = network_.links.sums();
    for (std::size_t i = 0; i < network_.size(); ++i)
      work_[islands.island_of(i)] += network_.ground[i];
    island_numbers_.assign(network_.size(), tied);
    for (std::size_t i = 0; i < network_.size(); ++i) {
      const std::size_t first = islands.island_of(i);
      live_cells_ += network_.capacity[i] > 0 ? 1U : 0U;
      if (work_[first] > 0 || network_.capacity[i] == 0) continue;
      if (i == first) {
        island_numbers_[i] = static_cast<std::uint32_t>(floating_.size());
        floating_.push_back(0);
        pinned_[i] = link_sums[i];
      }
      island_numbers_[i] = island_numbers_[first];
      floating_[island_numbers_[i]] += network_.capacity[i];
    }
  }

  void remove_means(Field& field) const {
    std::vector<double> heats(floating_.size());
    for (std::size_t i = 0; i < field.size() && !heats.empty(); ++i) {
      if (island_numbers_[i] != tied) heats[island_numbers_[i]] += network_.capacity[i] * field[i];
    }
    for (std::size_t i = 0; i < field.size() && !heats.empty(); ++i) {
      if (island_numbers_[i] != tied)
        field[i] -= heats[island_numbers_[i]] / floating_[island_numbers_[i]];
    }
  }

  Field random_load() {
    Field load(work_.size());
    for (double& value : load) {
      seed_ = seed_ * 6364136223846793005U + 1442695040888963407U;
      value = static_cast<double>(seed_ >> 11U) * 0x1p-52 - 1;
    }
    remove_means(load);
    for (std::size_t i = 0; i < load.size(); ++i) load[i] *= network_.capacity[i];
    return load;
  }

  Field smoothed(Field load) {
    Field field(load.size());
    if (!solver_.solve({network_.links, pinned_.data()}, load, field, {1e-2}).converged)
      fail("a solve for the slowest decay rates did not converge; use less extreme conductivities");
    return field;
  }

  [[nodiscard]] Field combined(const std::vector<double>& weights) const {
    Field sum(work_.size());
    for (std::size_t j = 0; j < basis_.size(); ++j)
      add_scaled(sum.data(), weights[j], basis_[j].data(), sum.size());
    return sum;
  }

  /// The residual's energy over the mode's, which is about the relative error of the rate.
  double error_of(const Field& mode, double rate, Field& correction) {
    network_.matrix().apply(mode.data(), work_.data());
    for (std::size_t i = 0; i < mode.size(); ++i) work_[i] -= rate * network_.capacity[i] * mode[i];
    correction = smoothed(work_);
    return std::abs(dot_product(work_.data(), correction.data(), work_.size())) / rate;
  }

  /// Sets `work_` to the field's heat, and returns its norm.
  double weigh(const Field& field) {
    for (std::size_t i = 0; i < field.size(); ++i) work_[i] = network_.capacity[i] * field[i];
    return std::sqrt(dot_product(work_.data(), field.data(), field.size()));
  }

  /// Adds what is new in a field to the basis, which is orthonormal in the capacities.
  void extend(Field field) {
    double norm = weigh(field);
    for (int pass = 0; pass < 2; ++pass) {
      const double before = norm;
      for (const Field& other : basis_)
        add_scaled(field.data(), -dot_product(work_.data(), other.data(), field.size()),
                   other.data(), field.size());
      remove_means(field);
      norm = weigh(field);
      if (norm <= (pass == 0 ? 1e-14 : 0.5) * before) return;
    }
    for (double& value : field) value /= norm;
    network_.matrix().apply(field.data(), work_.data());
    basis_.push_back(std::move(field));
    stiffness_.emplace_back();
    for (std::size_t j = 0; j < basis_.size(); ++j) {
      stiffness_.back().push_back(dot_product(work_.data(), basis_[j].data(), work_.size()));
      if (j + 1 < basis_.size()) stiffness_[j].push_back(stiffness_.back()[j]);
    }
  }

  /// Keeps the slowest modes so far.
  void restart(const JacobiModes& modes, std::size_t count) {
    std::vector<Field> kept;
    kept.reserve(count);
    for (std::size_t mode = 0; mode < count; ++mode) kept.push_back(combined(modes.vectors[mode]));
    basis_.clear();
    stiffness_.clear();
    for (Field& field : kept) extend(std::move(field));
  }

  static constexpr std::uint32_t tied = ~std::uint32_t{0};

  const LinearNetwork& network_;
  PreconditionedSolver<> solver_;
  Field pinned_;  // the ground
  Field work_;
  std::vector<double> floating_;  // each such island's capacity
  std::vector<std::uint32_t> island_numbers_;
  std::size_t live_cells_ = 0;
  std::vector<Field> basis_;
  std::vector<std::vector<double>> stiffness_;  // within the basis
  std::uint64_t seed_ = 1;
};

}  // namespace calor::detail
