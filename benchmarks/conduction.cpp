// Uniform boxes: explicit steps against a hand-written loop, and implicit ones against Eigen.

#include <calor/analysis.hpp>
#include <calor/kernels/separable/fast_transform.hpp>
#include <calor/solve.hpp>

#include <benchmark/benchmark.h>
#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "hand_loop.hpp"
#include "held_box.hpp"
#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

/// A round is `steps` steps: single ones, or one call of `advance`.
template <std::size_t Dim>
Sides forward_sides(int cells, int steps, bool advances, int threads) {
  constexpr double step = 0.15;
  const auto model = held_box<Dim>(cells);
  const auto ours = std::make_shared<Stepper<Forward, decltype(held_box<Dim>(1))>>(
      Forward{}, model, TimeStep{step}, initial);
  const auto theirs = std::make_shared<HandLoop<Dim>>(
      static_cast<std::size_t>(cells), weights_for<Dim>(step), wall, initial, threads);
  return {[=] {
            if (advances) return ours->advance(steps);
            for (int i = 0; i < steps; ++i) ours->step();
          },
          [=] {
            for (int i = 0; i < steps; ++i) theirs->step();
          },
          [=] {
            double worst = 0;
            detail::for_each_index(model.grid().shape(), [&](const auto& cell, std::size_t flat) {
              worst = std::max(worst, std::abs(ours->field().data()[flat] - theirs->at(cell)));
            });
            return worst;
          }};
}

/// No method that passes through memory at each step can beat a copy.
Sides copy_sides() {
  const auto box = held_box<3>(size(256, 8));
  const auto ours = std::make_shared<Stepper<Forward, decltype(held_box<3>(1))>>(
      Forward{}, box, TimeStep{0.15}, initial);
  const auto fields = std::make_shared<std::array<detail::Buffer<double>, 2>>();
  fields->fill(detail::Buffer<double>(box.grid().cells(), initial));
  return {[=] { ours->advance(24); },
          [=] {
            for (std::size_t i = 0; i < 24; ++i)
              std::ranges::copy((*fields)[i % 2], (*fields)[1 - i % 2].begin());
          },
          [=] { return std::abs((*fields)[0].back() - initial); }};
}

Sides flag_sides() {
  const int cells = size(256, 20);
  const auto native = std::make_shared<Stepper<Forward, decltype(held_box<3>(1))>>(
      Forward{}, held_box<3>(cells), TimeStep{0.15}, initial);
  const auto corner = std::make_shared<double>();
  return {[corner, plain = plainly_built_advance(cells, size(96, 2))] { *corner = plain(); },
          [=] { native->advance(size(96, 2)); },
          [=] { return std::abs(*corner - native->field()(1, 1, 1)); }};
}

/// In float, and with a short step, the front of subnormal numbers forms within the run.
Sides cold_start_sides() {
  const auto starting_at = [](double start) {
    const auto stepper = std::make_shared<Stepper<Forward, decltype(held_box<2>(1)), float>>(
        Forward{}, held_box<2>(size(4096, 40)), TimeStep{0.05}, start);
    return [=] { stepper->advance(size(96, 2)); };
  };
  return {starting_at(0), starting_at(initial), [] { return 0.0; }};
}

Sides transform_sides() {
  const detail::UniformOperator axis{{static_cast<std::size_t>(size(2048, 16)), 2, 0}, 1};
  const auto fast = std::make_shared<detail::FastTransform<double>>(axis.modes, 64, 1);
  const auto dense = std::make_shared<detail::AxisTransform>(axis.all_modes(), 64, 1);
  const auto arrays = std::make_shared<Eigen::MatrixXd>(
      Eigen::MatrixXd::Random(64 * std::ssize(axis.eigenvalues()), 3));
  return {[=] { fast->to_modes(arrays->data(), arrays->col(1).data()); },
          [=] { dense->to_modes(arrays->data(), arrays->col(2).data()); },
          [=] { return (arrays->col(1) - arrays->col(2)).lpNorm<Eigen::Infinity>(); }};
}

