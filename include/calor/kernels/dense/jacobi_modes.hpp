#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

struct JacobiModes {
  std::vector<double> values;  // rising
  std::vector<std::vector<double>> vectors;
};

/// Of a small symmetric matrix, by Jacobi's rotations. If it is positive, each eigenvalue has its
/// own digits however far below the largest it lies, which a QR iteration does not give.
inline JacobiModes jacobi_modes(std::vector<std::vector<double>> rows) {
  const std::size_t size = rows.size();
  JacobiModes modes;
  for (std::size_t i = 0; i < size; ++i) modes.vectors.emplace_back(size)[i] = 1;
  for (int sweep = 0, turns = 1; turns > 0; ++sweep) {
    if (sweep == 100) fail("the eigenvalues of a matrix of ", size, " rows did not converge");
    turns = 0;
    for (std::size_t p = 0; p < size; ++p) {
      for (std::size_t q = p + 1; q < size; ++q) {
        const double off = rows[p][q];
        if (std::abs(off) <=
            epsilon * std::sqrt(std::abs(rows[p][p])) * std::sqrt(std::abs(rows[q][q])))
          continue;
        ++turns;
        const double gap = (rows[q][q] - rows[p][p]) / 2;
        const double tangent = off / (gap + std::copysign(std::hypot(gap, off), gap));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        const double low = rows[p][p] - tangent * off;
        const double high = rows[q][q] + tangent * off;
        for (std::vector<std::vector<double>>* matrix : {&rows, &modes.vectors}) {
          double* const first = (*matrix)[p].data();
          double* const second = (*matrix)[q].data();
          for (std::size_t i = 0; i < size; ++i) {
            const double before = first[i];
            first[i] = cosine * (before - tangent * second[i]);
            second[i] = cosine * (second[i] + tangent * before);
          }
        }
        rows[p][p] = low;
        rows[q][q] = high;
        rows[p][q] = 0;
        rows[q][p] = 0;
        for (std::size_t i = 0; i < size; ++i) {
          rows[i][p] = rows[p][i];
          rows[i][q] = rows[q][i];
        }
      }
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    modes.values.push_back(rows[i][i]);
    for (std::size_t j = i; j > 0 && modes.values[j] < modes.values[j - 1]; --j) {
      std::swap(modes.values[j], modes.values[j - 1]);
      modes.vectors[j].swap(modes.vectors[j - 1]);
    }
  }
  return modes;
}

}  // namespace calor::detail
