#pragma once

#include <calor/network/assemble.hpp>
#include <calor/network/pairs.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <utility>
#include <vector>

namespace test::laws {

namespace detail = calor::detail;

/// The network of one box again, as several blocks with couplings between them.
class CutIntoBlocks {
 public:
  /// Each axis is cut into as many `pieces`, or into its cells if those are fewer.
  CutIntoBlocks(const detail::Assembled& body, std::size_t pieces)
      : box_{body.network}, inputs_{body.inputs}, new_of_old_(box_->cells()) {
    const detail::Network laid_out{blocks_of(pieces)};
    graph_->blocks = laid_out.blocks;
    graph_->share = laid_out.share;
    move_cells();
    move_pairs();
    move_surfaces();
    for (detail::Source& source : graph_->sources) source.runs = moved(source.runs);
    graph_->form = detail::form_of(*graph_);
  }

  [[nodiscard]] detail::Assembled body() const { return {graph_, inputs_}; }

  /// A field of the one box, in the blocks' order.
  template <class Field>
  [[nodiscard]] Field reordered(const Field& field) const {
    Field result = field;
    for (std::size_t old = 0; old < field.size(); ++old) result[new_of_old_[old]] = field[old];
    return result;
  }

 private:
  std::vector<detail::Block> blocks_of(std::size_t pieces) {
    const detail::Mesh& mesh = box_->box().mesh;
    const calor::CellIndex<3> shape = mesh.shape();
    calor::CellIndex<3> counts{};
    for (std::size_t axis = 0; axis < 3; ++axis) counts[axis] = std::min(pieces, shape[axis]);
    std::vector<detail::Block> blocks;
    std::size_t next = 0;
    detail::for_each_index(counts, [&](const calor::CellIndex<3>& piece, std::size_t) {
      std::array<detail::AnyAxis, 3> axes;
      calor::CellBlock<3> cells;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto [begin, end] = detail::share_of(shape[axis], piece[axis], counts[axis]);
        std::vector<double> edges;
        for (std::size_t i = begin; i <= end; ++i) edges.push_back(mesh.axis(axis).edge(i));
        axes[axis] = detail::AnyAxis{calor::GradedAxis{edges}};
        cells.first[axis] = begin;
        cells.shape[axis] = end - begin;
      }
      blocks.push_back({{axes, mesh.dimension, mesh.curvature()}, {cells.shape}});
      detail::for_each_in_block(cells, [&](const calor::CellIndex<3>& cell) {
        new_of_old_[detail::flat_index(shape, cell)] = next++;
      });
    });
    return blocks;
  }

  void move_cells() {
    graph_->substance_numbers = reordered(box_->substance_numbers);
    graph_->volume_shares = reordered(box_->volume_shares);
    graph_->cut_marks = reordered(box_->cut_marks);
    for (detail::StoredPiece& piece : graph_->pieces) piece.flat = new_of_old_[piece.flat];
    std::ranges::sort(graph_->pieces, {}, [](const detail::StoredPiece& piece) {
      return std::pair{piece.flat, -piece.share};
    });
    std::vector<detail::HeatedRun> voids;
    for (const auto& [begin, end] : box_->voids) voids.push_back({begin, end - begin});
    graph_->voids.clear();
    for (const detail::HeatedRun& run : moved(voids))
      graph_->voids.push_back({run.first, run.first + run.count});
  }

  /// A pair within a block comes from its mesh, unless a shape has cut it.
  void move_pairs() {
    detail::for_each_pair(*box_, [&](detail::CellPair pair, const detail::LinkName& name) {
      const bool wraps = pair.next < pair.flat;
      pair.flat = new_of_old_[pair.flat];
      pair.next = new_of_old_[pair.next];
      const std::size_t block = block_number(pair.flat);
      if (wraps || block != block_number(pair.next)) {
        graph_->couplings.push_back({pair, name.axis});
      } else if (pair.contact >= 0) {
        graph_->blocks[block].cuts[name.axis].push_back(pair);
      }
    });
  }

  void move_surfaces() {
    graph_->surfaces.clear();
    for (const detail::Surface& whole : box_->surfaces) {
      std::map<std::size_t, detail::Surface> by_block;
      for (std::size_t number = 0; number < whole.count; ++number) {
        detail::SurfaceElement element = whole.element(number);
        element.cell = new_of_old_[element.cell];
        const detail::Surface empty{.face = whole.face,
                                    .parts = whole.parts,
                                    .contact = whole.contact,
                                    .has_films = whole.has_films,
                                    .is_cut = whole.is_cut,
                                    .space = whole.space};
        detail::Surface& part =
            by_block.try_emplace(block_number(element.cell), empty).first->second;
        ++part.count;
        part.elements.push_back(element);
        part.ties.insert(part.ties.end(), whole.ties_of(number),
                         whole.ties_of(number) + whole.parts.size());
        if (!whole.points.empty()) part.points.push_back(whole.points[number]);
      }
      for (auto& [block, part] : by_block) graph_->surfaces.push_back(std::move(part));
    }
  }

  [[nodiscard]] std::vector<detail::HeatedRun> moved(
      const std::vector<detail::HeatedRun>& runs) const {
    std::map<std::size_t, double> volumes;
    for (const detail::HeatedRun& run : runs) {
      for (std::size_t i = 0; i < run.count; ++i) volumes[new_of_old_[run.first + i]] = run.volume;
    }
    std::vector<detail::HeatedRun> result;
    for (const auto& [cell, volume] : volumes) detail::add_heated(result, cell, volume);
    return result;
  }

  [[nodiscard]] std::size_t block_number(std::size_t flat) const {
    return static_cast<std::size_t>(&graph_->block_at(flat) - graph_->blocks.data());
  }

  detail::SharedNetwork box_;
  std::vector<detail::Input> inputs_;
  std::vector<std::size_t> new_of_old_;
  std::shared_ptr<detail::Network> graph_ = std::make_shared<detail::Network>(*box_);
};

}  // namespace test::laws
