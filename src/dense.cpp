// Eigen's dense decompositions.

#include <calor/kernels/dense/decomposition_bodies.hpp>

namespace calor::detail {

template ColumnSpan column_span<void>(Matrix, double);
template std::optional<Matrix> cholesky_factor<void>(Matrix, double, double);
template std::optional<Matrix> lower_cholesky<void>(const Matrix&);
template Matrix lower_solved<void>(const Matrix&, Matrix);
template Vector diagonalise<void>(const Matrix&, Matrix&);
template Matrix make_hessenberg<void>(Matrix&);
template Vector squared_singular_values<void>(Matrix);
template Eigensystem eigensystem_of<void>(const Matrix&, bool);

}  // namespace calor::detail
