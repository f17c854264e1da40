#pragma once

// An entry point in the manner of calor's own: Eigen's arrays and a standard container cross it.

#include <calor/core/error.hpp>

#include <Eigen/Core>
#include <vector>

template <class Real>
struct Product {
  Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic> matrix;
  std::vector<Real> first_row;
  bool is_threaded = false;
};

/// diag(1, 2, ...) times a square of ones.
template <class Real>
Product<Real> scaled_ones(int size);

#ifndef CALOR_COMPILED
#include "engine_body.hpp"
#endif
