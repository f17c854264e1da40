#include "pfmg.hpp"

#include <HYPRE_struct_ls.h>
#include <mpi.h>

#include <cstddef>
#include <cstdlib>
#include <stdexcept>

namespace bench {
namespace {

/// The lower half of the symmetric stencil, cell by cell: the centre, and then each axis's link.
struct Equations {
  std::vector<double> entries;
  std::vector<double> loads;
};

Equations equations_of(const FilmedBox& box) {
  const auto axes = static_cast<std::size_t>(box.dimension);
  std::array<std::size_t, 3> cells{};
  std::array<double, 3> widths{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    cells[axis] = static_cast<std::size_t>(box.cells[axis]);
    widths[axis] = box.lengths[axis] / box.cells[axis];
  }
  const std::array<std::size_t, 3> strides{cells[1] * cells[2], cells[2], 1};
  const std::size_t count = cells[0] * strides[0];
  Equations all{std::vector<double>((axes + 1) * count), std::vector<double>(count)};
  std::vector<double> resistivity(count);
  const auto add_cell = [&](const std::array<std::size_t, 3>& place, std::size_t cell) {
    const auto centre = [&](std::size_t axis) {
      return (static_cast<double>(place[axis]) + 0.5) * widths[axis];
    };
    resistivity[cell] = 1 / box.conductivity(centre(0), centre(1), centre(2));
    double* const own = &all.entries[(axes + 1) * cell];
    for (std::size_t axis = 0; axis < axes; ++axis) {
      if (place[axis] == 0) continue;
      const std::size_t other = cell - strides[axis];
      const double link =
          2 / (widths[axis] * widths[axis] * (resistivity[cell] + resistivity[other]));
      own[1 + axis] = -link;
      own[0] += link;
      all.entries[(axes + 1) * other] += link;
    }
    for (std::size_t side = 0; side < 2; ++side) {
      if (place[box.film_axis] != side * (cells[box.film_axis] - 1)) continue;
      const double width = widths[box.film_axis];
      const double tie = 1 / (width * (1 / box.films[side] + width * resistivity[cell] / 2));
      own[0] += tie;
      all.loads[cell] += tie * box.ambients[side];
    }
  };
  for (std::size_t i = 0, cell = 0; i < cells[0]; ++i) {
    for (std::size_t j = 0; j < cells[1]; ++j) {
      for (std::size_t k = 0; k < cells[2]; ++k) add_cell({i, j, k}, cell++);
    }
  }
  return all;
}

void start_mpi() {
  int has_started = 0;
  MPI_Initialized(&has_started);
  if (has_started != 0) return;
  MPI_Init(nullptr, nullptr);
  HYPRE_Init();
  std::atexit([] {
    HYPRE_Finalize();
    MPI_Finalize();
  });
}

}  // namespace

std::vector<double> by_pfmg(const FilmedBox& box, bool is_galerkin) {
  start_mpi();
  Equations all = equations_of(box);
  // hypre's first axis is the contiguous one.
  const auto turned = [&](int axis) { return static_cast<std::size_t>(box.dimension - 1 - axis); };
  std::array<HYPRE_Int, 3> low{};
  std::array<HYPRE_Int, 3> high{};
  HYPRE_StructStencil stencil = nullptr;
  HYPRE_StructStencilCreate(box.dimension, box.dimension + 1, &stencil);
  HYPRE_StructStencilSetElement(stencil, 0, low.data());
  for (int axis = 0; axis < box.dimension; ++axis) {
    high[turned(axis)] = box.cells[static_cast<std::size_t>(axis)] - 1;
    std::array<HYPRE_Int, 3> offset{};
    offset[turned(axis)] = -1;
    HYPRE_StructStencilSetElement(stencil, 1 + axis, offset.data());
  }
  HYPRE_StructGrid grid = nullptr;
  HYPRE_StructGridCreate(MPI_COMM_SELF, box.dimension, &grid);
  HYPRE_StructGridSetExtents(grid, low.data(), high.data());
  HYPRE_StructGridAssemble(grid);

  HYPRE_StructMatrix matrix = nullptr;
  HYPRE_StructMatrixCreate(MPI_COMM_SELF, grid, stencil, &matrix);
  HYPRE_StructMatrixSetSymmetric(matrix, 1);
  HYPRE_StructMatrixInitialize(matrix);
  std::array<HYPRE_Int, 4> numbers{0, 1, 2, 3};
  HYPRE_StructMatrixSetBoxValues(matrix, low.data(), high.data(), box.dimension + 1, numbers.data(),
                                 all.entries.data());
  HYPRE_StructMatrixAssemble(matrix);
  std::array<HYPRE_StructVector, 2> vectors{};
  for (HYPRE_StructVector& vector : vectors) {
    HYPRE_StructVectorCreate(MPI_COMM_SELF, grid, &vector);
    HYPRE_StructVectorInitialize(vector);
  }
  HYPRE_StructVectorSetBoxValues(vectors[0], low.data(), high.data(), all.loads.data());
  for (HYPRE_StructVector vector : vectors) HYPRE_StructVectorAssemble(vector);

  HYPRE_StructSolver cycle = nullptr;
  HYPRE_StructPFMGCreate(MPI_COMM_SELF, &cycle);
  HYPRE_StructPFMGSetMaxIter(cycle, 1);
  HYPRE_StructPFMGSetTol(cycle, 0);
  HYPRE_StructPFMGSetZeroGuess(cycle);
  HYPRE_StructPFMGSetRAPType(cycle, is_galerkin ? 0 : 1);
  if (!is_galerkin) {
    HYPRE_StructPFMGSetRelaxType(cycle, 2);  // red-black
    HYPRE_StructPFMGSetSkipRelax(cycle, 0);
  }
  HYPRE_StructSolver solver = nullptr;
  HYPRE_StructPCGCreate(MPI_COMM_SELF, &solver);
  HYPRE_StructPCGSetTol(solver, 1e-10);
  HYPRE_StructPCGSetTwoNorm(solver, 1);
  HYPRE_StructPCGSetMaxIter(solver, 1000);
  HYPRE_StructPCGSetPrecond(solver, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
  HYPRE_StructPCGSetup(solver, matrix, vectors[0], vectors[1]);
  if (HYPRE_StructPCGSolve(solver, matrix, vectors[0], vectors[1]) != 0)
    throw std::runtime_error{"hypre did not converge"};
  HYPRE_StructVectorGetBoxValues(vectors[1], low.data(), high.data(), all.loads.data());

  HYPRE_StructPCGDestroy(solver);
  HYPRE_StructPFMGDestroy(cycle);
  for (HYPRE_StructVector vector : vectors) HYPRE_StructVectorDestroy(vector);
  HYPRE_StructMatrixDestroy(matrix);
  HYPRE_StructGridDestroy(grid);
  HYPRE_StructStencilDestroy(stencil);
  return all.loads;
}

}  // namespace bench
