#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/gains/network_factors.hpp>
#include <calor/systems/modes/network_modes.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

using RealFactors = NetworkFactors<SparseNetwork, double>;

/// In 1/s. Every rate that is not 0 lies between them.
struct RateRange {
  double slowest = 0;
  double fastest = 0;
};

/// By Gershgorin's discs of C^-1 K and of its inverse. `at_rest` factors K.
inline std::optional<RateRange> rate_range(const SparseNetwork& network,
                                           const RealFactors& at_rest) {
  std::vector<double> totals = network.ground;
  for (const auto& link : network.links) {
    totals[link.first] += 2 * link.conductance;
    totals[link.second] += 2 * link.conductance;
  }
  std::vector<double> lags = network.capacity;
  if (!at_rest.solve(lags.data())) return {};
  double longest = 0;
  double fastest = 0;
  for (std::size_t cell = 0; cell < lags.size(); ++cell) {
    longest = std::max(longest, lags[cell]);
    fastest = std::max(fastest, totals[cell] / network.capacity[cell]);
  }
  if (longest == 0) return {};
  if (!is_finite(longest * fastest)) fail("the rates of this body overflow");
  return RateRange{1 / longest, fastest};
}

/// The few hundred modes that stand for a large network at its ports: the Ritz modes on the
/// iterates of the ADI method, ten at each of a series of shifts a decade apart.
///
/// At any frequency those iterates combine to each port's true state, but for what is left of the
/// port and what was dropped of them. Both are measured, in the energy norm, as its `miss`.
/// Galerkin's gain between two ports is then wrong by at most sqrt(2) times the product of their
/// misses.
class Projection {
 public:
  /// A column of `ports` is a column of B or a row of C, in the symmetric coordinates.
  Projection(const SparseNetwork& network, Matrix ports)
      : network_{&network},
        roots_{square_roots(network.capacity)},
        floating_{floating_modes(network)},
        basis_{ports.rows, 0},
        misses_(ports.columns) {
    for (std::size_t port = 0; port < ports.columns; ++port) {
      const double length = length_of(ports.column(port), size());
      remove_span(floating_, ports.column(port));
      if (length_of(ports.column(port), size()) < 1e-14 * length)
        std::fill_n(ports.column(port), size(), 0.0);
    }
    const EliminationPlan plan{network};
    const RealFactors at_rest{plan, network, 0};
    const std::optional<RateRange> range = rate_range(network, at_rest);
    if (!range) return;
    const double first = 1.4 * range->slowest;
    const double span = std::max(range->fastest / 1.4 / first, 1.0);
    const int steps = std::max(static_cast<int>(std::ceil(std::log10(span))), 1);
    Matrix left = ports;
    for (int step = 0; step <= steps; ++step) {
      const double shift = first * std::pow(span, static_cast<double>(step) / steps);
      extend(RealFactors{plan, network, shift}, shift, ports, left);
    }
    add_scaled(misses_.data(), 1.1, reaches_of(at_rest, left).data(), misses_.size());
  }

  [[nodiscard]] const std::vector<double>& misses() const { return misses_; }

  /// A basis that mixes slow and fast modes cancels in its stiffness matrix. So it is turned to
  /// the modes as far as they can be told, until that matrix is nearly diagonal.
  [[nodiscard]] Modes modes() && {
    for (int pass = 0; pass < 6; ++pass) {
      const Matrix stiffness = projected_stiffness();
      std::optional<Matrix> factor = cholesky_factor(stiffness, 0, 1e-2);
      const bool is_final = factor.has_value();
      if (!is_final) factor = cholesky_factor(stiffness, 1e-10, 0);
      if (!factor) break;
      Modes found = modes_of_factor(std::move(*factor), Matrix{basis_.columns, 0});
      basis_ = basis_ * found.vectors;
      if (!is_final) continue;
      found.rates.insert(found.rates.begin(), floating_.columns, 0.0);
      floating_.append_columns(basis_);
      return {std::move(found.rates), std::move(floating_)};
    }
    fail("the rates of this body span too many decades to tell its modes apart");
  }

 private:
  [[nodiscard]] std::size_t size() const { return roots_.size(); }

  /// (S + shift)^-1 times the columns, less their floating part.
  [[nodiscard]] Matrix resolved(const RealFactors& factors, const Matrix& columns) const {
    Matrix result = scaled_rows(columns, roots_);
    if (!factors.solve(result.column(0), result.columns))
      fail("a body's matrix could not be factored");
    result = scaled_rows(std::move(result), roots_);
    for (std::size_t j = 0; j < result.columns; ++j) remove_span(floating_, result.column(j));
    return result;
  }

