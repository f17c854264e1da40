// Eigen comes first here and calor first in engine.cpp, which must make no difference.
#include <Eigen/Core>

#include <cstdio>

#include "engine.hpp"

#if defined(USES_LIBRARY) && USES_LIBRARY != defined(CALOR_COMPILED)
#error This file took the wrong side
#endif

int main() {
  constexpr int size = 200;  // large enough for Eigen to use threads
  const Product<double> product = scaled_ones<double>(size);
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      if (product.matrix(row, column) != row + 1) return 1;
    }
  }
  std::puts(product.is_threaded ? "threaded" : "serial");
  return product.first_row == std::vector<double>(size, 1.0) ? 0 : 1;
}
