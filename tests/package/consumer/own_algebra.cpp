// A program that decomposes a system's matrices needs no more headers with calor::compiled.

#include <calor/systems.hpp>

#include <cmath>

int main() {
  using namespace calor;
  // Two cells with A = [-3 1; 1 -3], whose poles are -2 and -4.
  const Conduction bar{Grid{Axis{2.0, 2}}, Material{1.0, 1.0, 1.0},
                       Ends{Temperature{0.0}, Temperature{0.0}}};
  const auto system = state_space(bar, MeanTemperature{});
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> factors{system.sparse_A()};
  const double error = std::abs(system.A().inverse()(0, 1) + 0.125) +
                       std::abs(system.A().determinant() - 8) +
                       std::abs(system.A().selfadjointView<Eigen::Lower>().eigenvalues()[0] + 4);
  return factors.info() == Eigen::Success && error < 1e-12 ? 0 : 1;
}
