#pragma once

#include <calor/core/holders.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/ladder/elimination.hpp>
#include <calor/kernels/links/conjugate_gradients.hpp>
#include <calor/kernels/links/link_matrix.hpp>
#include <calor/kernels/links/link_solver.hpp>
#include <calor/kernels/links/node_aggregates.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

// Solves with a matrix in which a few links are not symmetric, or run one way.
namespace calor::detail {

/// Solves on an open line of cells directly. Its skew links must be in rising order. Uses
/// `residual` up.
inline void solve_line(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x) {
  const auto& [links, ground, skews, one_way] = matrix;
  const LinkedBox<double>& box = links.box();
  auto skew = skews.begin();
  double grounding = 0;
  double load = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    double forward = box.links[0][i];
    double backward = forward;
    if (skew != skews.end() && skew->first == i) {
      forward = skew->forward;
      backward = skew->backward;
      ++skew;
    }
    const Eliminated step = eliminated(grounding + ground[i], forward, backward);
    x[i] = (load + residual[i]) * step.inverse_pivot;
    residual[i] = backward * step.inverse_pivot;
    load = forward * x[i];
    grounding = step.grounding;
  }
  for (std::size_t i = x.size() - 1; i-- > 0;) x[i] += residual[i] * x[i + 1];
}

/// Generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), in the adaptive form of
/// Jiranek and Rozloznik, which cannot break down. The preconditioner solves for the cells, with
/// the skew links' stand-ins and the nodes held, and then for the nodes. So the cells keep their
/// own multigrid. Where that is slow, a coarse correction for both goes first. A symmetric matrix
/// goes straight to the cells' solver.
class SkewSolver final : public LinkSolver {
 public:
  /// On MPI ranks a residual must be 0 in the copies of other ranks' cells.
  explicit SkewSolver(Cloned<LinkSolver> symmetric, const Window& share = {})
      : symmetric_{std::move(symmetric)}, share_{share} {}

  [[nodiscard]] LinkSolver* clone() const override { return new SkewSolver{*this}; }

  void note(Change change) override {
    symmetric_->note(change);
    if (change == Change::links) cell_links_.reset();
  }

  /// The one-way links are others.
  void renew_nodes() {
    nodes_ = {};
    reversed_nodes_ = {};
  }

  /// They are those of the transposed matrix. The factors are kept for both ways.
  void reverse_nodes() { std::swap(nodes_, reversed_nodes_); }

  /// The relative accuracy is that of the residual. The absolute one, in the energy norm, is met
  /// once a correction is that small.
  SolveOutcome solve(const LinkMatrix& matrix, Buffer<double>& residual, Buffer<double>& x,
                     Accuracy wanted) override {
    if (!share_.any(!matrix.skews.empty() || !matrix.one_way.empty()))
      return symmetric_->solve(matrix, residual, x, wanted);
    std::fill(x.begin(), x.end(), 0.0);
    const double unit = normalise(residual, share_);
    if (unit == 0) return {};
    if (!matrix.one_way.empty()) prepare_nodes(matrix);
    const std::size_t kept =
        share_.ranks != nullptr ? least_kept : std::clamp(room / x.size(), least_kept, most_kept);
    const double first = std::sqrt(dot(residual, residual));
    SolveOutcome outcome{0, 1, false};
    bool is_stalled = false;
    std::optional<NodeAggregates> aggregates;
    for (count_ = 0; !outcome.converged && outcome.iterations < rounds * kept;) {
      if (count_ == kept) add_moves(unit, x);
      if (count_ == directions_.size()) directions_.push_back({x, x});
      is_stalled = is_stalled && count_ > 0;
      Direction& next = directions_[count_];
      next.product = is_stalled ? directions_[count_ - 1].product : residual;
      if (outcome.iterations == patience && !matrix.one_way.empty())
        aggregates.emplace(matrix, cell_links_->cells());
      const double absolute = is_stalled ? 0 : wanted.absolute / unit;
      const SolveOutcome correction = aggregates ? precondition(matrix, *aggregates, next, absolute)
                                                 : precondition(matrix, next, absolute);
      if (correction.is_indefinite) return correction;
      if (++outcome.iterations == 1) outcome.size = unit * correction.size;
      if (!take(matrix, next, residual)) break;
      const double before =
          std::exchange(outcome.error, std::sqrt(dot(residual, residual)) / first);
      outcome.converged =
          outcome.error <= wanted.relative ||
          (!is_stalled && correction.converged && unit * correction.size <= wanted.absolute);
      is_stalled = outcome.error > stalled_fall * before;
    }
    add_moves(unit, x);
    return outcome;
  }

 private:
  /// Each direction is two fields, made when first needed. A small body can afford more.
  static constexpr std::size_t least_kept = 60;
  static constexpr std::size_t most_kept = 400;
  static constexpr std::size_t room = 20'000'000;  // cells times directions
  static constexpr std::size_t rounds = 4;
  static constexpr std::size_t patience = 15;  // iterations, which a liquid in metal does not need
  static constexpr double stalled_fall = 0.99;
  /// Of the solves for the cells. Held nodes miss far more than stand-ins do, so digits are wasted.
  static constexpr double accuracy_with_skews = 1e-3;
  static constexpr double accuracy_with_nodes = 0.05;
  static constexpr double drift_of_nodes = 0.2;  // of a ground, beyond which they are factored anew
  static constexpr double miss_of_nodes = 0.1;   // by their factors

