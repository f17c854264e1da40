#pragma once

#include <calor/kernels/machine/window.hpp>
#include <calor/network/mesh.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// Two cells that touch. In a block, `next` lies beyond the high side of `flat` along an axis.
struct CellPair {
  std::size_t flat = 0;
  std::size_t next = 0;
  double area = 0;
  std::array<double, 2> depths{};  // of their half cells
  double contact = -1;             // m^2 K/W, in place of that between their substances
};

/// A pair that is no link within a block: a join between two, or a film on a node.
struct CoupledPair {
  CellPair pair;
  std::size_t axis = 0;  // along which the half cells conduct
};

/// A box of cells, each of which is linked to its neighbours; or some nodes, which are not.
struct Block {
  /// Temperatures with no place. Each counts as 1 m^3, so its substance's capacity is in J/K. With
  /// a conductivity of 1, a depth of 1/h on its side of a coupling is a film.
  static Block of_nodes(std::size_t count) {
    const AnyAxis line{Axis{static_cast<double>(count), count}};
    return {.mesh = Mesh{{line, {}, {}}, 1, Curvature::none},
            .window = Window{{count, 1, 1}},
            .holds_nodes = true};
  }

  /// The cell at a flat index of the network, numbered in the mesh.
  [[nodiscard]] CellIndex<3> cell_at(std::size_t flat) const {
    return window.cell_at(index_at(window.shape, flat - first));
  }

  [[nodiscard]] std::size_t flat_of(const CellIndex<3>& cell) const {
    return first + window.flat_of(cell);
  }

  /// The cells in a row, which runs along the last axis.
  [[nodiscard]] std::size_t length() const { return window.shape[mesh.dimension - 1]; }
  [[nodiscard]] std::size_t rows() const { return window.cells() / length(); }

  Mesh mesh;
  Window window;
  bool holds_nodes = false;
  std::size_t first = 0;  // the flat index of its first cell, which the network sets
  /// By axis and rising cell, the pairs that a shape alters.
  std::array<std::vector<CellPair>, 3> cuts = {};
};

/// What one MPI rank holds of a body of several blocks. Its network is a small body of its own,
/// whose blocks are the windows of these.
struct BlockShare {
  std::vector<Block> blocks;             // all of the body's; a window may be empty
  std::vector<unsigned char> own_marks;  // by cell of the rank's network: 1, or 0 for a copy
  std::size_t rank = 0;
  std::size_t ranks = 1;
};

/// A cell of a network, with its place in its block.
struct PlacedCell {
  const Block* block = nullptr;
  CellIndex<3> index{};

  [[nodiscard]] const Mesh& mesh() const { return block->mesh; }
  [[nodiscard]] std::size_t flat() const { return block->flat_of(index); }
  [[nodiscard]] Point<3> centre() const { return mesh().centre(index); }
  [[nodiscard]] Region region() const { return mesh().region_of(index); }
  [[nodiscard]] double volume() const { return mesh().volume(index); }
  [[nodiscard]] double width(std::size_t axis) const {
    return mesh().axis(axis).width(index[axis]);
  }
  [[nodiscard]] double half_width(Face face) const { return mesh().half_width(index, face); }
  [[nodiscard]] double area(Face face) const { return mesh().area(index, face); }

  /// The cells of its block that lie up to `reach` from it along each axis.
  [[nodiscard]] CellBlock<3> around(std::size_t reach) const {
    CellBlock<3> cells;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      cells.first[axis] = index[axis] - std::min(index[axis], reach);
      cells.shape[axis] =
          std::min(block->window.whole[axis], index[axis] + reach + 1) - cells.first[axis];
    }
    return cells;
  }
};

}  // namespace calor::detail
