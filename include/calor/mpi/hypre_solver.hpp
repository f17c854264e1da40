#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/interval.hpp>
#include <calor/kernels/links/link_matrix.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/mpi/handles.hpp>
#include <calor/mpi/hypre_scope.hpp>
#include <calor/mpi/subdomain.hpp>

#include <HYPRE_struct_ls.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <vector>

namespace calor::detail {

/// The counterpart of `PreconditionedSolver` across ranks: hypre's conjugate gradients,
/// preconditioned by a cycle of its structured multigrid, PFMG. Every call is collective.
///
/// hypre's first axis is the contiguous one, so it is given the axes in reverse.
template <std::size_t Dim>
class HypreSolver final : public LinkSolver {
 public:
  explicit HypreSolver(const Subdomain<Dim>& window) : window_{&window} {
    const std::size_t cells = count_of(window.split().whole);
    if (cells > std::numeric_limits<HYPRE_BigInt>::max() ||
        window.split().load(2) * 8 > std::numeric_limits<HYPRE_Int>::max()) {
      fail("this hypre cannot count ", cells, " cells on ", window.team().size(),
           " ranks; use more ranks, or a hypre that was built with --enable-bigint");
    }
    values_.resize(count_of(window.block().shape));
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      low_[Dim - 1 - axis] = static_cast<HYPRE_Int>(window.block().first[axis]);
      high_[Dim - 1 - axis] =
          static_cast<HYPRE_Int>(window.block().first[axis] + window.block().shape[axis] - 1);
    }
  }

  [[nodiscard]] LinkSolver* clone() const override { return new HypreSolver{*window_}; }

  void note(Change change) override { is_stale_ = is_stale_ || change != Change::none; }

  /// In the rank's own cells.
  SolveOutcome solve(const LinkMatrix& matrix, Buffer<double>& load, Buffer<double>& x,
                     Accuracy wanted) override {
    double largest = 0;
    bool has_moved = ground_.empty();
    double least_ground = 0;
    ground_.resize(values_.size());
    for_each_value([&](std::size_t value, std::size_t flat) {
      largest =
          std::max(largest, magnitude(require_finite(load[flat], "the heat flow into a cell")));
      has_moved = has_moved || ground_[value] != matrix.ground[flat];
      ground_[value] = matrix.ground[flat];
      least_ground = std::min(least_ground, ground_[value]);
    });
    is_stale_ = is_stale_ || has_moved;
    const auto [scale, stale, rising] = window_->team().template reduce<3>(
        {largest, is_stale_ ? 1.0 : 0.0, -least_ground}, MPI_MAX);
    const bool may_be_indefinite = rising > 0;
    std::ranges::fill(x, 0.0);
    if (scale < least_right_side) return {};
    const HypreScope scope;
    if (stale > 0) set_up(matrix.links.box());
    // Scaled, so that hypre's squares neither overflow nor underflow.
    for_each_value(
        [&, by = scale](std::size_t value, std::size_t flat) { values_[value] = load[flat] / by; });
    SolveOutcome outcome = iterate({wanted.relative, wanted.absolute / scale},
                                   may_be_indefinite ? most_if_indefinite : most_iterations);
    for_each_value(
        [&, by = scale](std::size_t value, std::size_t flat) { x[flat] = by * values_[value]; });
    double energy = 0;
    for_each_value([&, by = scale](std::size_t value, std::size_t flat) {
      energy += values_[value] * (load[flat] / by);
    });
    outcome.size = scale * std::sqrt(std::abs(window_->window().sum(energy)));
    outcome.is_indefinite = may_be_indefinite && !outcome.converged;
    if (!may_be_indefinite && outcome.converged)
      outcome.converged = close_balance(matrix.ground, load, x, wanted.goal_from(outcome.size));
    return outcome;
  }

 private:
  static constexpr HYPRE_Int axes = Dim;
  static constexpr HYPRE_Int most_iterations = 5000;
  /// With a negative ground, a solve that takes more has met a direction that is not positive.
  static constexpr HYPRE_Int most_if_indefinite = 300;

  [[nodiscard]] MPI_Comm communicator() const { return window_->team().communicator(); }

