#pragma once

#include <calor/core/compiler.hpp>
#include <calor/kernels/ladder/elimination.hpp>
#include <calor/kernels/ladder/ladder.hpp>
#include <calor/kernels/machine/simd.hpp>
#include <calor/kernels/machine/threads.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Solves (shift + line_shift + M^-1 K) x = r for many lines that share one ladder. The
/// array is row-major with the shape (outer, ladder size, inner); SIMD runs across `inner`.
///
/// A ring's last node is set aside: the rest is an open chain tied to it at both ends.
class LadderSolver {
 public:
  /// `line_shifts` has the shape (outer, inner). On an open ladder, each node may have one of
  /// `factors` on them.
  LadderSolver(Ladder ladder, std::vector<double> line_shifts, std::size_t inner,
               std::vector<double> factors = {})
      : ladder_{std::move(ladder)},
        line_shifts_{std::move(line_shifts)},
        factors_{std::move(factors)},
        inner_{inner},
        inverse_pivots_(ladder_.size() * line_shifts_.size()),
        carried_(inner),
        workers_{workers_for(inverse_pivots_.size())} {
    if (ladder_.periodic && ladder_.size() == 1) ladder_ = {ladder_.mass, {0, 0}, false};
    if (ladder_.periodic) ring_slack_.resize(inverse_pivots_.size());
  }

  /// Costs about two solves, and allocates nothing. The system must not be singular.
  void factor(double shift) {
    for (std::size_t line = 0; line < line_shifts_.size(); line += inner_) {
      factor_chains(shift, line);
      if (ladder_.periodic) factor_rings(shift, line);
    }
  }

  /// The two may be one array.
  void solve(const double* right, double* values) const {
    const std::size_t outer = line_shifts_.size() / inner_;
    const std::size_t blocks = divide_up(inner_, block_lines);
    share_blocks(outer * blocks, 1, outer * blocks > 1 ? workers_ : 1, [&](IndexRange mine) {
      for (std::size_t task = mine.begin; task < mine.end; ++task) {
        const std::size_t first = task % blocks * block_lines;
        const std::size_t start = task / blocks * ladder_.size() * inner_ + first;
        run_vectorised<double>(Lines{this, right, values, start,
                                     std::min(block_lines, inner_ - first), ladder_.periodic});
      }
    });
  }

 private:
  static constexpr std::size_t block_lines = 256;

  [[nodiscard]] std::size_t chain_size() const {
    return ladder_.size() - (ladder_.periodic ? 1 : 0);
  }

  void factor_chains(double shift, std::size_t first_line) {
    double* pivots = &inverse_pivots_[first_line * ladder_.size()];
    std::fill_n(carried_.data(), carried_.size(), ladder_.link[0]);
    for (std::size_t node = 0; node < chain_size(); ++node) {
      const double next_link = ladder_.link[node + 1];
      const double factor = factors_.empty() ? 1 : factors_[node];
      for (std::size_t line = 0; line < inner_; ++line) {
        const double own = (shift + factor * line_shifts_[first_line + line]) * ladder_.mass[node];
        const Eliminated step = eliminated(own + carried_[line], next_link);
        pivots[node * inner_ + line] = step.inverse_pivot;
        carried_[line] = step.grounding;
      }
    }
  }

  /// The slack is how far each chain node stays below the last node when that is held at 1.
  void factor_rings(double shift, std::size_t first_line) {
    const std::size_t start = first_line * ladder_.size();
    const std::size_t last = chain_size();
    double* slack = &ring_slack_[start];
    for (std::size_t i = 0; i < last * inner_; ++i) {
      slack[i] = shift + line_shifts_[first_line + i % inner_];
    }
    run_vectorised<double>(
        Lines{this, ring_slack_.data(), ring_slack_.data(), start, inner_, false});
    for (std::size_t line = 0; line < inner_; ++line) {
      const double pivot = (shift + line_shifts_[first_line + line]) * ladder_.mass[last] +
                           ladder_.link[0] * slack[line] +
                           ladder_.link[last] * slack[(last - 1) * inner_ + line];
      inverse_pivots_[start + last * inner_ + line] = 1 / pivot;
    }
  }

