#pragma once

#include <calor/network/pairs.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

// The cells that touch one, in its own block or across a join. Nothing here wraps around.
namespace calor::detail {

struct Neighbour {
  std::size_t flat = 0;
  Face face{};  // the side on which it lies
  std::optional<std::size_t> coupling = {};

  [[nodiscard]] std::size_t axis() const { return axis_of(face); }
};

inline std::size_t cell_of_end(const Network& network, std::size_t end) {
  const CellPair& pair = network.couplings[end / 2].pair;
  return end % 2 == 0 ? pair.flat : pair.next;
}

/// Once the couplings are complete.
inline void list_coupling_ends(Network& network) {
  std::vector<std::size_t> starts(network.couplings.empty() ? 0 : network.cells() + 1);
  network.coupling_ends.resize(2 * network.couplings.size());
  for (std::size_t end = 0; end < network.coupling_ends.size(); ++end)
    ++starts[cell_of_end(network, end) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t end = 0; end < network.coupling_ends.size(); ++end)
    network.coupling_ends[starts[cell_of_end(network, end)]++] = end;
}

/// Calls `visit(neighbour)` for the solid cells of other blocks.
template <class Visit>
void for_each_joined(const Network& network, std::size_t flat, const Visit& visit) {
  const std::vector<std::size_t>& ends = network.coupling_ends;
  for (auto end = std::partition_point(
           ends.begin(), ends.end(),
           [&](std::size_t each) { return cell_of_end(network, each) < flat; });
       end != ends.end() && cell_of_end(network, *end) == flat; ++end) {
    visit(Neighbour{cell_of_end(network, *end ^ 1U),
                    face_of(network.couplings[*end / 2].axis, 1 - *end % 2), *end / 2});
  }
}

inline bool is_joined(const Network& network, std::size_t flat, Face face) {
  bool is_found = false;
  for_each_joined(network, flat,
                  [&](const Neighbour& other) { is_found = is_found || other.face == face; });
  return is_found;
}

/// The next cell of the same block, which may be a void.
inline std::optional<PlacedCell> cell_beyond(PlacedCell cell, Face face) {
  const std::size_t axis = axis_of(face);
  cell.index[axis] += 2 * side_of(face) - 1;
  if (cell.index[axis] >= cell.block->window.whole[axis]) return {};
  return cell;
}

/// Calls `visit(neighbour)` for those of its own block, and then for the joined ones.
template <class Visit>
void for_each_neighbour(const Network& network, std::size_t flat, const Visit& visit) {
  const PlacedCell cell = network.cell(flat);
  bool may_be_joined = cell.block == &network.coarsest();
  for (std::size_t side = 0; side < 2 * network.dimension(); ++side) {
    const auto face = static_cast<Face>(side);
    const std::optional<PlacedCell> next = cell_beyond(cell, face);
    if (next) visit(Neighbour{next->flat(), face});
    may_be_joined = may_be_joined || !next;
  }
  if (may_be_joined) for_each_joined(network, flat, visit);
}

/// The link to a neighbour, as a shape has cut it. Its first cell is the lower along their axis.
inline CellPair pair_with(const Network& network, std::size_t flat, const Neighbour& neighbour) {
  if (neighbour.coupling) {
    CellPair pair = network.couplings[*neighbour.coupling].pair;
    pair.contact = network.contact(pair);
    return pair;
  }
  const std::size_t axis = neighbour.axis();
  const auto [first, second] = std::minmax(flat, neighbour.flat);
  if (const CellPair* const cut = cut_from(network.block_at(first), axis, first)) return *cut;
  const PlacedCell low = network.cell(first);
  return {first,
          second,
          low.area(face_of(axis, 1)),
          {low.half_width(face_of(axis, 1)), network.cell(second).half_width(face_of(axis, 0))},
          network.contact(first, second)};
}

}  // namespace calor::detail
