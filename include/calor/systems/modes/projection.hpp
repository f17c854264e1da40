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

using RealFactors = NetworkFactors<double>;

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
    totals[link.first] += 2 * link.forward;
    totals[link.second] += 2 * link.forward;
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
///
/// It has sparse factors, so unlike `LargeProjection` it solves exactly and needs no search.
class Projection {
 public:
  /// A column of `ports` is a column of B or a row of C, in the symmetric coordinates.
  Projection(const SparseNetwork& network, Matrix ports)
      : network_{&network},
        roots_{to_vector(network.capacity).cwiseSqrt()},
        floating_{floating_modes(network)},
        basis_(ports.rows(), 0),
        misses_{Vector::Zero(ports.cols())} {
    for (Index port = 0; port < ports.cols(); ++port) {
      const double length = ports.col(port).norm();
      remove_span(floating_, ports.col(port));
      if (ports.col(port).norm() < 1e-14 * length) ports.col(port).setZero();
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
    misses_ += 1.1 * reaches_of(at_rest, left);
  }

  [[nodiscard]] const Vector& misses() const { return misses_; }

  /// A basis that mixes slow and fast modes cancels in its stiffness matrix. So it is turned to
  /// the modes as far as they can be told, until that matrix is nearly diagonal.
  [[nodiscard]] Modes modes() && {
    for (int pass = 0; pass < 6; ++pass) {
      const Matrix stiffness = projected_stiffness();
      std::optional<Matrix> factor = cholesky_factor(stiffness, 0, 1e-2);
      const bool is_final = factor.has_value();
      if (!is_final) factor = cholesky_factor(stiffness, 1e-10, 0);
      if (!factor) break;
      const Modes found = modes_of_factor(std::move(*factor), Matrix(basis_.cols(), 0));
      basis_ = product(basis_, found.vectors);
      if (is_final)
        return {after_zeros(floating_.cols(), found.rates), side_by_side(floating_, basis_)};
    }
    fail("the rates of this body span too many decades to tell its modes apart");
  }

 private:
  /// (S + shift)^-1 times the columns, less their floating part.
  [[nodiscard]] Matrix resolved(const RealFactors& factors, const Matrix& columns) const {
    Matrix result = roots_.asDiagonal() * columns;
    if (!factors.solve(result.data(), to_size(result.cols())))
      fail("a body's matrix could not be factored");
    result = roots_.asDiagonal() * result;
    for (Index j = 0; j < result.cols(); ++j) remove_span(floating_, result.col(j));
    return result;
  }

  /// The energy norm of the state that each port drives.
  [[nodiscard]] Vector reaches_of(const RealFactors& factors, const Matrix& ports) const {
    const Matrix states = resolved(factors, ports);
    Vector reaches(ports.cols());
    for (Index j = 0; j < ports.cols(); ++j)
      reaches[j] = std::sqrt(std::abs(ports.col(j).dot(states.col(j))));
    return reaches;
  }

  /// sqrt(vector' (S + shift) vector).
  [[nodiscard]] double energy_norm(const Vector& vector, double shift) const {
    const std::vector<double> field = to_list(vector.cwiseQuotient(roots_));
    double sum = shift * vector.squaredNorm();
    for (std::size_t i = 0; i < field.size(); ++i) sum += network_->ground[i] * square(field[i]);
    for (const auto& link : network_->links)
      sum += link.forward * square(field[link.first] - field[link.second]);
    return std::sqrt(sum);
  }

  void remove_basis(Matrix& block) const {
    block -= product(basis_, product(block.transpose(), basis_).transpose());
    for (Index j = 0; j < block.cols(); ++j) remove_span(floating_, block.col(j));
  }

  void extend(const RealFactors& factors, double shift, const Matrix& ports, Matrix& left) {
    const Vector reaches = reaches_of(factors, ports);
    Matrix block(ports.rows(), 0);
    for (int round = 0; round < 10; ++round) {
      const Matrix iterates = resolved(factors, left);
      left -= 2 * shift * iterates;
      append_columns(block, iterates);
    }
    const Vector lengths = block.colwise().norm();
    remove_basis(block);
    remove_basis(block);
    Matrix kept(ports.rows(), 0);
    for (Index j = 0; j < block.cols(); ++j) {
      Vector rest = block.col(j);
      remove_span(kept, rest);
      remove_span(kept, rest);
      const double length = rest.norm();
      const double energy = energy_norm(rest, shift);
      if (energy > 1e-8 * reaches[j % ports.cols()] && length > 1e-14 * lengths[j]) {
        append_columns(kept, rest / length);
      } else {
        misses_[j % ports.cols()] += 2 * energy;
      }
    }
    // What is left after a deep cancellation leans on the basis again.
    remove_basis(kept);
    Matrix fresh(ports.rows(), 0);
    for (Index j = 0; j < kept.cols(); ++j) {
      Vector rest = kept.col(j);
      remove_span(fresh, rest);
      const double length = rest.norm();
      if (length > 0.1) append_columns(fresh, rest / length);  // The others were rounding.
    }
    remove_basis(fresh);
    append_columns(basis_, fresh);
  }

  /// basis' S basis. S acts on the slower vector of each pair, where it rounds less.
  [[nodiscard]] Matrix projected_stiffness() const {
    const Index count = basis_.cols();
    const Vector inverse_roots = roots_.cwiseInverse();
    Matrix stiffness(count, count);
    for (Index first = 0; first < count; first += 64) {
      const Index width = std::min<Index>(64, count - first);
      const Matrix fields = inverse_roots.asDiagonal() * basis_.middleCols(first, width);
      Matrix losses = Matrix::Zero(fields.rows(), width);
      for (Index j = 0; j < width; ++j)
        add_losses(*network_, fields.col(j).data(), losses.col(j).data());
      losses = inverse_roots.asDiagonal() * losses;
      stiffness.middleRows(first, width) = product(losses.transpose(), basis_);
    }
    for (Index j = 0; j < count; ++j) {
      for (Index i = 0; i < j; ++i) {
        if (stiffness(i, i) >= stiffness(j, j)) stiffness(i, j) = stiffness(j, i);
        stiffness(j, i) = stiffness(i, j);
      }
    }
    return stiffness;
  }

  const SparseNetwork* network_;
  Vector roots_;  // of the capacities
  Matrix floating_;
  Matrix basis_;
  Vector misses_;
};

}  // namespace calor::detail
