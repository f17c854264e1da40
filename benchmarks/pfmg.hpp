#pragma once

#include <array>
#include <functional>
#include <vector>

namespace bench {

/// A box of equal cells between two films, which lie across one axis. Its other faces are
/// insulated.
struct FilmedBox {
  int dimension;
  std::array<int, 3> cells;  // 1 along an axis that it lacks
  std::array<double, 3> lengths;
  double (*conductivity)(double x, double y, double z);
  std::size_t film_axis;
  std::array<double, 2> films;
  std::array<double, 2> ambients;
};

/// The steady field by hypre's conjugate gradients with PFMG, to 1e-10, set-up and all.
std::vector<double> by_pfmg(const FilmedBox& box, bool is_galerkin);

}  // namespace bench