  struct Direction {
    Buffer<double> move;
    Buffer<double> product;             // of length 1, and orthogonal to the earlier ones
    std::vector<double> overlaps = {};  // of the move's own product with those, and with this
    double length = 0;                  // of the residual along it
  };

  [[nodiscard]] double dot(const Buffer<double>& a, const Buffer<double>& b) const {
    return share_.sum(dot_product(a.data(), b.data(), a.size()));
  }
  static void add(double weight, const Buffer<double>& from, Buffer<double>& to) {
    add_scaled(to.data(), weight, from.data(), to.size());
  }

  void prepare_nodes(const LinkMatrix& matrix) {
    if (!cell_links_)
      cell_links_ = std::make_shared<Links<double>>(matrix.links.without_last_box());
    if (!nodes_.suit(matrix.ground, drift_of_nodes))
      nodes_.rebuild({cell_links_->cells(), matrix.size()}, matrix.ground, matrix.one_way,
                     miss_of_nodes);
  }

  /// Sets the move from the heat in `product`, which it uses up.
  SolveOutcome precondition(const LinkMatrix& matrix, Direction& next, double absolute) {
    auto& [move, heat, overlaps, length] = next;
    if (matrix.one_way.empty())
      return symmetric_->solve({matrix.links, matrix.ground}, heat, move,
                               {accuracy_with_skews, absolute});
    const std::size_t cells = cell_links_->cells();
    node_heat_.assign(heat.data() + cells, heat.data() + heat.size());
    heat.resize(cells);
    move.resize(cells);
    SolveOutcome outcome = symmetric_->solve({*cell_links_, matrix.ground}, heat, move,
                                             {accuracy_with_nodes, absolute});
    for (const auto& [to, from, strength] : matrix.one_way) {
      if (from < cells) node_heat_[to - cells] += strength * move[from];
    }
    heat.resize(matrix.size());
    move.insert(move.end(), node_heat_.begin(), node_heat_.end());
    nodes_.solve(move.data());
    const double of_nodes = dot_product(&move[cells], node_heat_.data(), node_heat_.size());
    outcome.size = std::sqrt(square(outcome.size) + std::abs(of_nodes));
    return outcome;
  }

  /// The same, for what the coarse correction leaves.
  SolveOutcome precondition(const LinkMatrix& matrix, const NodeAggregates& aggregates,
                            Direction& next, double absolute) {
    aggregates.solve(next.product, coarse_move_);
    const double of_aggregates = dot(coarse_move_, next.product);
    matrix.apply(coarse_move_.data(), next.move.data());
    add(-1, next.move, next.product);
    SolveOutcome outcome = precondition(matrix, next, absolute);
    add(1, coarse_move_, next.move);
    outcome.size = std::sqrt(square(outcome.size) + std::abs(of_aggregates));
    return outcome;
  }

  /// Takes the residual's part along a new direction out of it. False if that is not new.
  bool take(const LinkMatrix& matrix, Direction& next, Buffer<double>& residual) {
    share_.refresh(next.move.data());
    matrix.apply(next.move.data(), next.product.data());
    share_.clear_copies(next.product.data());
    next.overlaps.clear();
    for (const Direction& earlier : std::span{directions_}.first(count_))
      add(-next.overlaps.emplace_back(dot(next.product, earlier.product)), earlier.product,
          next.product);
    const double size = next.overlaps.emplace_back(std::sqrt(dot(next.product, next.product)));
    if (!is_finite(size) || size == 0) return false;
    for (double& entry : next.product) entry *= 1 / size;
    next.length = dot(next.product, residual);
    add(-next.length, next.product, residual);
    ++count_;
    return true;
  }

  /// By back substitution, which costs half of keeping the moves orthogonal too.
  void add_moves(double unit, Buffer<double>& x) {
    while (count_ > 0) {
      const Direction& last = directions_[--count_];
      const double weight = last.length / last.overlaps[count_];
      add(unit * weight, last.move, x);
      for (std::size_t i = 0; i < count_; ++i) directions_[i].length -= weight * last.overlaps[i];
    }
  }

  Cloned<LinkSolver> symmetric_;
  Window share_;
  std::shared_ptr<const Links<double>> cell_links_;
  NodeFactors nodes_;
  NodeFactors reversed_nodes_;
  std::vector<double> node_heat_;
  Buffer<double> coarse_move_;
  std::vector<Direction> directions_;
  std::size_t count_ = 0;  // of those in use
};

/// For a matrix that may have skew or one-way links.
inline Cloned<LinkSolver> skew_solver(Cloned<LinkSolver> symmetric, const Window& share = {}) {
  return symmetric ? Cloned<LinkSolver>{new SkewSolver{std::move(symmetric), share}} : symmetric;
}

}  // namespace calor::detail
