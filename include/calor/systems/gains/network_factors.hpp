#pragma once

#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/systems/gains/elimination_plan.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// The heat in W that leaves each cell at these temperatures, K T, added to `losses`. It is summed
/// link by link, so a nearly uniform field keeps its digits.
template <class Scalar>
void add_losses(const SparseNetwork& network, const Scalar* field, Scalar* losses) {
  for (std::size_t cell = 0; cell < network.ground.size(); ++cell)
    losses[cell] += network.ground[cell] * field[cell];
  for (const auto& link : network.links) {
    const Scalar flow = link.backward * (field[link.first] - field[link.second]) +
                        (link.forward - link.backward) * field[link.first];
    losses[link.first] += flow;
    losses[link.second] -= flow;
  }
}

/// Solves (K + s C) x = b for a network. Every solve of a 2D or 3D system goes through here.
///
/// Removing a cell joins its neighbours to each other and to ground, and a pivot is the sum of a
/// cell's links and its tie to ground (Grassmann, Taksar and Heyman). For s >= 0 nothing is
/// subtracted, so every factor is accurate relative to its own size, however stiff the body is.
template <class Scalar>
class NetworkFactors {
 public:
  NetworkFactors(const EliminationPlan& plan, const SparseNetwork& network, Scalar s)
      : plan_{&plan},
        network_{&network},
        shift_{s},
        outward_(plan.rows.size()),
        inward_(is_directed() ? plan.rows.size() : 0),
        inverse_pivots_(plan.node_of.size()) {
    const std::size_t size = plan.node_of.size();
    Work work{std::vector<Scalar>(size),
              std::vector<Scalar>(size),
              std::vector<Scalar>(size),
              std::vector<Scalar>(2 * size),
              std::vector<std::size_t>(size, size),
              std::vector<std::size_t>(size),
              std::vector<std::size_t>(size)};
    for (std::size_t cell = 0; cell < size; ++cell)
      work.ground[plan.node_of[cell]] = network.ground[cell] + s * network.capacity[cell];
    for (std::size_t k = 0; k < size; ++k) eliminate(k, work);
  }

  /// Some part of the body floats. `solve` then holds one cell of each such part at 0.
  [[nodiscard]] bool is_singular() const { return is_singular_; }

  /// Replaces powers by temperatures, in `count` fields that follow each other. It is false if s is
  /// too near a pole for that.
  [[nodiscard]] bool solve(Scalar* values, std::size_t count = 1) const {
    if (!has_cancelled_) substitute(values, count);
    for (std::size_t field = 0; has_cancelled_ && field < count; ++field) {
      if (!refine(values + field * inverse_pivots_.size())) return false;
    }
    return true;
  }

 private:
  [[nodiscard]] bool is_directed() const { return !network_->is_symmetric(); }

  struct Work {
    std::vector<Scalar> ground;
    std::vector<Scalar> outward;  // of the node in hand, by the node at the other end
    std::vector<Scalar> inward;
    std::vector<Scalar> sums;
    // Each run waits in a list for the next node that it is linked to, with so many still to come.
    std::vector<std::size_t> first_waiting;
    std::vector<std::size_t> next_waiting;
    std::vector<std::size_t> to_come;
  };

  [[nodiscard]] const std::vector<Scalar>& inward() const {
    return is_directed() ? inward_ : outward_;
  }

  void wait(std::size_t run, std::size_t to_come, Work& work) const {
    if (to_come == 0) return;
    work.to_come[run] = to_come;
    std::size_t& first = work.first_waiting[plan_->rows[plan_->starts[run + 1] - to_come]];
    work.next_waiting[run] = first;
    first = run;
  }

  /// Adds the paths from node k that lead through a run of earlier nodes.
  void pass_through(std::size_t run, std::size_t k, Work& work) const {
    const std::size_t later = work.to_come[run] - 1;
    Scalar* outward_sums = work.sums.data();
    Scalar* inward_sums = outward_sums + later;
    std::fill_n(outward_sums, is_directed() ? 2 * later : later, Scalar{});
    for (std::size_t j = run; j <= plan_->run_ends[run] && j < k; ++j) {
      const std::size_t tail = plan_->starts[j + 1] - later;
      const Scalar share = times(inward()[tail - 1], inverse_pivots_[j]);
      work.ground[k] += times(share, work.ground[j]);
      add_scaled(outward_sums, share, outward_.data() + tail, later);
      if (is_directed()) {
        add_scaled(inward_sums, times(outward_[tail - 1], inverse_pivots_[j]),
                   inward_.data() + tail, later);
      }
    }
    const auto* rows = plan_->rows.data() + plan_->starts[run + 1] - later;
    for (std::size_t i = 0; i < later; ++i) work.outward[rows[i]] += outward_sums[i];
    for (std::size_t i = 0; is_directed() && i < later; ++i) work.inward[rows[i]] += inward_sums[i];
    wait(run, later, work);
  }

