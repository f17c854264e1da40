#include <calor/kernels/dense/matrix_product.hpp>
#include <calor/kernels/functions/polynomial_roots.hpp>
#include <calor/kernels/ladder/line_solver.hpp>
#include <calor/kernels/ladder/uniform_operator.hpp>
#include <calor/kernels/separable/fast_transform.hpp>
#include <calor/kernels/separable/separable_solver.hpp>

#include <Eigen/Core>

#include <vector>

#include "support/checks.hpp"
#include "support/instruction_sets.hpp"

using namespace calor;
using namespace test;

namespace {

detail::UniformModes random_modes(Random& random, std::size_t most) {
  const auto leak = [&] {
    const std::array choices{0.0, 1.0, 2.0, random.log_between(1e-9, 2),
                             2 - random.log_between(1e-12, 1)};
    return choices[random.count(0, 4)];
  };
  return {random.count(1, most), leak(), leak(), random.count(0, 3) == 0};
}

/// The second difference at one cell of a line whose cells lie `stride` apart.
double second_difference(const detail::UniformModes& axis, const double* line, std::size_t stride,
                         std::size_t cell) {
  const double own = line[cell * stride];
  double before = line[(cell + axis.size - 1) % axis.size * stride];
  double after = line[(cell + 1) % axis.size * stride];
  if (!axis.periodic && cell == 0) before = (1 - axis.low_leak) * own;
  if (!axis.periodic && cell + 1 == axis.size) after = (1 - axis.high_leak) * own;
  return 2 * own - before - after;
}

}  // namespace

TEST_CASE("the closed-form modes are orthonormal eigenvectors, in rising order") {
  Random random{3};
  for (int trial = 0; trial < 300; ++trial) {
    const auto modes = random_modes(random, 12);
    CAPTURE(trial);
    const auto size = static_cast<Eigen::Index>(modes.size);
    Eigen::MatrixXd vectors(size, size);
    double residual = 0;
    for (std::size_t mode = 0; mode < modes.size; ++mode) {
      double* entries = vectors.col(static_cast<Eigen::Index>(mode)).data();
      modes.eigenvector(mode, entries);
      const double value = modes.eigenvalue(mode);
      for (std::size_t cell = 0; cell < modes.size; ++cell) {
        residual += std::abs(second_difference(modes, entries, 1, cell) - value * entries[cell]);
      }
      CHECK(modes.count_below(value * (1 - 1e-7)) <= mode);
      CHECK(modes.count_below(value * (1 + 1e-7) + 1e-30) > mode);
    }
    CHECK(residual < 1e-13);
    CHECK((vectors.transpose() * vectors - Eigen::MatrixXd::Identity(size, size)).norm() < 1e-13);
  }
}

TEST_CASE("a weakly tied body's slowest rate keeps its relative accuracy") {
  // To first order in the leak the mode is uniform, so its rate is the leak over the cell count.
  CHECK(detail::UniformModes{1000, 1e-18, 0}.eigenvalue(0) == relative(1e-21, 1e-14));
}

TEST_CASE("the matrix product matches Eigen's on odd sizes") {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  on_each_instruction_set([] {
    Random random{4};
    for (int trial = 0; trial < 40; ++trial) {
      const std::size_t rows = random.count(1, 20);
      const std::size_t inner = random.count(1, trial % 8 == 0 ? 600 : 20);
      const std::size_t columns = random.count(1, 20);
      const auto filled = [&](std::size_t height, std::size_t width) {
        Matrix matrix(height, width);
        for (double& entry : matrix.reshaped()) entry = random.between(-1, 1);
        return matrix;
      };
      const Matrix left = filled(rows, inner);
      const Matrix right = filled(inner, columns);
      Matrix out = filled(rows, columns);
      detail::run_vectorised<double>(detail::MatrixProduct{{left.data(), inner},
                                                           {right.data(), columns},
                                                           {out.data(), columns},
                                                           rows,
                                                           inner,
                                                           columns});
      CHECK(largest_difference(out, Matrix{left.lazyProduct(right)}) < 1e-12);
    }
  });
}

