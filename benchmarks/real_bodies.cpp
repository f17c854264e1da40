// A steady block of two materials, 10^4 apart, against Eigen's conjugate gradients.

#include <calor/solve.hpp>

#include <benchmark/benchmark.h>
#include <Eigen/IterativeLinearSolvers>

#include <array>
#include <cmath>
#include <memory>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

/// Fifty-odd separate blocks of the good conductor, on no power of two, in the poor one.
Material mixed(Point<3> p) {
  const auto inside = [](double x) { return x - std::floor(x) > 0.35; };
  return {inside(3.7 * p[0]) && inside(4.3 * p[1]) && inside(2.9 * p[2]) ? 1e4 : 1, 1, 1};
}

auto mixed_block(int cells) {
  const Axis side{1.0, cells};
  const Ends closed{Insulated{}, Insulated{}};
  return Conduction{Grid{side, side, side}, [](Point<3> p) { return mixed(p); },
                    Ends{Temperature{1}, Temperature{0}}, closed, closed};
}

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

template <class Preconditioner>
Eigen::VectorXd by_eigen(int cells) {
  const int count = cells * cells * cells;
  const std::array strides{cells * cells, cells, 1};
  Eigen::VectorXd conductivity(count);
  const auto place_of = [&](int cell, std::size_t axis) { return cell / strides[axis] % cells; };
  for (int cell = 0; cell < count; ++cell) {
    conductivity[cell] =
        mixed({(place_of(cell, 0) + 0.5) / cells, (place_of(cell, 1) + 0.5) / cells,
               (place_of(cell, 2) + 0.5) / cells})
            .conductivity;
  }
  Matrix matrix(count, count);
  matrix.reserve(Eigen::VectorXi::Constant(count, 7));
  Eigen::VectorXd load = Eigen::VectorXd::Zero(count);
  for (int cell = 0; cell < count; ++cell) {
    double diagonal = 0;
    for (std::size_t side = 0; side < 6; ++side) {
      const int shift = side % 2 == 0 ? -1 : 1;
      if (const int place = place_of(cell, side / 2) + shift; place >= 0 && place < cells) {
        const int other = cell + shift * strides[side / 2];
        diagonal -= matrix.insert(cell, other) =
            -2 / (1 / conductivity[cell] + 1 / conductivity[other]);
      } else if (side < 2) {
        diagonal += 2 * conductivity[cell];
        if (side == 0) load[cell] = 2 * conductivity[cell];
      }
    }
    matrix.insert(cell, cell) = diagonal;
  }
  matrix.makeCompressed();
  Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper, Preconditioner> solver;
  return solver.setTolerance(1e-8).compute(matrix).solve(load);
}

template <class Preconditioner>
Sides steady_sides() {
  const int cells = size(128, 16);
  const auto fields = std::make_shared<std::array<Eigen::VectorXd, 2>>();
  return {[=] {
            const auto settled = steady_state(mixed_block(cells));
            (*fields)[0] = Eigen::Map<const Eigen::VectorXd>{settled.field().data(),
                                                             Eigen::Index{cells} * cells * cells};
          },
          [=] { (*fields)[1] = by_eigen<Preconditioner>(cells); },
          [=] { return ((*fields)[0] - (*fields)[1]).template lpNorm<Eigen::Infinity>(); }};
}

Sides growth_sides() {
  const auto solving = [](int cells) {
    return [=] { benchmark::DoNotOptimize(steady_state(mixed_block(cells)).field()(0, 0, 0)); };
  };
  return {solving(size(64, 8)), solving(size(128, 16)), [] { return 0.0; }};
}

void explicit_steps(benchmark::State& state) {
  const auto block = mixed_block(size(128, 8));
  Stepper stepper{Forward{}, block, TimeStep{1e-10}, 0.5};
  for ([[maybe_unused]] auto round : state) stepper.step();
  state.SetItemsProcessed(state.iterations() * static_cast<long>(block.grid().cells()));
}

}  // namespace

void add_real_bodies() {
  using Cholesky = Eigen::IncompleteCholesky<double, Eigen::Lower, Eigen::NaturalOrdering<int>>;
  add({"steady mixed block, 128^3", "Eigen CG, diagonal", 1, 1, 1e-5,
       steady_sides<Eigen::DiagonalPreconditioner<double>>});
  add({"steady mixed block, 128^3", "Eigen CG, incomplete Cholesky", 1, 1, 1e-5,
       steady_sides<Cholesky>});
  add({"steady mixed block, 64^3", "itself on 128^3", 3, 1, 0, growth_sides});
  benchmark::RegisterBenchmark("forward step, mixed 128^3", explicit_steps)
      ->Iterations(size(50, 1))
      ->UseRealTime();
}

}  // namespace bench
