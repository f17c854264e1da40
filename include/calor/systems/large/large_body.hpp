#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/long_columns.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/kernels/separable/layering.hpp>
#include <calor/systems/plain/structures.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

// This folder works on bodies that are too large for sparse factors, in O(cells). Each call may
// give up, and its caller then turns to the factors.
namespace calor::detail {

/// A `SparseNetwork` again, in the form that the iterative solvers take.
struct LargeBody {
  LinearNetwork network;                      // a void has no capacity
  std::vector<std::uint32_t> cells = {};      // of each state; none if there is no void
  std::optional<LayeredOperator> stack = {};  // if it can be solved directly
  /// For each part that nothing ties to a temperature: its mode, whose norm in the capacities is 1,
  /// and one of its cells.
  std::vector<LongColumn> floating = {};
  std::vector<std::size_t> anchors = {};

  [[nodiscard]] std::size_t size() const { return network.capacity.size(); }
  [[nodiscard]] std::size_t cell_of(Eigen::Index state) const {
    return cells.empty() ? to_size(state) : cells[to_size(state)];
  }
};

/// The watts that a unit input gives to each cell, or the weights by which an output reads them.
struct Load {
  std::vector<std::size_t> cells;
  std::vector<double> weights;

  [[nodiscard]] double read(const double* field) const {
    double sum = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) sum += weights[i] * field[cells[i]];
    return sum;
  }

  void add_to(double* field) const {
    for (std::size_t i = 0; i < cells.size(); ++i) field[cells[i]] += weights[i];
  }

  [[nodiscard]] double total_size() const {
    double sum = 0;
    for (const double weight : weights) sum += std::abs(weight);
    return sum;
  }

  /// As a heater is of the mean temperature of the same solid.
  [[nodiscard]] bool is_multiple_of(const Load& other) const {
    if (cells.empty() || cells != other.cells) return false;
    const double factor = weights[0] / other.weights[0];
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (std::abs(weights[i] - factor * other.weights[i]) > 1e-13 * std::abs(weights[i]))
        return false;
    }
    return true;
  }
};

/// Those of the inputs, and then those of the outputs. Together they are called ports.
inline std::vector<Load> loads_of(const LargeBody& body, const Wiring& wiring) {
  std::vector<Load> loads(to_size(wiring.d.cols() + wiring.d.rows()));
  for (const Entry& entry : wiring.b) {
    Load& load = loads[to_size(entry.col())];
    load.cells.push_back(body.cell_of(entry.row()));
    load.weights.push_back(entry.value() * body.network.capacity[load.cells.back()]);
  }
  for (const Entry& entry : wiring.c) {
    Load& load = loads[to_size(wiring.d.cols() + entry.row())];
    load.cells.push_back(body.cell_of(entry.col()));
    load.weights.push_back(entry.value());
  }
  return loads;
}

/// What each load reads of each field, as a matrix of (load, field).
inline Matrix readings_of(std::span<const Load> loads, ColumnList fields) {
  Matrix readings(to_index(loads.size()), to_index(fields.size()));
  for (std::size_t j = 0; j < fields.size(); ++j) {
    for (std::size_t i = 0; i < loads.size(); ++i)
      readings(to_index(i), to_index(j)) = loads[i].read(fields[j]);
  }
  return readings;
}

/// For when the iterations have given up. Factors of a larger body would take hours.
inline void require_factorable(std::size_t states, std::size_t dimension) {
  if (states > (dimension == 3 ? 300000U : 4000000U)) {
    fail("iterations cannot resolve this result for a body of ", states,
         " cells, which is too large to factor. Ask for less accuracy or a lower frequency, or use "
         "fewer cells or less extreme conductivities");
  }
}

inline void require_factorable(const SparseNetwork& network) {
  if (network.large)
    require_factorable(network.capacity.size(), network.large->network.links.dimension());
}

}  // namespace calor::detail
