#pragma once

#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/errors/patch_errors.hpp>
#include <calor/assembly/errors/steady_readings.hpp>
#include <calor/assembly/nodes/route.hpp>
#include <calor/assembly/refinement/small_parts.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

// The error of a given grid, from the same body on finer ones and Richardson's extrapolation.
namespace calor::detail {

/// `read(partition)` gives the probes on some cells. `given` are those on the body's own, and
/// `first` those on `partition`.
template <class Read>
std::vector<double> errors_by_halving(Partition partition, const std::vector<double>& given,
                                      const std::vector<double>& first, const Read& read) {
  constexpr double usual_ratio = 0.3;    // of the errors on two meshes: a little below second order
  constexpr Interval ratios{0.25, 0.7};  // that are believed
  constexpr double most_halved = 2e6;    // cells, beyond which one axis is halved at a time
  constexpr double most_for_more = 4e5;  // and beyond which one halving is enough
  constexpr double settled_share =
      0.12;  // of the error, by which the last halving may move a probe
  constexpr int most_levels = 12;
  const auto cells_to_come = [&] {
    return static_cast<double>(partition.cells()) * std::exp2(partition.dimension);
  };
  std::vector<double> latest = first;
  std::vector<double> moves(first.size());
  std::vector<double> errors(first.size());
  std::vector<int> growths(
      first.size());  // the halvings in a row that moved it more than the one before
  const auto take = [&](const std::vector<double>& values) {
    bool is_settled = true;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double move = values[i] - std::exchange(latest[i], values[i]);
      const double ratio = move * moves[i] > 0 ? ratios.nearest_to(move / moves[i]) : usual_ratio;
      errors[i] = magnitude(values[i] + move * ratio / (1 - ratio) - given[i]);
      is_settled = is_settled && std::max(magnitude(move), magnitude(moves[i]) / 4) <=
                                     settled_share * errors[i] + 1e-10 * magnitude(values[i]);
      growths[i] =
          move * moves[i] > square(moves[i]) && magnitude(move) > 1e-6 * magnitude(values[i])
              ? growths[i] + 1
              : 0;
      moves[i] = move;
    }
    return is_settled;
  };
  if (cells_to_come() > most_halved) {
    if (2 * static_cast<double>(partition.cells()) > most_refined_cells())
      fail("grid_error needs twice the body's cells, and this machine's memory holds ",
           Rounded{most_refined_cells(), 2});
    std::vector<double> sum = first;
    for (std::size_t axis = 0; axis < partition.dimension; ++axis) {
      const std::vector<double> values = read(partition.halved(1U << axis));
      for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += values[i] - first[i];
    }
    take(sum);
    return errors;
  }
  for (int level = 1; level <= most_levels; ++level) {
    partition = partition.halved();
    if ((take(read(partition)) && level > 1) || cells_to_come() > most_for_more) break;
  }
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (growths[i] >= 3)
      fail("the grid is too coarse to tell the error of probe ", i, ", which is above ",
           Rounded{errors[i], 2},
           ": each halving of the cells moves it more than the last. Mesh with Relative{...}");
  }
  return errors;
}

/// Halving alone would not show a part that is far smaller than its cell, so those get cells first.
template <class>
std::vector<double> errors_of_parts(const Assembled& body, const QueriesOn& queries_on) {
  const Network& network = *body.network;
  const PartList& list = *network.assembly;
  Partition partition = partition_of(network.coarsest().mesh);
  if (!list.boxes.empty()) partition.boxes = list.boxes;
  const std::size_t cells = partition.cells();
  if (!network.is_adaptive) resolve_features(partition, list, room_for_features(cells));
  // Patches do not keep up with the cells, so their error is taken out of each reading.
  const auto without_smear = [&](const Assembled& meshed, std::vector<double> values) {
    const std::vector<double> errors = errors_of_patches(meshed, queries_on, values);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] -= errors[i];
    return values;
  };
  const auto read = [&](const Partition& finer) {
    const double growth =
        static_cast<double>(finer.cells()) / static_cast<double>(partition.cells());
    const Assembled meshed = meshed_on(
        with_segments(list, network, std::pow(growth, 1 / static_cast<double>(finer.dimension))),
        finer.meshes());
    return without_smear(meshed, steady_readings(meshed, queries_on));
  };
  const std::vector<double> given = steady_readings(body, queries_on);
  return errors_by_halving(
      partition, given, partition.cells() == cells ? without_smear(body, given) : read(partition),
      read);
}

template <class>
std::vector<double> errors_of_box(const Description& body, const std::vector<Query>& queries) {
  const auto read = [&](const Partition& cells) {
    Description finer = body;
    finer.mesh = cells.meshes()[0];
    finer.mesh.periodic = body.mesh.periodic;
    finer.window = Window{finer.mesh.shape()};
    finer.layer_splits = finer.mesh.shape()[0] / body.mesh.shape()[0];
    return steady_readings(assemble(std::move(finer)),
                           [&](const SharedNetwork&) { return queries; });
  };
  const std::vector<double> given = read(partition_of(body.mesh));
  return errors_by_halving(partition_of(body.mesh), given, given, read);
}

}  // namespace calor::detail
