#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/search/region_tree.hpp>
#include <calor/network/block.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

// How a body of several blocks is shared out. Each rank gets a box of the coarsest block's cells,
// and owns the cells of all blocks whose centres lie in it.
namespace calor::detail {

/// A centre on a face of the region belongs to the higher side.
inline CellBlock<3> cells_centred_in(const Mesh& mesh, const Region& region) {
  CellBlock<3> cells;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto centres_below = [&](double place) {
      const std::size_t cell = mesh.axis(axis).cell_at(place);
      return cell + (mesh.axis(axis).centre(cell) < place ? 1 : 0);
    };
    cells.first[axis] = centres_below(region[axis].low);
    cells.shape[axis] = centres_below(region[axis].high) - cells.first[axis];
  }
  return cells;
}

/// Widens a box of cells to hold another.
inline void include(CellBlock<3>& cells, const CellBlock<3>& more) {
  if (count_of(more.shape) == 0) return;
  if (count_of(cells.shape) == 0) cells = more;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t end =
        std::max(cells.first[axis] + cells.shape[axis], more.first[axis] + more.shape[axis]);
    cells.first[axis] = std::min(cells.first[axis], more.first[axis]);
    cells.shape[axis] = end - cells.first[axis];
  }
}

class BlockSplit {
 public:
  /// The coarsest comes first.
  explicit BlockSplit(std::vector<Mesh> meshes) : meshes_{std::move(meshes)} {
    std::vector<Region> bounds;
    bounds.reserve(meshes_.size());
    for (const Mesh& mesh : meshes_) bounds.push_back(mesh.bounds());
    tree_ = RegionTree{bounds};
  }

  /// The rank holds the cells up to `margin` neighbours away from its box, or with none, all.
  [[nodiscard]] std::shared_ptr<const BlockShare> share_of(
      std::size_t rank, std::size_t ranks, std::optional<std::size_t> margin) const {
    const Region region = meshes_[0].span_of(box_of(rank, ranks));
    const std::vector<CellBlock<3>> held =
        margin ? cells_around(region, *margin) : cells_around(meshes_[0].bounds(), 0);
    BlockShare share{.blocks = {}, .own_marks = {}, .rank = rank, .ranks = ranks};
    for (std::size_t number = 0; number < meshes_.size(); ++number) {
      const Mesh& mesh = meshes_[number];
      Window window{mesh.shape(), held[number].first, held[number].shape, {}};
      if (const CellBlock<3> own = cells_centred_in(mesh, region); count_of(own.shape) > 0)
        window.own = {window.place_of(own.first), own.shape};
      share.blocks.push_back({.mesh = mesh, .window = window, .first = share.own_marks.size()});
      for_each_index(window.shape, [&](const CellIndex<3>& place, std::size_t) {
        share.own_marks.push_back(window.own.contains(place) ? 1 : 0);
      });
    }
    return std::make_shared<const BlockShare>(std::move(share));
  }

 private:
  /// The cells of all blocks in a box of the coarsest's.
  [[nodiscard]] double load_of(const CellBlock<3>& box) const {
    const Region region = meshes_[0].span_of(box);
    std::size_t cells = 0;
    tree_.for_each_meeting(region, [&](std::uint32_t number) {
      cells += count_of(cells_centred_in(meshes_[number], region).shape);
    });
    return static_cast<double>(cells);
  }

  struct Halves {
    std::array<CellBlock<3>, 2> boxes{};
    std::size_t lower_ranks = 0;
    double load = unbounded;  // of the busiest rank
  };

  /// Each half is charged with a layer of the other, which favours a small cut.
  [[nodiscard]] Halves halves_of(const CellBlock<3>& box, std::size_t ranks, std::size_t axis,
                                 std::size_t lower_layers) const {
    const auto layers = [&](std::size_t begin, std::size_t end) {
      CellBlock<3> part = box;
      part.first[axis] += begin;
      part.shape[axis] = end - begin;
      return part;
    };
    Halves halves{{layers(0, lower_layers), layers(lower_layers, box.shape[axis])}};
    const std::array loads{load_of(halves.boxes[0]), load_of(halves.boxes[1])};
    const auto fair = static_cast<std::size_t>(
        std::lround(static_cast<double>(ranks) * loads[0] / (loads[0] + loads[1])));
    halves.lower_ranks =
        std::clamp(fair, ranks - std::min(ranks - 1, count_of(halves.boxes[1].shape)),
                   std::min(ranks - 1, count_of(halves.boxes[0].shape)));
    const double border = load_of(layers(lower_layers - 1, lower_layers + 1)) / 2;
    halves.load = std::max(loads[0] / static_cast<double>(halves.lower_ranks),
                           loads[1] / static_cast<double>(ranks - halves.lower_ranks)) +
                  border / static_cast<double>(ranks);
    return halves;
  }

  /// Berger and Bokhari's recursive bisection.
  [[nodiscard]] CellBlock<3> box_of(std::size_t rank, std::size_t ranks) const {
    CellBlock<3> box{{}, meshes_[0].shape()};
    if (count_of(box.shape) < ranks)
      fail("a body whose coarsest block has ", count_of(box.shape), " cells cannot be split over ",
           ranks, " ranks. Use fewer ranks, or more cells");
    while (ranks > 1) {
      Halves best;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        for (std::size_t layers = 1; layers < box.shape[axis]; ++layers) {
          if (const Halves halves = halves_of(box, ranks, axis, layers); halves.load < best.load)
            best = halves;
        }
      }
      const bool is_lower = rank < best.lower_ranks;
      box = best.boxes[is_lower ? 0 : 1];
      rank -= is_lower ? 0 : best.lower_ranks;
      ranks = is_lower ? best.lower_ranks : ranks - best.lower_ranks;
    }
    return box;
  }

  /// Whether the coarsest block only shows the others.
  [[nodiscard]] bool is_wholly_covered() const {
    std::size_t covered = 0;
    for (std::size_t number = 1; number < meshes_.size(); ++number)
      covered += count_of(cells_centred_in(meshes_[0], meshes_[number].bounds()).shape);
    return covered == meshes_[0].cells();
  }

  /// By block. Those of the coarsest span all the others.
  [[nodiscard]] std::vector<CellBlock<3>> cells_around(const Region& region,
                                                       std::size_t margin) const {
    std::vector<CellBlock<3>> held(meshes_.size());
    const auto add_touching = [&](Region nearby, std::size_t blocks) {
      for (std::size_t axis = 0; axis < 3; ++axis)
        nearby[axis] = nearby[axis].widened(face_tolerance(meshes_[0].axis(axis).range()));
      tree_.for_each_meeting(nearby, [&](std::uint32_t number) {
        if (number < blocks) include(held[number], meshes_[number].cells_in(nearby));
      });
    };
    add_touching(region, held.size());
    const std::size_t first_with_cells = is_wholly_covered() ? 1 : 0;
    for (std::size_t layer = 1; layer <= margin; ++layer) {
      std::vector<Region> spans;
      for (std::size_t number = first_with_cells; number < held.size(); ++number) {
        if (count_of(held[number].shape) > 0)
          spans.push_back(meshes_[number].span_of(held[number]));
      }
      for (const Region& span : spans) add_touching(span, layer < margin ? held.size() : 1);
    }
    return held;
  }

  std::vector<Mesh> meshes_;
  RegionTree tree_;
};

}  // namespace calor::detail
