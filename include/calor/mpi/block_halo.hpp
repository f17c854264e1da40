#pragma once

#include <calor/mpi/team.hpp>
#include <calor/network/block.hpp>

#include <mpi.h>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <vector>

namespace calor::detail {

/// Passes cells from their owners to the ranks that hold copies, in a body of several blocks.
class BlockHalo {
 public:
  /// Collective.
  BlockHalo(const Team& team, const BlockShare& share) : communicator_{team.communicator()} {
    std::vector<Holding> own;
    for (std::size_t number = 0; number < share.blocks.size(); ++number) {
      const Window& window = share.blocks[number].window;
      if (window.cells() > 0) own.push_back({team.rank(), number, window.held(), window.block()});
    }
    for (List* list : {&sent_, &received_}) list->counts.resize(team.size());
    for (const Holding& other : team.joined(own)) {
      if (other.rank == team.rank()) continue;
      const Block& block = share.blocks[other.block];
      sent_.add(other.rank, block, block.window.block(), other.held);
      received_.add(other.rank, block, other.own, block.window.held());
    }
    for (List* list : {&sent_, &received_}) {
      std::exclusive_scan(list->counts.begin(), list->counts.end(),
                          std::back_inserter(list->starts), 0);
      list->values.resize(list->flats.size());
    }
  }

  /// Collective, with no vote.
  template <std::floating_point Real>
  void exchange(Real* cells) const {
    for (std::size_t i = 0; i < sent_.flats.size(); ++i)
      sent_.values[i] = static_cast<double>(cells[sent_.flats[i]]);
    MPI_Alltoallv(sent_.values.data(), sent_.counts.data(), sent_.starts.data(), MPI_DOUBLE,
                  received_.values.data(), received_.counts.data(), received_.starts.data(),
                  MPI_DOUBLE, communicator_);
    for (std::size_t i = 0; i < received_.flats.size(); ++i)
      cells[received_.flats[i]] = static_cast<Real>(received_.values[i]);
  }

 private:
  /// What a rank has of one block.
  struct Holding {
    std::size_t rank = 0;
    std::size_t block = 0;
    CellBlock<3> held;
    CellBlock<3> own;
  };

  /// Cells by rank, then by block, and then in row-major order, so that both ends agree.
  struct List {
    std::vector<std::size_t> flats;
    std::vector<int> counts;  // by rank
    std::vector<int> starts;
    mutable std::vector<double> values;

    void add(std::size_t rank, const Block& block, CellBlock<3> owned, const CellBlock<3>& held) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::size_t end =
            std::min(owned.first[axis] + owned.shape[axis], held.first[axis] + held.shape[axis]);
        owned.first[axis] = std::max(owned.first[axis], held.first[axis]);
        if (end <= owned.first[axis]) return;
        owned.shape[axis] = end - owned.first[axis];
      }
      for_each_in_block(owned,
                        [&](const CellIndex<3>& cell) { flats.push_back(block.flat_of(cell)); });
      counts[rank] += static_cast<int>(count_of(owned.shape));
    }
  };

  MPI_Comm communicator_;
  List sent_;
  List received_;
};

}  // namespace calor::detail
