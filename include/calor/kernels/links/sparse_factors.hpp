#pragma once

#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/links/sparse_matrix.hpp>

#include <Eigen/SparseCholesky>

#include <concepts>
#include <cstddef>
#include <memory>
#include <vector>

namespace calor::detail {

/// Eigen's sparse Cholesky factors of (ground + the links' matrix). `apply` does not allocate.
class SparseFactors {
 public:
  /// Returns false at a pivot of 0.
  bool rebuild(const LinkedBox<double>& box, const double* ground) {
    std::vector<LowerEntry> entries;
    entries.reserve((box.dimension + 1) * box.cells());
    for_each_index(box.shape, [&](const CellIndex<3>& cell, std::size_t flat) {
      double diagonal = ground[flat];
      box.for_each_link(cell, flat, [&](std::size_t other, double link) {
        diagonal += link;
        if (link > 0 && other < flat)
          entries.push_back({static_cast<int>(flat), static_cast<int>(other), -link});
      });
      // The last digits keep a nearly floating body's pivots positive; the iteration makes up for
      // them. A cell with no diagonal is a void.
      entries.push_back({static_cast<int>(flat), static_cast<int>(flat),
                         diagonal != 0 ? diagonal * (1 + 1e-15) : 1});
    });
    const auto matrix = lower_triangle<Matrix>(entries, box.cells());
    // Copies of a stepper share their factors until one of them needs others.
    if (factors_.use_count() != 1) {
      factors_ = std::make_shared<Factors>();
      factors_->analyzePattern(matrix);
    }
    factors_->factorize(matrix);
    if (factors_->info() != Eigen::Success) return false;
    const auto pivots = factors_->vectorD();
    inverse_pivots_.assign(pivots.data(), pivots.data() + box.cells());
    for (double& pivot : inverse_pivots_) pivot = 1 / pivot;
    ordered_.resize(box.cells());
    return true;
  }

  /// L has a diagonal of ones, which Eigen does not store.
  void apply(const double* residual, double* correction) {
    const int* const order = factors_->permutationP().indices().data();
    const Matrix& lower = factors_->matrixL().nestedExpression();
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
  using Matrix = Eigen::SparseMatrix<double>;
  using Factors = Eigen::SimplicialLDLT<Matrix, Eigen::Lower, DegreeOrdering>;

  std::shared_ptr<Factors> factors_;
  Buffer<double> inverse_pivots_;
  Buffer<double> ordered_;
};

}  // namespace calor::detail
