#pragma once

#include <calor/network/network.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

// A field together with the blocks that it lies on, so that it can start a body with other blocks.
namespace calor::detail {

struct BlockFields {
  std::vector<Mesh> meshes;                     // the coarsest first
  std::vector<double> cells;                    // of one after another, as users see them
  std::vector<std::vector<double>> nodes = {};  // of each node and channel, in the order added
  std::optional<Region> bounds = {};  // of its body, if the meshes are only a rank's pieces
};

/// Whether an array is still the coarsest block of a field, as it is unless a user has changed it.
template <class Array>
bool shows(const BlockFields& field, [[maybe_unused]] const Array& array) {
  if constexpr (requires { array.storage().data(); }) {
    const auto is_same = [](auto own, double kept) {
      return is_finite(kept) ? static_cast<double>(own) == kept
                             : !is_finite(static_cast<double>(own));
    };
    const auto& cells = array.storage();
    return cells.size() == field.meshes[0].cells() &&
           std::equal(cells.begin(), cells.end(), field.cells.begin(), is_same);
  } else {
    return false;
  }
}

/// Whether the coarsest block's shape is too little to tell all of a field.
inline bool needs_its_blocks(const Network& network) {
  return network.body_blocks().size() > 1 || network.is_adaptive || network.nodes;
}

template <class Real>
BlockFields block_fields_of(const Network& network, std::span<const Real> cells) {
  BlockFields field{{}, {cells.data(), cells.data() + network.first_node()}};
  for (const Block& block : network.cell_blocks()) field.meshes.push_back(block.mesh);
  for (std::size_t i = 0; network.nodes && i < network.nodes->groups.size(); ++i) {
    const IndexRange own = network.nodes->groups[i].nodes;
    field.nodes.emplace_back(cells.data() + own.begin, cells.data() + own.end);
  }
  return field;
}

/// The mean of a field over each cell of a body. Those of voids mean nothing.
CALOR_LAZY
std::vector<double> transferred(const BlockFields& from, const Network& to);

}  // namespace calor::detail

#ifndef CALOR_COMPILED
#include <calor/network/field_transfer.hpp>
#endif
