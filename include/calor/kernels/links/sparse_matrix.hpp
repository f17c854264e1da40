#pragma once

#include <Eigen/OrderingMethods>

#include <cstddef>
#include <vector>

// Symmetric matrices for Eigen's sparse algorithms. Its own ways to build and to order them take a
// second to compile.
namespace calor::detail {

/// On or below the diagonal.
struct LowerEntry {
  int row = 0;
  int column = 0;
  double value = 0;
};

/// Entries that repeat are added up. They may come in any order, but a column should have few.
template <class Sparse>
Sparse lower_triangle(const std::vector<LowerEntry>& entries, std::size_t size) {
  std::vector<std::size_t> ends(size + 1);
  for (const LowerEntry& entry : entries) ++ends[static_cast<std::size_t>(entry.column) + 1];
  for (std::size_t column = 1; column < size; ++column) ends[column] += ends[column - 1];
  std::vector<LowerEntry> sorted(entries.size());
  for (const LowerEntry& entry : entries)
    sorted[ends[static_cast<std::size_t>(entry.column)]++] = entry;

  Sparse matrix(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
  matrix.resizeNonZeros(static_cast<Eigen::Index>(sorted.size()));
  int* const rows = matrix.innerIndexPtr();
  double* const values = matrix.valuePtr();
  int count = 0;
  for (std::size_t column = 0, next = 0; column < size; ++column) {
    for (const int first = count; next < ends[column]; ++next) {
      const LowerEntry& entry = sorted[next];
      int place = first;
      while (place < count && rows[place] < entry.row) ++place;
      if (place < count && rows[place] == entry.row) {
        values[place] += entry.value;
        continue;
      }
      for (int later = count++; later > place; --later) {
        rows[later] = rows[later - 1];
        values[later] = values[later - 1];
      }
      rows[place] = entry.row;
      values[place] = entry.value;
    }
    matrix.outerIndexPtr()[column + 1] = count;
  }
  matrix.resizeNonZeros(count);
  return matrix;
}

/// Eigen's approximate minimum degree, from the lower triangle alone. That must hold the diagonal.
struct DegreeOrdering {
  template <class Sparse, class Permutation>
  void operator()(const Sparse& matrix, Permutation& cells) const {
    Eigen::AMDOrdering<typename Sparse::StorageIndex>{}(
        matrix.template selfadjointView<Eigen::Lower>(), cells);
  }
};

}  // namespace calor::detail
