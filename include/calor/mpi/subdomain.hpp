#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/mpi/block_halo.hpp>
#include <calor/mpi/handles.hpp>
#include <calor/mpi/split.hpp>
#include <calor/mpi/team.hpp>

#include <mpi.h>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace calor::detail {

[[noreturn]] inline void fail_other_rank() {
  fail("this body was meshed for another rank; give mpi::mesh the communicator that runs it");
}

/// One rank's share of a grid: its own block, and on each side that has a
/// neighbour a halo of copies of the neighbour's cells.
///
/// Of a body with several blocks, that is its share of the coarsest, and the halo is of all.
template <std::size_t Dim>
class Subdomain final : public Ranks {
 public:
  /// Collective. Unless it `is_deep`, the halo is one cell.
  Subdomain(MPI_Comm ranks, const CellIndex<Dim>& whole, const std::array<bool, Dim>& periodic,
            bool is_deep)
      : split_{split_for(Team{ranks}, whole, periodic)},
        topology_{topology_for(ranks, split_)},
        team_{topology_.get()},
        halo_{is_deep ? split_.deep_halo() : 1},
        block_{split_.block_at(index_at(split_.parts, team_.rank()))},
        own_{{}, block_.shape},
        shape_{block_.shape} {
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      auto& [low, high] = neighbours_[axis];
      low = MPI_PROC_NULL;
      high = MPI_PROC_NULL;
      if (split_.parts[axis] > 1)
        MPI_Cart_shift(topology_.get(), static_cast<int>(axis), 1, &low, &high);
      own_.first[axis] = low == MPI_PROC_NULL ? 0 : halo_;
      shape_[axis] += own_.first[axis] + (high == MPI_PROC_NULL ? 0 : halo_);
    }
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      if (split_.parts[axis] == 1) continue;
      CellBlock<Dim> slab{{}, shape_};
      slab.shape[axis] = halo_;
      slabs_[axis] = {subarray<float>(shape_, slab), subarray<double>(shape_, slab)};
    }
    window_ = {with_axes<3>(whole, 1),
               {},
               with_axes<3>(shape_, 1),
               {with_axes<3>(own_.first), with_axes<3>(own_.shape, 1)},
               {},
               this};
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      // Only the halo of a periodic axis wraps around.
      window_.first[axis] = (block_.first[axis] + whole[axis] - own_.first[axis]) % whole[axis];
      for (std::size_t side = 0; side < 2; ++side)
        window_.is_cut[2 * axis + side] = neighbours_[axis][side] != MPI_PROC_NULL;
    }
  }

  /// Collective.
  Subdomain(MPI_Comm ranks, std::shared_ptr<const BlockShare> share)
      : split_{line_of(Team{ranks}, *share)},
        topology_{topology_for(ranks, split_)},
        team_{topology_.get()},
        halo_{1},
        block_{in_own_axes(share->blocks[0].window.block())},
        own_{in_own_axes(share->blocks[0].window.own)},
        shape_{with_axes<Dim>(share->blocks[0].window.shape)},
        block_share_{std::move(share)},
        block_halo_{std::in_place, team_, *block_share_} {}

  Subdomain(const Subdomain&) = delete;
  Subdomain& operator=(const Subdomain&) = delete;

  [[nodiscard]] const Window& window() const { return window_; }
  [[nodiscard]] const Team& team() const { return team_; }
  [[nodiscard]] const Split<Dim>& split() const { return split_; }
  /// None for one box. With one, `window()` and `split()` mean nothing.
  [[nodiscard]] const std::shared_ptr<const BlockShare>& block_share() const {
    return block_share_;
  }
  [[nodiscard]] std::size_t halo() const { return halo_; }

  /// The rank's own cells, in the grid and in the window.
  [[nodiscard]] const CellBlock<Dim>& block() const { return block_; }
  [[nodiscard]] const CellBlock<Dim>& own_places() const { return own_; }

  [[nodiscard]] const CellIndex<Dim>& shape() const { return shape_; }
  [[nodiscard]] std::size_t cells() const { return count_of(shape_); }

  /// Fills the halos, with no vote: the caller knows that no rank has failed. Each axis passes on
  /// what the earlier ones received, which fills the edges and corners too.
  template <std::floating_point Real>
  void exchange(Real* cells) const {
    if (block_halo_) return block_halo_->exchange(cells);
    std::size_t stride = count_of(shape_);
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      stride /= shape_[axis];
      if (split_.parts[axis] == 1) continue;
      MPI_Datatype slab = slabs_[axis][std::same_as<Real, float> ? 0 : 1].get();
      const std::size_t end = own_.first[axis] + own_.shape[axis];
      const std::array sent{own_.first[axis], end - halo_};
      const std::array received{std::size_t{0}, shape_[axis] - halo_};
      std::array<MPI_Request, 4> requests{};
      for (std::size_t side = 0; side < 2; ++side) {
        // A message's tag is the side that it arrives on, since both neighbours may be one rank.
        const int tag = static_cast<int>(side);
        const int neighbour = neighbours_[axis][side];
        MPI_Irecv(cells + received[side] * stride, 1, slab, neighbour, tag, topology_.get(),
                  &requests[side]);
        MPI_Isend(cells + sent[side] * stride, 1, slab, neighbour, 1 - tag, topology_.get(),
                  &requests[2 + side]);
      }
      MPI_Waitall(4, requests.data(), MPI_STATUSES_IGNORE);
    }
  }

  void refresh(double* cells) const override {
    team_.check();
    exchange(cells);
  }

  void keep_largest(std::span<double> values) const override {
    team_.reduce_in_place(values, MPI_MAX);
  }
  void add_up(std::span<double> values) const override { team_.reduce_in_place(values, MPI_SUM); }

  void together(const std::function<void()>& action, std::size_t& progress) const override {
    team_.together(action, progress);
  }

 private:
  static Split<Dim> split_for(const Team& team, const CellIndex<Dim>& whole,
                              const std::array<bool, Dim>& periodic) {
    constexpr std::size_t most = std::numeric_limits<int>::max() / 2;
    for (const std::size_t cells : whole) {
      team.require_same(static_cast<double>(cells), "the cell count of an axis");
      if (cells > most) fail("MPI takes at most ", most, " cells along an axis, not ", cells);
    }
    return choose_split(whole, periodic, team.size());
  }

  /// Such ranks have no pattern, so they stand in one row.
  static Split<Dim> line_of(const Team& team, const BlockShare& share) {
    team.require_same(static_cast<double>(share.blocks.size()), "the number of blocks");
    std::size_t cells = 0;
    for (const Block& block : share.blocks) cells += block.mesh.cells();
    team.require_same(static_cast<double>(cells), "the number of cells");
    team.together([&] {
      if (share.rank != team.rank() || share.ranks != team.size()) fail_other_rank();
    });
    return {{}, {}, with_axes<Dim>(CellIndex<1>{team.size()}, 1)};
  }

  static CellBlock<Dim> in_own_axes(const CellBlock<3>& cells) {
    return {with_axes<Dim>(cells.first), with_axes<Dim>(cells.shape)};
  }

  /// Ranks keep their numbers, which run through the blocks in row-major order.
  static Handle<MPI_Comm> topology_for(MPI_Comm ranks, const Split<Dim>& split) {
    std::array<int, Dim> periods{};
    std::ranges::copy(split.periodic, periods.begin());
    MPI_Comm topology = MPI_COMM_NULL;
    MPI_Cart_create(ranks, Dim, as_integers(split.parts).data(), periods.data(), 0, &topology);
    MPI_Comm_set_errhandler(topology, MPI_ERRORS_ARE_FATAL);
    return {topology, [](MPI_Comm& owned) { MPI_Comm_free(&owned); }};
  }

  Split<Dim> split_;
  Handle<MPI_Comm> topology_;
  Team team_;
  std::size_t halo_;
  CellBlock<Dim> block_;
  CellBlock<Dim> own_;
  CellIndex<Dim> shape_;
  std::shared_ptr<const BlockShare> block_share_;
  std::optional<BlockHalo> block_halo_;
  std::array<std::array<int, 2>, Dim> neighbours_{};
  std::array<std::array<Handle<MPI_Datatype>, 2>, Dim> slabs_;  // of floats and of doubles
  Window window_;
};

}  // namespace calor::detail
