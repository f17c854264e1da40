#pragma once

#include <calor/network/network.hpp>
#include <calor/network/overlaps.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Lists the solid cells of the finer blocks that lie in each cell of the coarsest, by volume.
inline CoarseView coarse_view_of(const Network& network) {
  const Block& coarsest = network.coarsest();
  const auto for_each_share = [&](const auto& visit) {
    for (const Block& block : std::span{network.blocks}.subspan(1)) {
      for_each_overlap(
          overlaps_of(coarsest.mesh, block.mesh),
          [&](const CellIndex<3>& coarse, const CellIndex<3>& fine, const Region& both) {
            const std::size_t flat = block.first + flat_index(block.window.shape, fine);
            if (!network.is_void(flat))
              visit(flat_index(coarsest.window.shape, coarse), flat, both);
          });
    }
  };
  CoarseView view;
  view.starts.resize(coarsest.window.cells() + 1);
  std::vector<double> volumes(coarsest.window.cells());
  const auto volume_in = [&](std::size_t flat, const Region& both) {
    return network.volume_share(flat) * volume_of(coarsest.mesh, both);
  };
  for_each_share([&](std::size_t cell, std::size_t flat, const Region& both) {
    ++view.starts[cell + 1];
    volumes[cell] += volume_in(flat, both);
  });
  std::partial_sum(view.starts.begin(), view.starts.end(), view.starts.begin());
  view.shares.resize(view.starts.back());
  std::vector<std::size_t> ends = view.starts;
  for_each_share([&](std::size_t cell, std::size_t flat, const Region& both) {
    CoarseView::Share& share = view.shares[ends[cell]++];
    share = {static_cast<std::uint32_t>(flat),
             static_cast<float>(volume_in(flat, both) / volumes[cell])};
    if (CoarseView::Share& first = view.shares[view.starts[cell]]; share.weight > first.weight)
      std::swap(first, share);
  });
  return view;
}

}  // namespace calor::detail
