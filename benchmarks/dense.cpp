// The dense routines that calor keeps, against Eigen's. It is meant for plain -O2, with no -march.

#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>

#include <Eigen/LU>
#include <Eigen/SVD>

#include <cstdio>
#include <functional>
#include <vector>

#include "timing.hpp"

namespace {

using namespace calor::detail;

/// Prints the median ratio of alternating rounds.
void race(const char* work, const std::function<void()>& ours, const std::function<void()>& peer) {
  std::vector<double> ratios(41);
  for (double& ratio : ratios) ratio = bench::seconds_of(peer) / bench::seconds_of(ours);
  std::printf("| %s | %.2g |\n", work, bench::quantile(ratios, 0.5));
}

}  // namespace

int main() {
  constexpr Index size = 100;
  const Matrix real = Matrix::Random(size, size);
  ComplexMatrix complex = ComplexMatrix::Random(size, size);
  const ComplexVector vector = ComplexVector::Random(size);
  Matrix result;
  ComplexVector sum = vector;
  const auto own_lu = [&] { PivotedLu{complex}.solve(sum.data()); };
  const auto eigen_lu = [&] { sum = Eigen::PartialPivLU<ComplexMatrix>{complex}.solve(vector); };

  std::puts("| work, 100 by 100 | times as fast as Eigen |\n|---|---|");
  race("product", [&] { result = product(real, real); }, [&] { result = real * real; });
  race("complex LU", own_lu, eigen_lu);
  complex.bottomLeftCorner(size - 1, size - 1).triangularView<Eigen::StrictlyLower>().setZero();
  race("complex LU of a Hessenberg matrix", own_lu, eigen_lu);
  race(
      "SVD",
      [&] {
        result = real;
        orthogonalise_columns(result);
      },
      [&] {
        using Peer = Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner>;
        result = Peer{real, Eigen::ComputeFullU}.matrixU();
      });
}
