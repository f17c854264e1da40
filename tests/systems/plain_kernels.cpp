// The kernels under the systems, against their definitions.

#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/kernels/functions/polynomial_roots.hpp>
#include <calor/kernels/functions/quadrature.hpp>

#include <Eigen/SVD>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <functional>
#include <numbers>
#include <vector>

#include "support/checks.hpp"
#include "support/instruction_sets.hpp"

using namespace calor;
using namespace test;

TEST_CASE("the vector loops equal plain ones at every length") {
  Random random{41};
  on_each_instruction_set([&] {
    for (std::size_t size = 0; size < 40; ++size) {
      std::vector<double> x(size);
      std::vector<double> y(size);
      std::vector<std::complex<double>> z(size);
      double dot = 0;
      for (std::size_t i = 0; i < size; ++i) {
        z[i] = {x[i] = random.between(-1, 1), y[i] = random.between(-1, 1)};
        dot += x[i] * y[i];
      }
      CHECK(detail::dot_product(x.data(), y.data(), size) == within(dot, 1e-14));
      std::vector<double> fused = x;
      const double overlap = detail::add_and_dot(fused.data(), 3, y.data(), y.data(), size);
      CHECK(overlap == within(dot + 3 * detail::dot_product(y.data(), y.data(), size), 1e-12));
      std::vector<double> sum = x;
      std::vector<std::complex<double>> product = z;
      detail::add_scaled(sum.data(), 3, y.data(), size);
      detail::add_scaled(product.data(), {2, -5}, z.data(), size);
      detail::run_vectorised<double>(detail::RotationLoop{x.data(), y.data(), 0.6, 0.8, size});
      for (std::size_t i = 0; i < size; ++i) {
        CHECK(sum[i] == within(z[i].real() + 3 * z[i].imag(), 1e-14));
        CHECK(fused[i] == within(sum[i], 1e-14));
        CHECK(product[i] == within(std::complex<double>{3, -5} * z[i], 1e-14));
        CHECK(std::complex{x[i], y[i]} == within(std::complex{0.6, 0.8} * z[i], 1e-15));
      }
    }
  });
}

TEST_CASE("a graded matrix keeps its small singular value and its inverse") {
  // [1, e; 1, 2 e] has the determinant e, and the larger singular value sqrt(2) for a tiny e.
  detail::Matrix matrix{{1, 1e-40}, {1, 2e-40}};
  const auto inverse = detail::inverse_of(matrix);
  REQUIRE(inverse.has_value());
  CHECK((*inverse)(1, 1) == relative(1e40, 1e-15));
  CHECK(detail::orthogonalise_columns(matrix)[1] == relative(1e-40 / std::sqrt(2.0), 1e-15));
}

TEST_CASE("Jacobi's rotations keep small values that Eigen loses") {
  // The product of the singular values is the determinant, which that of the scales gives.
  constexpr Eigen::Index size = 12;
  detail::Matrix graded = detail::Matrix::Constant(size, size, -2.0 / size);
  graded.diagonal().array() += 1;  // a reflection
  detail::Matrix shear = detail::Matrix::Identity(size, size);
  Random random{7};
  double determinant = 1;
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index i = 0; i < j; ++i) shear(i, j) = random.between(-1, 1);
    const double scale = std::pow(0.01, 5 * j % size);
    shear.col(j) *= scale;
    determinant *= scale;
  }
  graded = detail::product(graded, shear);
  const detail::Matrix gram = detail::product(graded.transpose(), graded);
  const auto error = [](const detail::Vector& values, double wanted) {
    return std::abs(values.prod() / wanted - 1);
  };
  const Eigen::JacobiSVD<detail::Matrix, Eigen::NoQRPreconditioner> peer{graded};
  CHECK(error(peer.singularValues(), determinant) > 1e-6);
  CHECK(error(detail::eigensystem_of(gram, false).values.real(), determinant * determinant) > 1e-6);
  CHECK(error(detail::orthogonalise_columns(graded), determinant) < 1e-13);
  CHECK(error(detail::symmetric_modes(gram).rates, determinant * determinant) < 1e-12);
}

TEST_CASE("the QR iteration gives the modes of a ring, which come in pairs") {
  for (const Eigen::Index size : {1, 2, 3, 24}) {
    detail::Matrix ring = 3 * detail::Matrix::Identity(size, size);
    std::vector<double> exact;
    for (Eigen::Index i = 0; i < size; ++i) {
      ring(i, (i + 1) % size) -= 1;
      ring((i + 1) % size, i) -= 1;
      exact.push_back(3 - 2 * std::cos(2 * std::numbers::pi * static_cast<double>(i) /
                                       static_cast<double>(size)));
    }
    std::ranges::sort(exact, std::greater{});
    detail::Matrix vectors = detail::Matrix::Identity(size, size);
    const detail::Vector values = detail::diagonalise(ring, vectors);
    CHECK(largest_difference(values, exact) < 1e-13);
    CHECK((detail::product(vectors * values.asDiagonal(), vectors.transpose()) - ring).norm() <
          1e-13);
  }
}

TEST_CASE("a positive matrix keeps a slow rate that the QR iteration would lose") {
  const detail::Matrix graded{{1e-20, 0, 5e-11}, {0, 2, 1}, {5e-11, 1, 1}};
  detail::Matrix none(0, 3);
  // Its determinant is 5e-21, and that of its fast part is 1.
  CHECK(detail::positive_rates(graded, none, 1e-3)[0] == relative(5e-21, 1e-12));
}

TEST_CASE("a span keeps the digits of small rows, and ends at the rank") {
  const detail::Matrix matrix{{1e-30, 3e-30, 4e-30}, {1, 2, 3}, {2e-15, -1e-15, 1e-15}};
  const auto [basis, shares] = detail::column_span(matrix, 1e-25);
  REQUIRE(basis.cols() == 2);
  const detail::Matrix ratios = detail::product(basis, shares).cwiseQuotient(matrix);
  for (Eigen::Index i = 0; i < ratios.size(); ++i) CHECK(ratios(i) == within(1, 1e-14));
}

TEST_CASE("iterations that cannot converge are errors") {
  check_error([] { return detail::recurrence_roots<3>({1e200, 1, 1}); }, {"did not converge"});
  CHECK(detail::recurrence_roots<3>({3, -3, 1})[0] == within(1, 1e-4));
  check_error([] { return detail::integrate([](double t) { return 1 / t; }, {0, 1}, 0); },
              {"not finite"});
}