TEST_CASE("the separable solve undoes the plain operator") {
  on_each_instruction_set([] {
    Random random{5};
    for (int trial = 0; trial < 150; ++trial) {
      CAPTURE(trial);
      std::vector<detail::UniformOperator> axes(random.count(1, 3));
      std::size_t cells = 1;
      for (auto& axis : axes) {
        axis = {random_modes(random, trial % 50 == 0 ? 40 : 11), random.log_between(0.1, 10)};
        cells *= axis.size();
      }
      std::vector<double> wanted(cells);
      for (double& value : wanted) value = random.between(-1, 1);
      detail::SeparableSolver solver{axes};
      for (const double shift : {0.5, 20.0}) {
        std::vector<double> values(cells);
        for (std::size_t flat = 0; flat < cells; ++flat) {
          values[flat] = shift * wanted[flat];
          std::size_t stride = cells;
          for (const auto& axis : axes) {
            stride /= axis.size();
            const std::size_t cell = flat / stride % axis.size();
            values[flat] +=
                axis.scale *
                second_difference(axis.modes, &wanted[flat - cell * stride], stride, cell);
          }
        }
        solver.solve(shift, values.data());
        CHECK(largest_difference(values, wanted) < 1e-13);
      }
    }
  });
}

TEST_CASE("the roots of a recurrence come by falling modulus") {
  // (z + 2)(z - 0.5)(z^2 + 1) = z^4 + 1.5 z^3 + 1.5 z - 1
  const auto roots = detail::recurrence_roots<4>({-1.5, 0, -1.5, 1});
  CHECK(roots[0] == within(-2, 1e-14));
  CHECK(roots[1] * roots[2] == within(1, 1e-14));
  CHECK(roots[1] + roots[2] == within(0, 1e-14));
  CHECK(roots[3] == within(0.5, 1e-14));
  CHECK(detail::recurrence_roots<2>({1e9, -1})[1] == relative(1e-9, 1e-15));
}

TEST_CASE("the solve from both ends matches the one from one end") {
  on_each_instruction_set([] {
    Random random{20};
    for (int trial = 0; trial < 40; ++trial) {
      std::array axes{detail::UniformOperator{random_modes(random, 9), 3}};
      axes[0].modes.periodic = false;
      std::vector<double> twisted(axes[0].size());
      for (double& value : twisted) value = random.between(-1, 1);
      std::vector<double> plain = twisted;
      detail::LineSolver{axes[0].ladder()}.solve(0.7, twisted.data());
      detail::SeparableSolver{axes}.solve(0.7, plain.data());
      CHECK(largest_difference(twisted, plain) < 1e-14);
    }
  });
}

TEST_CASE("the fast sine and cosine transforms match the dense ones") {
  Random random{21};
  for (int trial = 0; trial < 54; ++trial) {
    const int low = trial % 3;
    const int high = trial / 3 % 3;
    const detail::UniformOperator axis{{random.count(1, 12), 1.0 * low, 1.0 * high}, 1};
    REQUIRE(detail::FastTransform<double>::applies_to(axis.modes));
    detail::FastTransform<double> fast{axis.modes, 2, 3};
    const detail::AxisTransform dense{axis.all_modes(), 2, 3};
    std::vector<double> in(6 * axis.size());
    for (double& value : in) value = random.between(-1, 1);
    std::vector<double> first = in;
    std::vector<double> second = in;
    fast.to_modes(in.data(), first.data());
    dense.to_modes(in.data(), second.data());
    CHECK(largest_difference(first, second) < 1e-13);
    fast.to_cells(second.data(), first.data());
    CHECK(largest_difference(first, in) < 1e-13);
  }
}
