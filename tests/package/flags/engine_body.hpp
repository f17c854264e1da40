#pragma once

#include "engine.hpp"

template <class Real>
Product<Real> scaled_ones(int size) {
  if (size < 1) calor::detail::fail("the size must be positive");
  using Matrix = decltype(Product<Real>::matrix);
  Matrix scales = Matrix::Zero(size, size);
  const Matrix ones = Matrix::Ones(size, size);
  for (int row = 0; row < size; ++row) scales(row, row) = row + 1;
  Product<Real> product{scales * ones, {}, CALOR_THREADS == 1};
  for (int column = 0; column < size; ++column)
    product.first_row.push_back(product.matrix(0, column));
  return product;
}