  /// The energy norm of the state that each port drives.
  [[nodiscard]] std::vector<double> reaches_of(const RealFactors& factors,
                                               const Matrix& ports) const {
    const Matrix states = resolved(factors, ports);
    std::vector<double> reaches(ports.columns);
    for (std::size_t j = 0; j < ports.columns; ++j)
      reaches[j] = std::sqrt(std::abs(dot_product(ports.column(j), states.column(j), size())));
    return reaches;
  }

  /// sqrt(vector' (S + shift) vector).
  [[nodiscard]] double energy_norm(const double* vector, double shift) const {
    std::vector<double> field(size());
    double sum = shift * dot_product(vector, vector, size());
    for (std::size_t i = 0; i < size(); ++i) {
      field[i] = vector[i] / roots_[i];
      sum += network_->ground[i] * square(field[i]);
    }
    for (const auto& link : network_->links)
      sum += link.conductance * square(field[link.first] - field[link.second]);
    return std::sqrt(sum);
  }

  void remove_basis(Matrix& block) const {
    add_scaled(block, -1, basis_ * transposed(transposed(block) * basis_));
    for (std::size_t j = 0; j < block.columns; ++j) remove_span(floating_, block.column(j));
  }

  static void append_unit(Matrix& basis, double* vector, double length) {
    for (std::size_t i = 0; i < basis.rows; ++i) vector[i] /= length;
    basis.append_column(vector);
  }

  void extend(const RealFactors& factors, double shift, const Matrix& ports, Matrix& left) {
    const std::vector<double> reaches = reaches_of(factors, ports);
    Matrix block{size(), 0};
    for (int round = 0; round < 10; ++round) {
      const Matrix iterates = resolved(factors, left);
      add_scaled(left, -2 * shift, iterates);
      block.append_columns(iterates);
    }
    std::vector<double> lengths(block.columns);
    for (std::size_t j = 0; j < block.columns; ++j) lengths[j] = length_of(block.column(j), size());
    remove_basis(block);
    remove_basis(block);
    Matrix kept{size(), 0};
    for (std::size_t j = 0; j < block.columns; ++j) {
      double* rest = block.column(j);
      remove_span(kept, rest);
      remove_span(kept, rest);
      const double length = length_of(rest, size());
      const double energy = energy_norm(rest, shift);
      if (energy > 1e-8 * reaches[j % ports.columns] && length > 1e-14 * lengths[j]) {
        append_unit(kept, rest, length);
      } else {
        misses_[j % ports.columns] += 2 * energy;
      }
    }
    // What is left after a deep cancellation leans on the basis again.
    remove_basis(kept);
    Matrix fresh{size(), 0};
    for (std::size_t j = 0; j < kept.columns; ++j) {
      remove_span(fresh, kept.column(j));
      const double length = length_of(kept.column(j), size());
      if (length > 0.1) append_unit(fresh, kept.column(j), length);  // The rest were rounding.
    }
    remove_basis(fresh);
    basis_.append_columns(fresh);
  }

  /// basis' S basis. S acts on the slower vector of each pair, where it rounds less.
  [[nodiscard]] Matrix projected_stiffness() const {
    const std::size_t count = basis_.columns;
    const std::vector<double> inverse_roots = reciprocals(roots_);
    Matrix stiffness{count, count};
    for (std::size_t first = 0; first < count; first += 64) {
      const Matrix fields = scaled_rows(
          basis_.block(0, first, size(), std::min<std::size_t>(64, count - first)), inverse_roots);
      Matrix losses{size(), fields.columns};
      for (std::size_t j = 0; j < fields.columns; ++j)
        add_losses(*network_, fields.column(j), losses.column(j));
      stiffness.set_block(first, 0, transposed(scaled_rows(losses, inverse_roots)) * basis_);
    }
    for (std::size_t j = 0; j < count; ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        stiffness(i, j) = stiffness(j, i) =
            stiffness(i, i) < stiffness(j, j) ? stiffness(i, j) : stiffness(j, i);
      }
    }
    return stiffness;
  }

  const SparseNetwork* network_;
  std::vector<double> roots_;  // of the capacities
  Matrix floating_;
  Matrix basis_;
  std::vector<double> misses_;
};

}  // namespace calor::detail
