#pragma once

#include <calor/kernels/links/link_sweep.hpp>

#include <Eigen/SparseCholesky>

#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

namespace calor::detail {

/// Eigen's sparse Cholesky factors of (ground + the links' matrix). `apply` does not allocate.
template <std::size_t Dim>
class SparseFactors {
 public:
  void rebuild(const LinkedBox<double, Dim>& box, const double* ground) {
    const auto size = static_cast<int>(box.cells());
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve((Dim + 1) * box.cells());
    for_each_index(box.shape, [&](const CellIndex<Dim>& cell, std::size_t flat) {
      const auto beside = box.neighbours(cell, flat);
      double diagonal = ground[flat];
      for (std::size_t side = 0; side < 2 * Dim; ++side) {
        const double link = box.links[side / 2][side % 2 == 0 ? beside[side] : flat];
        diagonal += link;
        if (link > 0 && beside[side] < flat)
          entries.emplace_back(static_cast<int>(flat), static_cast<int>(beside[side]), -link);
      }
      // The last digits keep a nearly floating body's pivots positive; the iteration makes up for
      // them.
      entries.emplace_back(static_cast<int>(flat), static_cast<int>(flat), diagonal * (1 + 1e-15));
    });
    Matrix matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    // Copies of a stepper share their factors until one of them needs others.
    if (factors_.use_count() != 1) {
      factors_ = std::make_shared<Factors>();
      factors_->analyzePattern(matrix);
    }
    factors_->factorize(matrix);
    inverse_pivots_ = factors_->vectorD().cwiseInverse();
    ordered_.resize(size);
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
  // Types that depend on Dim are compiled only for the bodies that need them.
  using Scalar = std::conditional_t<(Dim > 0), double, void>;
  using Matrix = Eigen::SparseMatrix<Scalar>;
  using Factors = Eigen::SimplicialLDLT<Matrix>;

  std::shared_ptr<Factors> factors_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> inverse_pivots_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> ordered_;
};

}  // namespace calor::detail