  /// `count` neighbouring lines, whose first nodes lie from `start` on.
  struct Lines {
    const LadderSolver* solver;
    const double* right;
    double* values;
    std::size_t start;
    std::size_t count;
    bool close_rings;

    template <std::size_t Lanes>
    CALOR_INLINE void run() const {
      if (solver->inner_ == 1) {
        solve_one_chain();
      } else {
        solve_chains<Lanes>();
      }
      if (close_rings) solve_rings<Lanes>();
    }

    /// Carries the running value in a register: one line is bound by latency, not by bandwidth.
    CALOR_INLINE void solve_one_chain() const {
      double* x = values + start;
      const double* pivot = &solver->inverse_pivots_[start];
      const double* mass = solver->ladder_.mass.data();
      const double* link = solver->ladder_.link.data();
      const std::size_t nodes = solver->chain_size();
      double running = 0;
      for (std::size_t i = 0; i < nodes; ++i) {
        x[i] = right[start + i] * (mass[i] * pivot[i]);
        running = x[i] + link[i] * pivot[i] * running;
        x[i] = running;
      }
      for (std::size_t i = nodes - 1; i-- > 0;) {
        running = x[i] + link[i + 1] * pivot[i] * running;
        x[i] = running;
      }
    }

    template <std::size_t Lanes>
    CALOR_INLINE void solve_chains() const {
      const std::size_t stride = solver->inner_;
      const std::size_t nodes = solver->chain_size();
      for (std::size_t node = 0; node < nodes; ++node) {
        double* x = values + start + node * stride;
        const double* load = right + start + node * stride;
        const double* before = node == 0 ? load : x - stride;
        const double* pivot = &solver->inverse_pivots_[start + node * stride];
        const double mass = solver->ladder_.mass[node];
        const double link = node == 0 ? 0.0 : solver->ladder_.link[node];
        for_each_pack<double, Lanes>(
            0, count, [&]<class P>(const P&, std::size_t i) CALOR_INLINE_LAMBDA {
              const P own = P::filled(mass) * P::load(load + i);
              (own.plus_product(P::filled(link), P::load(before + i)) * P::load(pivot + i))
                  .store(x + i);
            });
      }
      for (std::size_t node = nodes - 1; node-- > 0;) {
        double* x = values + start + node * stride;
        const double* pivot = &solver->inverse_pivots_[start + node * stride];
        const double link = solver->ladder_.link[node + 1];
        for_each_pack<double, Lanes>(
            0, count, [&]<class P>(const P&, std::size_t i) CALOR_INLINE_LAMBDA {
              const P share = P::filled(link) * P::load(pivot + i);
              P::load(x + i).plus_product(share, P::load(x + stride + i)).store(x + i);
            });
      }
    }

    template <std::size_t Lanes>
    CALOR_INLINE void solve_rings() const {
      const std::size_t stride = solver->inner_;
      const std::size_t nodes = solver->chain_size();
      double* last = values + start + nodes * stride;
      const double* chain_end = last - stride;
      for (std::size_t i = 0; i < count; ++i) {
        last[i] = (solver->ladder_.mass[nodes] * right[start + nodes * stride + i] +
                   solver->ladder_.link[0] * values[start + i] +
                   solver->ladder_.link[nodes] * chain_end[i]) *
                  solver->inverse_pivots_[start + nodes * stride + i];
      }
      for (std::size_t node = 0; node < nodes; ++node) {
        double* x = values + start + node * stride;
        const double* slack = &solver->ring_slack_[start + node * stride];
        for_each_pack<double, Lanes>(
            0, count, [&]<class P>(const P&, std::size_t i) CALOR_INLINE_LAMBDA {
              const P follows = P::filled(1) - P::load(slack + i);
              P::load(x + i).plus_product(follows, P::load(last + i)).store(x + i);
            });
      }
    }
  };

  Ladder ladder_;
  std::vector<double> line_shifts_;
  std::vector<double> factors_;
  std::size_t inner_;
  std::vector<double> inverse_pivots_;
  std::vector<double> ring_slack_;
  std::vector<double> carried_;
  std::size_t workers_;
};

}  // namespace calor::detail