  /// Calls `visit(number in values_, flat index)` for each of the rank's own cells.
  template <class Visit>
  void for_each_value(const Visit& visit) const {
    std::size_t next = 0;
    window_->window().for_each_own([&](std::size_t flat) { visit(next++, flat); });
  }

  void describe_grid() {
    HYPRE_StructGrid grid{};
    HYPRE_StructGridCreate(communicator(), axes, &grid);
    grid_ = {grid, [](HYPRE_StructGrid& owned) { HYPRE_StructGridDestroy(owned); }};
    HYPRE_StructGridSetExtents(grid, low_.data(), high_.data());
    std::array<HYPRE_Int, 3> periods{};
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const std::size_t cells = window_->split().whole[axis];
      if (window_->split().periodic[axis] && cells > 1)
        periods[Dim - 1 - axis] = static_cast<HYPRE_Int>(cells);
    }
    HYPRE_StructGridSetPeriodic(grid, periods.data());
    HYPRE_StructGridAssemble(grid);

    // The matrix is symmetric, so it holds each cell's links to the cells before it, and then the
    // diagonal.
    HYPRE_StructStencil stencil{};
    HYPRE_StructStencilCreate(axes, axes + 1, &stencil);
    stencil_ = {stencil, [](HYPRE_StructStencil& owned) { HYPRE_StructStencilDestroy(owned); }};
    for (std::size_t entry = 0; entry <= Dim; ++entry) {
      std::array<HYPRE_Int, 3> offset{};
      if (entry < Dim) offset[Dim - 1 - entry] = -1;
      HYPRE_StructStencilSetElement(stencil, static_cast<HYPRE_Int>(entry), offset.data());
    }
    for (Handle<HYPRE_StructVector>* handle : {&load_, &solution_}) {
      HYPRE_StructVector vector{};
      HYPRE_StructVectorCreate(communicator(), grid, &vector);
      *handle = {vector, [](HYPRE_StructVector& owned) { HYPRE_StructVectorDestroy(owned); }};
      HYPRE_StructVectorInitialize(vector);
      HYPRE_StructVectorAssemble(vector);
    }
  }

  void fill_matrix(const LinkedBox<double>& box) {
    HYPRE_StructMatrix matrix{};
    HYPRE_StructMatrixCreate(communicator(), grid_.get(), stencil_.get(), &matrix);
    matrix_ = {matrix, [](HYPRE_StructMatrix& owned) { HYPRE_StructMatrixDestroy(owned); }};
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    // A void has no equation. It gets a diagonal like the weakest there is, and so stays at 0.
    double weakest = unbounded;
    is_void_.clear();
    for_each_value([&](std::size_t value, std::size_t flat) {
      const double diagonal = ground_[value] + box.link_sum(index_at(box.shape, flat), flat);
      is_void_.push_back(diagonal == 0);
      if (diagonal > 0) weakest = std::min(weakest, diagonal);
    });
    weakest = -window_->team().largest(-weakest);
    for (std::size_t entry = 0; entry <= Dim; ++entry) {
      std::size_t value = 0;
      for_each_in_block(window_->window().own, [&](const CellIndex<3>& place) {
        const std::size_t flat = flat_index(box.shape, place);
        values_[value] = entry < Dim ? -box.links[entry][box.neighbours(place, flat)[2 * entry]]
                                     : ground_[value] + box.link_sum(place, flat);
        if (entry == Dim && is_void_[value]) values_[value] = weakest;
        ++value;
      });
      auto number = static_cast<HYPRE_Int>(entry);
      HYPRE_StructMatrixSetBoxValues(matrix, low_.data(), high_.data(), 1, &number, values_.data());
    }
    HYPRE_StructMatrixAssemble(matrix);
  }

  void set_up(const LinkedBox<double>& box) {
    if (grid_.get() == nullptr) describe_grid();
    iteration_ = {};
    multigrid_ = {};
    matrix_ = {};
    fill_matrix(box);
    HYPRE_StructSolver solver{};
    HYPRE_StructPFMGCreate(communicator(), &solver);
    multigrid_ = {solver, [](HYPRE_StructSolver& owned) { HYPRE_StructPFMGDestroy(owned); }};
    HYPRE_StructPFMGSetMaxIter(solver, 1);
    HYPRE_StructPFMGSetTol(solver, 0);
    HYPRE_StructPFMGSetZeroGuess(solver);
    // The default cycle is not positive definite where conductivities jump, and breaks the
    // iteration. This one is: 7-point coarse grids, and weighted Jacobi sweeps on each.
    HYPRE_StructPFMGSetRAPType(solver, 1);
    HYPRE_StructPFMGSetRelaxType(solver, 1);
    HYPRE_StructPFMGSetSkipRelax(solver, 0);
    HYPRE_StructPCGCreate(communicator(), &solver);
    iteration_ = {solver, [](HYPRE_StructSolver& owned) { HYPRE_StructPCGDestroy(owned); }};

    HYPRE_StructPCGSetPrecond(solver, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup,
                              multigrid_.get());
    HYPRE_StructPCGSetup(solver, matrix_.get(), load_.get(), solution_.get());
    is_stale_ = false;
  }

  /// Replaces the load in `values_` by the solution.
  SolveOutcome iterate(Accuracy wanted, HYPRE_Int most) {
    HYPRE_StructPCGSetMaxIter(iteration_.get(), most);
    HYPRE_StructVectorSetBoxValues(load_.get(), low_.data(), high_.data(), values_.data());
    HYPRE_StructVectorSetConstantValues(solution_.get(), 0);
    HYPRE_StructPCGSetTol(iteration_.get(), wanted.relative);
    // hypre squares it.
    HYPRE_StructPCGSetAbsoluteTol(iteration_.get(), std::min(wanted.absolute, 1e100));
    const HypreScope scope;
    HYPRE_StructPCGSolve(iteration_.get(), matrix_.get(), load_.get(), solution_.get());
    HYPRE_Int iterations = 0;
    HYPRE_Real error = 0;
    HYPRE_StructPCGGetNumIterations(iteration_.get(), &iterations);
    HYPRE_StructPCGGetFinalRelativeResidualNorm(iteration_.get(), &error);
    const bool has_failed = scope.has_new_error() || !is_finite(error) || iterations >= most;
    HYPRE_StructVectorGetBoxValues(solution_.get(), low_.data(), high_.data(), values_.data());
    return {static_cast<std::size_t>(iterations), error,
            window_->team().largest(has_failed ? 1 : 0) == 0};
  }

  /// The links' flows cancel, so all the load must reach the ground. Adding a constant makes that
  /// hold to rounding. A large one shows that the ground was lost in the rounding of the diagonal,
  /// which hypre cannot notice, unless it is within the `goal` in the energy norm.
  bool close_balance(const double* ground, const Buffer<double>& load, Buffer<double>& x,
                     double goal) const {
    AccurateSum excess;
    double grip = 0;
    double largest = 0;
    for_each_value([&](std::size_t, std::size_t flat) {
      excess.add(load[flat] - ground[flat] * x[flat]);
      grip += ground[flat];
      largest = std::max(largest, magnitude(x[flat]));
    });
    const auto sums = window_->team().template reduce<2>({excess.value(), grip}, MPI_SUM);
    const double rise = sums[0] / sums[1];
    const double error = magnitude(rise) / window_->team().largest(largest);
    for_each_value([&](std::size_t value, std::size_t flat) {
      x[flat] = is_void_[value] ? 0 : x[flat] + rise;
    });
    return is_finite(error) && (error <= 1e-4 || magnitude(rise) * std::sqrt(sums[1]) <= 10 * goal);
  }

  const Subdomain<Dim>* window_;
  std::array<HYPRE_Int, 3> low_{};
  std::array<HYPRE_Int, 3> high_{};
  std::vector<double> values_;
  std::vector<double> ground_;  // that the matrix was built with
  std::vector<bool> is_void_;
  bool is_stale_ = true;
  Handle<HYPRE_StructGrid> grid_;
  Handle<HYPRE_StructStencil> stencil_;
  Handle<HYPRE_StructVector> load_;
  Handle<HYPRE_StructVector> solution_;
  Handle<HYPRE_StructMatrix> matrix_;
  Handle<HYPRE_StructSolver> multigrid_;
  Handle<HYPRE_StructSolver> iteration_;
};

}  // namespace calor::detail