/// Eigen's best here: both triangles in row-major order, which also lets it use threads.
class ConjugateGradientStep {
 public:
  ConjugateGradientStep(int cells, double step) {
    const int count = cells * cells * cells;
    const std::array strides{cells * cells, cells, 1};
    const auto weights = weights_for<3>(step);
    field_.setConstant(count, initial);
    from_walls_.setZero(count);
    matrix_.resize(count, count);
    matrix_.reserve(Eigen::VectorXi::Constant(count, 7));
    for (int cell = 0; cell < count; ++cell) {
      matrix_.insert(cell, cell) = 1 + 2 * (weights[0] + weights[1] + weights[2]);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        for (const int shift : {-1, 1}) {
          const int place = cell / strides[axis] % cells + shift;
          if (place < 0 || place == cells) {
            from_walls_[cell] += weights[axis] * wall;
          } else {
            matrix_.insert(cell, cell + shift * strides[axis]) = -weights[axis];
          }
        }
      }
    }
    matrix_.makeCompressed();
    solver_.setTolerance(1e-10).compute(matrix_);
  }

  void step() { field_ = solver_.solveWithGuess(field_ + from_walls_, field_).eval(); }
  [[nodiscard]] const Eigen::VectorXd& field() const { return field_; }

 private:
  using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  Matrix matrix_;
  // The diagonal is constant, so a diagonal preconditioner would only cost time.
  Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper, Eigen::IdentityPreconditioner>
      solver_;
  Eigen::VectorXd field_;
  Eigen::VectorXd from_walls_;
};

Sides backward_sides() {
  const int cells = size(128, 12);
  constexpr double fourier = 100;
  const auto ours = std::make_shared<Stepper<Backward, decltype(held_box<3>(1))>>(
      Backward{}, held_box<3>(cells), TimeStep{fourier}, initial);
  const auto theirs = std::make_shared<ConjugateGradientStep>(cells, fourier);
  return {[=] { ours->step(); }, [=] { theirs->step(); },
          [=] {
            const Eigen::Map<const Eigen::VectorXd> field{ours->field().data(),
                                                          theirs->field().size()};
            return (field - theirs->field()).lpNorm<Eigen::Infinity>();
          }};
}

/// The slowest case: a long step of a scheme whose growth peaks inside the spectrum.
void report_on_a_billion_cells(benchmark::State& state) {
  const Ends cooled{Convection{0.5, 0.0}, Convection{0.1, 0.0}};
  const Conduction plate{Grid{Axis{1000.0, 1000}, Axis{900.0, 1000}, Axis{20.0, 1000}}, unit,
                         cooled, cooled, cooled};
  for ([[maybe_unused]] auto round : state) {
    benchmark::DoNotOptimize(stability(TrBdf2{}, plate, TimeStep{200.0}));
  }
}

}  // namespace

void add_conduction() {
  const std::string loop = "hand-written loop";
  // The loop's weights miss 1 by a rounding, which over this many steps moves its answer.
  constexpr double drift = 301 * 5000 * wall * detail::epsilon;
  add({"step(), 1000 cells", loop, 301, 1, drift,
       [] { return forward_sides<1>(1000, 5000, false, 1); }});
  for (const int threads : {1, 2}) {
    add({"step(), 256^2", loop, 301, threads, 1e-9,
         [=] { return forward_sides<2>(256, 100, false, threads); }});
    add({"step(), 32^3", loop, 301, threads, 1e-9,
         [=] { return forward_sides<3>(32, 100, false, threads); }});
    for (const int cells : {256, 384}) {
      add({"advance(96), " + std::to_string(cells) + "^3", loop, 5, threads, 1e-9,
           [=] { return forward_sides<3>(size(cells, 40), size(96, 9), true, threads); }});
    }
    add({"advance(96), 4096^2", loop, 5, threads, 1e-9,
         [=] { return forward_sides<2>(size(4096, 600), size(96, 9), true, threads); }});
    add({"backward step, 128^3", "Eigen ConjugateGradient", 3, threads, 1e-5, backward_sides});
  }
  for (const int cells : {16, 24, 32, 48, 64, 96, 128, 192, 256}) {
    const int steps = 24 * std::max(1, 4000000 / (cells * cells * cells));
    add({"sizes, " + std::to_string(cells) + "^3", loop, 7, 1, 1e-8,
         [=] { return forward_sides<3>(size(cells, 8), size(steps, 2), true, 1); }, cells,
         steps * std::pow(cells, 3)});
  }
  add({"advance(24), 256^3", "copying the field 24 times", 7, 1, 0, copy_sides});
  add({"advance(96), 256^3, built with -O2", "itself with -march=native", 5, 1, 1e-9, flag_sides});
  add({"advance(96), 4096^2 in float, from 0", "itself from 20", 7, 1, 0, cold_start_sides});
  add({"1D transforms of 2048 cells, 64 lines", "dense product", 21, 1, 1e-11, transform_sides});
  benchmark::RegisterBenchmark("stability(), 1000^3", report_on_a_billion_cells)
      ->Iterations(size(1000, 1))
      ->Unit(benchmark::kMicrosecond);
}

}  // namespace bench
