#pragma once

#include <calor/kernels/links/link_matrix.hpp>

#include <Eigen/SparseCholesky>

#include <concepts>
#include <cstddef>
#include <memory>
#include <vector>

namespace calor::detail {

/// Eigen's sparse Cholesky factors of a symmetric matrix. `apply` does not allocate.
class SparseFactors {
 public:
  /// Returns false at a pivot of 0.
  bool rebuild(const LinkMatrix& matrix) {
    const Sparse lower = lower_triangle_of(matrix);
    // Copies of a stepper share their factors until one of them needs others.
    if (factors_.use_count() != 1) {
      factors_ = std::make_shared<Factors>();
      factors_->analyzePattern(lower);
    }
    factors_->factorize(lower);
    if (factors_->info() != Eigen::Success) return false;
    const auto pivots = factors_->vectorD();
    inverse_pivots_.assign(pivots.data(), pivots.data() + matrix.size());
    for (double& pivot : inverse_pivots_) pivot = 1 / pivot;
    ordered_.resize(matrix.size());
    return true;
  }

  /// L has a diagonal of ones, which Eigen does not store.
  void apply(const double* residual, double* correction) {
    const int* const order = factors_->permutationP().indices().data();
    const Sparse& lower = factors_->matrixL().nestedExpression();
    const int* const starts = lower.outerIndexPtr();
    const int* const rows = lower.innerIndexPtr();
    const double* const values = lower.valuePtr();
    double* const x = ordered_.data();
    const std::size_t size = ordered_.size();
    for (std::size_t cell = 0; cell < size; ++cell) x[order[cell]] = residual[cell];
    for (std::size_t k = 0; k < size; ++k) {
      const double own = x[k];
      for (int i = starts[k]; i < starts[k + 1]; ++i) x[rows[i]] -= values[i] * own;
    }
    for (std::size_t k = size; k-- > 0;) {
      double own = x[k] * inverse_pivots_[k];
      for (int i = starts[k]; i < starts[k + 1]; ++i) own -= values[i] * x[rows[i]];
      x[k] = own;
    }
    for (std::size_t cell = 0; cell < size; ++cell) correction[cell] = x[order[cell]];
  }

 private:
  using Sparse = Eigen::SparseMatrix<double>;
  using Factors = Eigen::SimplicialLDLT<Sparse>;

  static Sparse lower_triangle_of(const LinkMatrix& matrix) {
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve((matrix.links.dimension() + 1) * matrix.size());
    std::vector<double> diagonal(matrix.ground, matrix.ground + matrix.size());
    matrix.links.for_each_side([&](std::size_t cell, std::size_t other, double link) {
      diagonal[cell] += link;
      if (link > 0 && other < cell)
        entries.emplace_back(static_cast<int>(cell), static_cast<int>(other), -link);
    });
    // The last digits keep a nearly floating body's pivots positive; the iteration makes up for
    // them. A cell with no diagonal is a void.
    int size = 0;
    for (const double entry : diagonal) {
      entries.emplace_back(size, size, entry != 0 ? entry * (1 + 1e-15) : 1);
      ++size;
    }
    Sparse lower(size, size);
    lower.setFromTriplets(entries.begin(), entries.end());
    return lower;
  }

  std::shared_ptr<Factors> factors_;
  Buffer<double> inverse_pivots_;
  Buffer<double> ordered_;
};

}  // namespace calor::detail
