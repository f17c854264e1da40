#pragma once

#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/mpi/hypre_scope.hpp>
#include <calor/mpi/subdomain.hpp>

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>

#include <cstddef>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

namespace calor::detail {

/// For a body of several blocks: conjugate gradients, with a cycle of hypre's algebraic multigrid,
/// BoomerAMG. Every call is collective.
template <std::size_t Dim>
class BoomerSolver final : public LinkSolver {
 public:
  explicit BoomerSolver(const Subdomain<Dim>& window)
      : window_{&window}, share_{{window.block_share()->own_marks.size(), 1, 1}} {
    share_.ranks = &window;
    share_.own_marks = window.block_share()->own_marks.data();
  }

  [[nodiscard]] LinkSolver* clone() const override { return new BoomerSolver{*window_}; }
  void note(Change change) override { is_stale_ = is_stale_ || change >= Change::step; }

  SolveOutcome solve(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x,
                     Accuracy wanted) override {
    constexpr std::size_t most_iterations = 1000;
    const HypreScope scope;
    if (share_.any(std::exchange(is_stale_, false))) set_up(matrix);
    share_.clear_copies(residual.data());
    const SolveOutcome outcome = iteration_.solve(
        matrix, [&](const double* left, double* correction) { cycle(left, correction); }, residual,
        x, wanted, most_iterations, share_);
    share_.clear_copies(x.data());
    return outcome;
  }

 private:
  [[nodiscard]] MPI_Comm communicator() const { return window_->team().communicator(); }

  template <class Object, class Owner, class Get>
  static Object object_of(const Handle<Owner>& owner, const Get& get) {
    void* object = nullptr;
    get(owner.get(), &object);
    return static_cast<Object>(object);
  }

  /// Numbers the solid cells of one rank after another. Returns each cell's row, or -1.
  std::vector<double> number_rows(const Buffer<double>& diagonal, HYPRE_BigInt& first) {
    cells_.clear();
    share_.for_each_own([&](std::size_t cell) {
      if (diagonal[cell] > 0) cells_.push_back(cell);
    });
    const std::vector<std::size_t> counts = window_->team().joined(std::vector{cells_.size()});
    if (const std::size_t all = std::reduce(counts.begin(), counts.end());
        all > std::numeric_limits<HYPRE_BigInt>::max())
      fail("this hypre cannot count ", all, " cells; use one that was built with --enable-bigint");
    first = static_cast<HYPRE_BigInt>(
        std::reduce(counts.data(), counts.data() + window_->team().rank()));
    rows_.resize(cells_.size());
    std::iota(rows_.begin(), rows_.end(), first);
    values_.resize(cells_.size());
    std::vector<double> row_of(diagonal.size(), -1);
    for (std::size_t i = 0; i < cells_.size(); ++i)
      row_of[cells_[i]] = static_cast<double>(rows_[i]);
    share_.refresh(row_of.data());
    return row_of;
  }

  void set_up(const LinkMatrix& matrix) {
    Buffer<double> diagonal = matrix.links.sums();
    // A cycle must be positive, also where heat grows with the temperature.
    for (std::size_t cell = 0; cell < diagonal.size(); ++cell)
      diagonal[cell] += magnitude(matrix.ground[cell]);
    HYPRE_BigInt first = 0;
    const std::vector<double> row_of = number_rows(diagonal, first);
    const HYPRE_BigInt last = first + static_cast<HYPRE_BigInt>(cells_.size()) - 1;

    multigrid_ = {};
    HYPRE_IJMatrix entries{};
    HYPRE_IJMatrixCreate(communicator(), first, last, first, last, &entries);
    matrix_ = {entries, [](HYPRE_IJMatrix& owned) { HYPRE_IJMatrixDestroy(owned); }};
    HYPRE_IJMatrixSetObjectType(entries, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(entries);
    const auto add = [&](std::size_t cell, std::size_t other, double value) {
      HYPRE_Int one = 1;
      const auto row = static_cast<HYPRE_BigInt>(row_of[cell]);
      const auto column = static_cast<HYPRE_BigInt>(row_of[other]);
      if (row >= first && row <= last && column >= 0)
        HYPRE_IJMatrixAddToValues(entries, 1, &one, &row, &column, &value);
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
    const auto count = static_cast<HYPRE_Int>(rows_.size());
    for (std::size_t i = 0; i < cells_.size(); ++i) values_[i] = residual[cells_[i]];
    HYPRE_IJVectorSetValues(load_.get(), count, rows_.data(), values_.data());
    HYPRE_ParVectorSetConstantValues(object_of<HYPRE_ParVector>(solution_, HYPRE_IJVectorGetObject),
                                     0);
    call(HYPRE_BoomerAMGSolve);
    HYPRE_IJVectorGetValues(solution_.get(), count, rows_.data(), values_.data());
    for (std::size_t i = 0; i < cells_.size(); ++i) correction[cells_[i]] = values_[i];
  }

  const Subdomain<Dim>* window_;
  Window share_;
  std::vector<std::size_t> cells_;  // by row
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
