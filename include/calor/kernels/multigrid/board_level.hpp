#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/multigrid/board_sweep.hpp>
#include <calor/kernels/multigrid/plane_merging.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {

/// One level of `BoxMultigrid`: its matrix, its vectors, and the passes over them. Colour 0 is red.
class BoardLevel {
 public:
  explicit BoardLevel(const WeightedBox& box, const LiveRuns& rows = {})
      : matrix{Chessboard{box.shape}, {}, {}, {}} {
    set_links(box.links, 1.0F, rows);
    set_ground(box.ground.data(), 1.0F, rows);
  }

  [[nodiscard]] const Chessboard& board() const { return matrix.board; }
  [[nodiscard]] std::size_t cells() const { return count_of(board().shape()); }

  /// Call `set_ground` next.
  template <class Real>
  void set_links(const std::array<Buffer<Real>, 3>& links, Real scale, const LiveRuns& rows) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (board().shape()[axis] > 1)
        board().arrange(links[axis].data(), scale, matrix.links[axis], rows);
    }
  }

  template <class Real>
  void set_ground(const Real* ground, Real scale, const LiveRuns& rows) {
    board().arrange(ground, scale, matrix.ground, rows);
    find_diagonal();
  }

  /// From now on the passes leave out the packs in which no cell takes part.
  void skip_voids() {
    constexpr std::size_t pack = Chessboard::widest_pack;
    std::vector<IndexRange> gaps;
    for (std::size_t first = 0; first < board().half(); first += pack) {
      float sum = 0;
      for (std::size_t colour = 0; colour < 2; ++colour) {
        const float* const cells = &matrix.inverse_diagonal[board().start(colour) + first];
        for (std::size_t i = 0; i < pack && sum == 0; ++i) sum += cells[i];
      }
      if (sum != 0) continue;
      if (gaps.empty() || gaps.back().end != first) gaps.push_back({first, first});
      gaps.back().end += pack;
    }
    live_ = LiveRuns{gaps, board().half(), block_length, 2 * pack};
  }

  /// Made last, so that they can take the memory that coarsening has given back.
  void make_vectors(bool iterates) {
    for (Buffer<float>* each : {&residual, &correction}) each->resize(board().size());
    for (Buffer<float>* each : {&solution, &direction, &product})
      each->resize(iterates ? board().size() : 0);
    if (!iterates) matrix.ground = Buffer<float>{};
    sums_.resize(blocks_in(board().half()));
    largest_.resize(blocks_in(cells()));
  }

  /// Tells each red cell its place on the next level. Padding gets that of a cell of its plane.
  void link_to(const Chessboard& coarse, const PlaneGroups& groups) {
    planes_ = groups[0];
    std::array<std::vector<std::size_t>, 3> offsets;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (std::size_t group = 0; group + 1 < groups[axis].size(); ++group)
        offsets[axis].resize(groups[axis][group + 1], group * coarse.stride(axis));
      offsets[axis].push_back(offsets[axis].back());
    }
    parents_.resize(board().half());
    const CellIndex<3>& shape = board().shape();
    run_tasks(shape[0], cells(), [&](std::size_t i) {
      for (std::size_t j = 0; j < (shape[1] | 1U); ++j) {
        const std::size_t row = board().padded_index({i, j, 0});
        for (std::size_t k = row % 2; k < (shape[2] | 1U); k += 2) {
          parents_[(row + k) / 2] = static_cast<std::uint32_t>(
              coarse.place_of(offsets[0][i] + offsets[1][j] + offsets[2][k]));
        }
      }
    });
  }

  /// The largest magnitude among values for this level's cells, in row-major order.
  double largest_in(const Buffer<double>& values, const LiveRuns& live) {
    for_each_block(values.size(), [&](IndexRange block) {
      std::array<double, 2> largest{};
      live.within(block, [&](IndexRange part) {
        for (std::size_t i = part.begin; i < part.end; i += 2) {
          largest[0] = std::max(largest[0], std::abs(values[i]));
          largest[1] = std::max(largest[1], std::abs(values[std::min(i + 1, part.end - 1)]));
        }
      });
      largest_[block.begin / block_length] = std::max(largest[0], largest[1]);
    });
    return *std::max_element(largest_.begin(), largest_.end());
  }

  /// A red and then a black sweep on `correction`, from 0.
  void smooth_from_zero() {
    live_.for_each(board().half(), [&](IndexRange part) {
      for_packs(0, part, [&](std::size_t i) {
        (P::load(&residual[i]) * P::load(&matrix.inverse_diagonal[i])).store(&correction[i]);
      });
    });
    relax(1);
  }

  void relax(std::size_t colour) {
    live_.for_each(board().half(), [&](IndexRange part) {
      sweep(BoardPass::relax, colour, part, correction, correction);
    });
  }

  /// Sums what `smooth_from_zero` leaves of the residual, which is all on red cells.
  void send_residual(Buffer<float>& coarse) const {
    for_each_block(coarse.size(), [&](IndexRange part) {
      std::fill(&coarse[part.begin], coarse.data() + part.end, 0.0F);
    });
    // A task takes whole coarse planes, so no two add to one cell.
    const std::size_t groups = planes_.size() - 1;
    const std::size_t share = divide_up(block_length, board().stride(0));
    const auto edge = [&](std::size_t task) {
      return divide_up(planes_[std::min(task * share, groups)] * board().stride(0), 2);
    };
    run_tasks(divide_up(groups, share), cells(), [&](std::size_t task) {
      constexpr std::size_t pack = Chessboard::widest_pack;
      alignas(cache_line) std::array<float, 512> left;  // NOLINT(*-member-init): written first
      live_.within({edge(task), edge(task + 1)}, [&](IndexRange mine) {
        for (std::size_t first = mine.begin / pack * pack; first < mine.end; first += left.size()) {
          const std::size_t end = std::min(first + left.size(), mine.end);
          run_vectorised<float>(BoardSweep{&matrix, BoardPass::pull, 0,
                                           IndexRange{first, divide_up(end, pack) * pack},
                                           correction.data(), nullptr, left.data()});
          for (std::size_t i = std::max(first, mine.begin); i < end; ++i)
            coarse[parents_[i]] += left[i - first];
        }
      });
    });
  }

  /// Adds to the red cells only, since the black ones are relaxed next.
  void take_correction(const Buffer<float>& coarse) {
    float* const red = &correction[board().start(0)];
    live_.for_each(board().half(), [&](IndexRange part) {
      for (std::size_t i = part.begin; i < part.end; ++i) red[i] += coarse[parents_[i]];
    });
  }

  /// The products of `correction` with `residual` and, unless it is the first, with `product`.
  std::array<double, 2> overlaps(bool is_first) {
    return summed([&](IndexRange part) {
      return Sums{dot(part, correction, residual), is_first ? 0 : dot(part, correction, product)};
    });
  }

  /// direction = correction - overlap * direction, and its product. Returns its curvature.
  double turn(float overlap, bool is_first) {
    if (is_first) {
      direction.swap(correction);
    } else {
      live_.for_each(board().half(), [&](IndexRange part) {
        combine(part, correction, -overlap, direction, direction);
      });
    }
    return summed([&](IndexRange part) {
      for (std::size_t colour = 0; colour < 2; ++colour)
        sweep(BoardPass::multiply, colour, part, direction, product);
      return Sums{dot(part, direction, product), 0};
    })[0];
  }

  void advance(float length, bool is_first, bool is_last) {
    live_.for_each(board().half(), [&](IndexRange part) {
      for (std::size_t colour = 0; is_first && colour < 2; ++colour)
        for_packs(colour, part, [to = solution.data()](std::size_t i) { P{}.store(to + i); });
      combine(part, solution, length, direction, solution);
      if (!is_last) combine(part, residual, -length, product, residual);
    });
  }

  BoardMatrix matrix;
  Buffer<float> residual;
  Buffer<float> correction;  // what one cycle makes of the residual
  Buffer<float> solution;    // these three are of conjugate gradients
  Buffer<float> direction;
  Buffer<float> product;

 private:
  // The passes that wait for memory need no wider vectors than these.
  using P = Pack<float, compiled_lanes<float>>;
  using Sums = std::array<double, 2>;

  template <class Body>
  CALOR_INLINE void for_packs(std::size_t colour, IndexRange part, const Body& body) const {
    const std::size_t start = board().start(colour);
    for (std::size_t i = start + part.begin; i < start + part.end; i += P::lanes) body(i);
  }

  void sweep(BoardPass pass, std::size_t colour, IndexRange part, const Buffer<float>& in,
             Buffer<float>& out) const {
    run_vectorised<float>(BoardSweep{&matrix, pass, colour, part, in.data(), residual.data(),
                                     &out[board().start(colour) + part.begin]});
  }

  /// out = base + weight * other, on both colours.
  void combine(IndexRange part, const Buffer<float>& base, float weight, const Buffer<float>& other,
               Buffer<float>& out) const {
    for (std::size_t colour = 0; colour < 2; ++colour) {
      for_packs(colour, part,
                [a = base.data(), b = other.data(), to = out.data(), weight](std::size_t i) {
                  P::load(a + i).plus_product(P::filled(weight), P::load(b + i)).store(to + i);
                });
    }
  }

  [[nodiscard]] double dot(IndexRange part, const Buffer<float>& first,
                           const Buffer<float>& second) const {
    const std::size_t black = board().start(1) - board().start(0);
    std::array<P, 2> sums{};
    for_packs(0, part, [&, a = first.data(), b = second.data()](std::size_t i) {
      sums[0] = sums[0].plus_product(P::load(a + i), P::load(b + i));
      sums[1] = sums[1].plus_product(P::load(a + black + i), P::load(b + black + i));
    });
    double total = 0;
    for (const float lane : (sums[0] + sums[1]).split()) total += static_cast<double>(lane);
    return total;
  }

  template <class Part>
  Sums summed(const Part& part_of) {
    sums_.assign(sums_.size(), {});
    live_.for_each(board().half(), [&](IndexRange part) {
      const Sums more = part_of(part);
      Sums& sums = sums_[part.begin / block_length];
      sums = {sums[0] + more[0], sums[1] + more[1]};
    });
    Sums total{};
    for (const Sums& each : sums_) total = {total[0] + each[0], total[1] + each[1]};
    return total;
  }

  void find_diagonal() {
    matrix.inverse_diagonal.resize(board().size());
    live_.for_each(board().half(), [&](IndexRange part) {
      for (std::size_t colour = 0; colour < 2; ++colour) {
        const std::size_t start = board().start(colour);
        float* const out = matrix.inverse_diagonal.data();
        std::copy(&matrix.ground[start + part.begin], &matrix.ground[start + part.end],
                  out + start + part.begin);
        for (std::size_t axis = 0; axis < 3; ++axis) {
          if (board().shape()[axis] == 1) continue;
          const float* const link = matrix.links[axis].data();
          const std::size_t before = board().next_place(colour, axis) - board().stride(axis);
          for_packs(colour, part, [=](std::size_t i) {
            (P::load(out + i) + P::load(link + i) + P::load(link + before + (i - start)))
                .store(out + i);
          });
        }
        for (std::size_t i = start + part.begin; i < start + part.end; ++i)
          out[i] = out[i] > 0 ? 1 / out[i] : 0;
      }
    });
  }

  std::vector<std::uint32_t> planes_;  // the first of each coarse plane, along the first axis
  std::vector<std::uint32_t> parents_;
  LiveRuns live_;           // within a colour, by block
  std::vector<Sums> sums_;  // by block
  Buffer<double> largest_;
};

}  // namespace calor::detail