  void eliminate(std::size_t k, Work& work) {
    const EliminationPlan& plan = *plan_;
    for (std::size_t i = plan.link_starts[k]; i < plan.link_starts[k + 1]; ++i) {
      const auto& link = network_->links[plan.links[i]];
      const bool leaves = plan.node_of[link.first] == k;
      const std::size_t other = plan.node_of[leaves ? link.second : link.first];
      work.outward[other] += leaves ? link.forward : link.backward;
      if (is_directed()) work.inward[other] += leaves ? link.backward : link.forward;
    }
    for (std::size_t run = work.first_waiting[k]; run < k;) {
      const std::size_t next = work.next_waiting[run];
      pass_through(run, k, work);
      run = next;
    }
    Scalar links{};
    double terms = 0;
    for (std::size_t i = plan.starts[k]; i < plan.starts[k + 1]; ++i) {
      outward_[i] = std::exchange(work.outward[plan.rows[i]], Scalar{});
      if (is_directed()) inward_[i] = std::exchange(work.inward[plan.rows[i]], Scalar{});
      links += outward_[i];
      terms += rough_size(outward_[i]);
    }
    Scalar pivot = work.ground[k] + links;
    // Only a negative shift, tie or link can cancel. The pivot is then kept from 0, and the
    // solutions are refined against the network itself.
    has_cancelled_ = has_cancelled_ || rough_size(pivot) < 1e-3 * terms;
    if (rough_size(pivot) < 1e-8 * terms) {
      pivot = 1e-8 * terms;
      work.ground[k] = pivot - links;
    }
    is_singular_ = is_singular_ || pivot == 0.0;
    inverse_pivots_[k] = pivot == 0.0 ? Scalar{} : reciprocal(pivot);
    if (plan.starts_run(k)) wait(k, plan.count(k), work);
  }

  /// A run's nodes and those that it is linked to are gathered, so that its loops are dense. Each
  /// node's links are read once for all the fields.
  void substitute(Scalar* values, std::size_t count) const {
    const EliminationPlan& plan = *plan_;
    const std::size_t size = plan.node_of.size();
    std::vector<Scalar> nodes(size * count);
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t cell = 0; cell < size; ++cell)
        nodes[plan.node_of[cell] * count + i] = values[i * size + cell];
    }
    std::vector<Scalar> gathered;
    const auto on_run = [&](std::size_t run, bool is_forward) {
      const std::size_t width = plan.count(run) + 1;
      const auto node = [&](std::size_t place) {
        return &nodes[(place == 0 ? run : plan.rows[plan.starts[run] + place - 1]) * count];
      };
      gathered.resize(width * count);
      for (std::size_t place = 0; place < width; ++place) {
        for (std::size_t i = 0; i < count; ++i) gathered[i * width + place] = node(place)[i];
      }
      const std::size_t length = plan.run_ends[run] + 1 - run;
      for (std::size_t turn = 0; turn < length; ++turn) {
        const std::size_t k = is_forward ? run + turn : plan.run_ends[run] - turn;
        for (std::size_t i = 0; i < count; ++i) {
          Scalar* own = &gathered[i * width + k - run];
          if (is_forward) {
            add_scaled(own + 1, times(*own, inverse_pivots_[k]), outward_.data() + plan.starts[k],
                       plan.count(k));
          } else {
            *own += dot_product(inward().data() + plan.starts[k], own + 1, plan.count(k));
            *own = times(*own, inverse_pivots_[k]);
          }
        }
      }
      for (std::size_t place = 0; place < (is_forward ? width : length); ++place) {
        for (std::size_t i = 0; i < count; ++i) node(place)[i] = gathered[i * width + place];
      }
    };
    for (std::size_t k = 0; k < size; k = plan.run_ends[k] + 1) on_run(k, true);
    for (std::size_t k = size; k-- > 0;) {
      if (plan.starts_run(k)) on_run(k, false);
    }
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t cell = 0; cell < size; ++cell)
        values[i * size + cell] = nodes[plan.node_of[cell] * count + i];
    }
  }

  [[nodiscard]] bool refine(Scalar* values) const {
    const std::size_t size = inverse_pivots_.size();
    const std::vector<Scalar> powers(values, values + size);
    substitute(values, 1);
    std::vector<Scalar> excess(size);
    for (int round = 0; round < 12; ++round) {
      for (std::size_t cell = 0; cell < size; ++cell)
        excess[cell] = shift_ * network_->capacity[cell] * values[cell] - powers[cell];
      add_losses(*network_, values, excess.data());
      substitute(excess.data(), 1);
      double change = 0;
      double largest = 0;
      for (std::size_t cell = 0; cell < size; ++cell) {
        values[cell] -= excess[cell];
        change += rough_size(excess[cell]);
        largest += rough_size(values[cell]);
      }
      if (is_finite(largest) && change <= 1e-9 * largest) return true;
    }
    return false;
  }

  const EliminationPlan* plan_;
  const SparseNetwork* network_;
  Scalar shift_;
  std::vector<Scalar>
      outward_;                 // W/K from each node to the later ones, laid out as the plan's rows
  std::vector<Scalar> inward_;  // and back, where that differs
  std::vector<Scalar> inverse_pivots_;
  bool is_singular_ = false;
  bool has_cancelled_ = false;
};

}  // namespace calor::detail
