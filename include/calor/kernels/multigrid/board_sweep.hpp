#pragma once

#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/multigrid/chessboard.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// ground + the links' matrix, on a chessboard.
struct BoardMatrix {
  Chessboard board;
  std::array<Buffer<float>, 3> links;  // to the next cell; none along an axis of one cell
  Buffer<float> ground;
  Buffer<float> inverse_diagonal;  // 0 for a cell that takes no part
};

/// One pass over cells of one colour. With s the sum of link * neighbour's `in`, it writes:
enum class BoardPass : unsigned char {
  pull,     // s
  relax,    // (right + s) / diagonal
  multiply  // the matrix times `in`, from differences, so that a uniform field loses nothing
};

/// `plain_inflow` is its plain twin.
struct BoardSweep {
  const BoardMatrix* matrix = nullptr;
  BoardPass pass{};
  std::size_t colour = 0;
  IndexRange range;  // within the colour's run, in whole packs
  const float* in = nullptr;
  const float* right = nullptr;
  float* out = nullptr;  // for the first cell of the range

  template <std::size_t Lanes>
  CALOR_INLINE void run() const {
    using P = Pack<float, Lanes>;
    struct Side {
      const float* link;
      const float* value;
    };
    const Chessboard& board = matrix->board;
    const std::size_t first = board.start(colour) + range.begin;
    std::array<Side, 6> sides{};
    std::size_t count = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (board.shape()[axis] == 1) continue;
      const std::size_t next = board.next_place(colour, axis) + range.begin;
      const std::size_t before = next - board.stride(axis);
      sides[count++] = {&matrix->links[axis][before], in + before};
      sides[count++] = {&matrix->links[axis][first], in + next};
    }
    const float* const own = (pass == BoardPass::relax ? right : in) + first;
    const float* const factor =
        &(pass == BoardPass::multiply ? matrix->ground : matrix->inverse_diagonal)[first];
    const BoardPass kind = pass;
    float* const target = out;
    for (std::size_t i = 0, end = range.end - range.begin; i < end; i += Lanes) {
      const P centre = kind == BoardPass::multiply ? P::load(own + i) : P{};
      P sum{};
      CALOR_UNROLL
      for (std::size_t side = 0; side < 6; side += 2) {
        if (side >= count) break;
        const P before = P::load(sides[side].link + i) * (P::load(sides[side].value + i) - centre);
        sum = sum + before.plus_product(P::load(sides[side + 1].link + i),
                                        P::load(sides[side + 1].value + i) - centre);
      }
      if (kind == BoardPass::relax) sum = (P::load(own + i) + sum) * P::load(factor + i);
      if (kind == BoardPass::multiply) sum = P::load(factor + i) * centre - sum;
      sum.store(target + i);
    }
  }
};

}  // namespace calor::detail
