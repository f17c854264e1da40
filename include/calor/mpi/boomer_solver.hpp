#pragma once

#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/mpi/hypre_scope.hpp>
#include <calor/mpi/subdomain.hpp>

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>

#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace calor::detail {

/// For a body of several blocks, of which every rank holds the whole field: conjugate gradients,
/// with a cycle of hypre's algebraic multigrid, BoomerAMG, whose rows are shared out. Every call is
/// collective.
template <std::size_t Dim>
class BoomerSolver final : public LinkSolver {
 public:
  explicit BoomerSolver(const Subdomain<Dim>& window) : window_{&window} {}

  [[nodiscard]] LinkSolver* clone() const override { return new BoomerSolver{*window_}; }
  void note(Change change) override { is_stale_ = is_stale_ || change >= Change::step; }

  SolveOutcome solve(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x,
                     Accuracy wanted) override {
    constexpr std::size_t most_iterations = 1000;
    window_->team().check();
    const HypreScope scope;
    if (std::exchange(is_stale_, false)) set_up(matrix);
    return iteration_.solve(
        matrix, [&](const double* left, double* correction) { cycle(left, correction); }, residual,
        x, wanted, most_iterations);
  }

 private:
  [[nodiscard]] MPI_Comm communicator() const { return window_->team().communicator(); }

  template <class Object, class Owner, class Get>
  static Object object_of(const Handle<Owner>& owner, const Get& get) {
    void* object = nullptr;
    get(owner.get(), &object);
    return static_cast<Object>(object);
  }

  /// Each rank gets as many of the solid cells.
  void share_rows(const Buffer<double>& diagonal, std::vector<HYPRE_BigInt>& row_of) {
    cells_.clear();
    for (std::size_t cell = 0; cell < diagonal.size(); ++cell) {
      row_of[cell] = static_cast<HYPRE_BigInt>(cells_.size());
      if (diagonal[cell] > 0) cells_.push_back(cell);
    }
    const std::size_t ranks = window_->team().size();
    starts_.clear();
    counts_.clear();
    for (std::size_t rank = 0; rank < ranks; ++rank) {
      const auto [begin, end] = share_of(cells_.size(), rank, ranks);
      starts_.push_back(static_cast<int>(begin));
      counts_.push_back(static_cast<int>(end - begin));
    }
    rows_.resize(static_cast<std::size_t>(counts_[window_->team().rank()]));
    std::iota(rows_.begin(), rows_.end(), starts_[window_->team().rank()]);
    values_.resize(cells_.size());
  }

  void set_up(const LinkMatrix& matrix) {
    Buffer<double> diagonal = matrix.links.sums();
    for (std::size_t cell = 0; cell < diagonal.size(); ++cell)
      diagonal[cell] += matrix.ground[cell];
    std::vector<HYPRE_BigInt> row_of(diagonal.size());
    share_rows(diagonal, row_of);
    const HYPRE_BigInt first = starts_[window_->team().rank()];
    const HYPRE_BigInt last = first + counts_[window_->team().rank()] - 1;

    multigrid_ = {};
    HYPRE_IJMatrix entries{};
    HYPRE_IJMatrixCreate(communicator(), first, last, first, last, &entries);
    matrix_ = {entries, [](HYPRE_IJMatrix& owned) { HYPRE_IJMatrixDestroy(owned); }};
    HYPRE_IJMatrixSetObjectType(entries, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(entries);
    const auto add = [&](std::size_t cell, std::size_t other, double value) {
      HYPRE_Int one = 1;
      if (row_of[cell] >= first && row_of[cell] <= last)
        HYPRE_IJMatrixAddToValues(entries, 1, &one, &row_of[cell], &row_of[other], &value);
    };
    for (const std::size_t cell : cells_) add(cell, cell, diagonal[cell]);
    matrix.links.for_each_side([&](std::size_t cell, std::size_t other, double strength) {
      if (strength > 0) add(cell, other, -strength);
    });
    HYPRE_IJMatrixAssemble(entries);

    for (Handle<HYPRE_IJVector>* handle : {&load_, &solution_}) {
      HYPRE_IJVector vector{};
      HYPRE_IJVectorCreate(communicator(), first, last, &vector);
      *handle = {vector, [](HYPRE_IJVector& owned) { HYPRE_IJVectorDestroy(owned); }};
      HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(vector);
      HYPRE_IJVectorAssemble(vector);
    }
    HYPRE_Solver solver{};
    HYPRE_BoomerAMGCreate(&solver);
    multigrid_ = {solver, [](HYPRE_Solver& owned) { HYPRE_BoomerAMGDestroy(owned); }};
    HYPRE_BoomerAMGSetMaxIter(solver, 1);
    HYPRE_BoomerAMGSetTol(solver, 0);
    call(HYPRE_BoomerAMGSetup);
  }

  template <class Step>
  void call(const Step& step) const {
    step(multigrid_.get(), object_of<HYPRE_ParCSRMatrix>(matrix_, HYPRE_IJMatrixGetObject),
         object_of<HYPRE_ParVector>(load_, HYPRE_IJVectorGetObject),
         object_of<HYPRE_ParVector>(solution_, HYPRE_IJVectorGetObject));
  }

  void cycle(const double* residual, double* correction) {
    const std::size_t rank = window_->team().rank();
    double* const own = values_.data() + starts_[rank];
    for (std::size_t i = 0; i < rows_.size(); ++i)
      own[i] = residual[cells_[static_cast<std::size_t>(rows_[i])]];
    HYPRE_IJVectorSetValues(load_.get(), counts_[rank], rows_.data(), own);
    HYPRE_ParVectorSetConstantValues(object_of<HYPRE_ParVector>(solution_, HYPRE_IJVectorGetObject),
                                     0);
    call(HYPRE_BoomerAMGSolve);
    HYPRE_IJVectorGetValues(solution_.get(), counts_[rank], rows_.data(), own);
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, values_.data(), counts_.data(), starts_.data(),
                   MPI_DOUBLE, communicator());
    for (std::size_t row = 0; row < cells_.size(); ++row) correction[cells_[row]] = values_[row];
  }

  const Subdomain<Dim>* window_;
  std::vector<std::size_t> cells_;  // by row
  std::vector<int> starts_;         // of each rank's rows
  std::vector<int> counts_;
  std::vector<HYPRE_BigInt> rows_;  // this rank's
  std::vector<double> values_;
  bool is_stale_ = true;
  ConjugateGradients iteration_;
  Handle<HYPRE_IJMatrix> matrix_;
  Handle<HYPRE_IJVector> load_;
  Handle<HYPRE_IJVector> solution_;
  Handle<HYPRE_Solver> multigrid_;
};

}  // namespace calor::detail
