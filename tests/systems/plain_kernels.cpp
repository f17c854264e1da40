// The kernels under the systems, against their definitions.

#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/functions/polynomial_roots.hpp>
#include <calor/kernels/functions/quadrature.hpp>

#include <cmath>
#include <complex>
#include <cstddef>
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
      std::vector<double> sum = x;
      std::vector<std::complex<double>> product = z;
      detail::add_scaled(sum.data(), 3, y.data(), size);
      detail::add_scaled(product.data(), {2, -5}, z.data(), size);
      detail::run_vectorised<double>(detail::RotationLoop{x.data(), y.data(), 0.6, 0.8, size});
      for (std::size_t i = 0; i < size; ++i) {
        CHECK(sum[i] == within(z[i].real() + 3 * z[i].imag(), 1e-14));
        CHECK(product[i] == within(std::complex<double>{3, -5} * z[i], 1e-14));
        CHECK(std::complex{x[i], y[i]} == within(std::complex{0.6, 0.8} * z[i], 1e-15));
      }
    }
  });
}

TEST_CASE("a graded matrix keeps its small singular value and its inverse") {
  // [1, e; 1, 2 e] has the determinant e, and the larger singular value sqrt(2) for a tiny e.
  detail::Matrix matrix{2, 2};
  matrix.values = {1, 1, 1e-40, 2e-40};
  const auto inverse = detail::inverse_of(matrix);
  REQUIRE(inverse.has_value());
  CHECK((*inverse)(1, 1) == relative(1e40, 1e-15));
  CHECK(detail::orthogonalise_columns(matrix)[1] == relative(1e-40 / std::sqrt(2.0), 1e-15));
}

TEST_CASE("iterations that cannot converge are errors") {
  check_error([] { return detail::recurrence_roots<3>({1e200, 1, 1}); }, {"did not converge"});
  CHECK(detail::recurrence_roots<3>({3, -3, 1})[0] == within(1, 1e-4));
  check_error([] { return detail::integrate([](double t) { return 1 / t; }, {0, 1}, 0); },
              {"not finite"});
}
