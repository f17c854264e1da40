#pragma once

#include <calor/network/block_fields.hpp>
#include <calor/network/initial_reader.hpp>
#include <calor/network/node_starts.hpp>
#include <calor/network/voids.hpp>

#include <cstddef>
#include <optional>
#include <vector>

// Reads an initial value into all of a model's cells, whatever its blocks.
namespace calor::detail {

/// The cells in a field of the engines.
template <class GridType>
std::size_t field_size(const GridType& grid) {
  if constexpr (GridOfParts<GridType>) {
    return network_of(grid)->cells();
  } else {
    return count_of(grid.shape());
  }
}

/// Returns the time that the value had, if any.
template <class GridType, class Initial, class Real>
std::optional<double> read_block(const GridType& grid, const Initial& initial, Real* cells) {
  CellBlock<GridType::dimension> held{{}, grid.shape()};
  if constexpr (GridOfParts<GridType>) {
    const Window& window = block_of(grid).window;
    held = {with_axes<GridType::dimension>(window.first),
            with_axes<GridType::dimension>(window.shape)};
  }
  InitialReader<Real, GridType> reader{grid, held, cells};
  reader.read(initial);
  return reader.saved_time();
}

/// The engines need a number in the voids. One that occurs in the solids widens no range.
template <class Real>
void level_voids(const Network& network, Buffer<Real>& cells) {
  std::size_t solid = 0;
  while (solid + 1 < cells.size() && network.is_void(solid)) ++solid;
  fill_voids(network, cells, cells[solid]);
}

template <class Real>
void transfer_into(const Network& network, const BlockFields& from, Buffer<Real>& cells) {
  const std::vector<double> means = transferred(from, network);
  for (std::size_t flat = 0; flat < network.first_node(); ++flat)
    cells[flat] = narrow<Real>(means[flat], "the initial value");
  level_voids(network, cells);
  start_nodes(network, from, cells);
}

/// `cells` has the `field_size`. Returns the time that the value had, if any. An array that has
/// only the coarsest block gives each of its values to the finer cells within.
template <class GridType, class Initial, class Real>
std::optional<double> read_field(const GridType& grid, const Initial& initial,
                                 Buffer<Real>& cells) {
  if constexpr (GridOfParts<GridType>) {
    const Network& network = *network_of(grid);

    if constexpr (SavedValue<Initial>) {
      BlockFields saved;
      const std::optional<double> time = read_saved_blocks(initial, network, saved);
      if (!saved.meshes.empty()) {
        transfer_into(network, saved, cells);
        return time;
      }
    } else if (const auto blocks = blocks_behind(initial); blocks && shows(*blocks, initial)) {
      transfer_into(network, *blocks, cells);
      return {};
    }
    if (network.blocks.size() > 1) {
      if constexpr (SavedValue<Initial> || CellArray<Initial, GridType::dimension>) {
        const Mesh& mesh = network.coarsest().mesh;
        BlockFields coarse{
            {mesh}, std::vector<double>(mesh.cells()), {}, network.body_mesh().bounds()};
        const std::optional<double> time = read_block(grid, initial, coarse.cells.data());
        transfer_into(network, coarse, cells);
        return time;
      } else {
        for (std::size_t number = 0; number < network.body_blocks().size(); ++number)
          read_block(GridType{network_of(grid), number}, initial,
                     cells.data() + network.body_blocks()[number].first);
        level_voids(network, cells);
        start_nodes<GridType::dimension>(network, initial, cells);
        return {};
      }
    }
  }
  return read_block(grid, initial, cells.data());
}

template <class Real, class GridType, class Initial>
Buffer<Real> read_initial(const GridType& grid, const Initial& initial) {
  Buffer<Real> cells(field_size(grid));
  read_field(grid, initial, cells);
  return cells;
}

template <class GridType, class Field>
Buffer<double> read_state(const GridType& grid, const About<Field>& state) {
  if constexpr (GridOfParts<GridType>) {
    if (state.blocks && shows(*state.blocks, state.field)) {
      Buffer<double> cells(field_size(grid));
      transfer_into(*network_of(grid), *state.blocks, cells);
      return cells;
    }
  }
  return read_initial<double>(grid, state.field);
}

}  // namespace calor::detail
