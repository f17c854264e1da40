#pragma once

#include <calor/kernels/links/link_sweep.hpp>

#include <Eigen/SparseCholesky>

#include <concepts>
#include <cstddef>
#include <memory>
#include <type_traits>

namespace calor::detail {

/// Eigen's sparse Cholesky factors of (ground + the links' matrix). `apply` does not allocate.
template <std::same_as<double> Scalar>
class SparseFactors {
 public:
  /// Returns false at a pivot of 0.
  bool rebuild(const LinkedBox<double>& box, const double* ground) {
    const auto size = static_cast<int>(box.cells());
    Buffer<Eigen::Triplet<Scalar>> entries;
    entries.reserve((box.dimension + 1) * box.cells());
    for_each_index(box.shape, [&](const CellIndex<3>& cell, std::size_t flat) {
      double diagonal = ground[flat];
      box.for_each_link(cell, flat, [&](std::size_t other, double link) {
        diagonal += link;
        if (link > 0 && other < flat)
          entries.emplace_back(static_cast<int>(flat), static_cast<int>(other), -link);
      });
      // The last digits keep a nearly floating body's pivots positive; the iteration makes up for
      // them. A cell with no diagonal is a void.
      entries.emplace_back(static_cast<int>(flat), static_cast<int>(flat),
                           diagonal != 0 ? diagonal * (1 + 1e-15) : 1);
    });
    Matrix matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    // Copies of a stepper share their factors until one of them needs others.
    if (factors_.use_count() != 1) {
      factors_ = std::make_shared<Factors>();
      factors_->analyzePattern(matrix);
    }
    factors_->factorize(matrix);
    if (factors_->info() != Eigen::Success) return false;
    inverse_pivots_ = factors_->vectorD().cwiseInverse();
    ordered_.resize(size);
    return true;
  }

  void apply(const double* residual, double* correction) {
    const auto& order = factors_->permutationP().indices();
    for (Eigen::Index i = 0; i < ordered_.size(); ++i) ordered_[order[i]] = residual[i];
    factors_->matrixL().solveInPlace(ordered_);
    ordered_.array() *= inverse_pivots_.array();
    factors_->matrixU().solveInPlace(ordered_);
    for (Eigen::Index i = 0; i < ordered_.size(); ++i) correction[i] = ordered_[order[i]];
  }

 private:
  using Matrix = Eigen::SparseMatrix<Scalar>;
  using Factors = Eigen::SimplicialLDLT<Matrix>;

  std::shared_ptr<Factors> factors_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> inverse_pivots_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> ordered_;
};

}  // namespace calor::detail
