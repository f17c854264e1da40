#pragma once

#include <calor/kernels/dense/long_columns.hpp>
#include <calor/kernels/links/linear_network.hpp>
#include <calor/kernels/links/preconditioned_solver.hpp>
#include <calor/kernels/links/skew_solver.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/systems/gains/dense_gains.hpp>
#include <calor/systems/gains/network_factors.hpp>
#include <calor/systems/gains/peak_search.hpp>
#include <calor/systems/modes/diagonal_form.hpp>
#include <calor/systems/modes/network_modes.hpp>
#include <calor/systems/modes/symmetrised.hpp>
#include <calor/systems/plain/elimination.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// A `SparseNetwork` with nodes again, in the form that the iterative solvers take. It may be
/// only like it, since it gives directions and no answers.
struct LargeCoupledBody {
  LinearNetwork network;
  std::vector<std::uint32_t> cells;  // of each state and algebraic node
  std::vector<double> scales;        // of each: its temperature over its value there
};

/// Galerkin's projection of a body with nodes, whose matrix need not be symmetric, on a rational
/// Krylov space of its inputs, and on a large body of its outputs too, which squares the error. As
/// in Davidson's method, a rough solve with the residual at a frequency gives the fields that are
/// lacking there. The symmetric part of K is positive, so every projection of a linear body is
/// stable.
class CoupledProjection {
 public:
  explicit CoupledProjection(const Wired<SparseNetwork>& system)
      : network_{system.network},
        wiring_{system.wiring},
        elimination_{network_},
        inputs_{to_size(wiring_.d.cols())},
        loads_(inputs_, LongColumn(size())),
        drives_(0, wiring_.d.cols()) {
    for (const Entry& entry : wiring_.b)
      loads_[to_size(entry.col())][to_size(entry.row())] =
          entry.value() * network_.capacity[to_size(entry.row())];
    if (!network_.large_coupled) plan_.emplace(network_);
  }

  /// Adds fields until the state at s is exact to about 1e-10. False if that cannot be.
  [[nodiscard]] bool resolve(std::complex<double> s) {
    constexpr int most_rounds = 150;
    for (std::size_t input = 0; input < inputs_; ++input) {
      double first = 0;
      double before = unbounded;
      for (int round = 0; round <= most_rounds; ++round) {
        const double miss = improve(input, s, 1e-10 * first, s.imag() == 0 ? 1e-6 : roughness);
        first = std::max({first, miss, std::sqrt(std::abs(own_gain(input, s)))});
        if (!is_finite(miss) || has_failed_ || round == most_rounds) return false;
        if (miss <= 1e-10 * first || (miss > before / 2 && miss < 1e-8 * first)) break;
        before = miss;
      }
    }
    return true;
  }

  /// A small system, and how far its gains may be from the body's in the channels' `sizes`.
  struct Result {
    Matrices system;
    ChannelSizes sizes;
    double error = 0;
  };

  /// Sweeps over the frequencies, at others each time, until the gains have stopped changing: by
  /// `tolerance`, in their own units or relative to the channels' peaks.
  [[nodiscard]] Result within(double tolerance, bool is_relative,
                              const std::function<void(double)>& progress = {}) {
    if (network_.large_coupled && to_size(wiring_.d.rows()) <= 2 * inputs_) add_outputs();
    const Band band = find_band();
    const std::vector<double> grid = search_grid({band.low() / 30, band.high()});
    std::vector<double> misses(loads_.size());  // the largest of the last sweep
    for (std::size_t port = 0; port < misses.size() && !fields_.empty(); ++port) {
      if (port >= inputs_) improve(port, 0, 0, roughness / 10);
      misses[port] = std::sqrt(std::abs(own_gain(port, 0)));
    }
    std::vector<ComplexMatrix> before;
    double change = unbounded;
    double worst = 0;  // rad/s, at which the gains changed most
    for (int sweep = 0; sweep < most_sweeps && !has_failed_ && fields_.size() <= most_fields;
         ++sweep) {
      // A delay needs many fields within one decade, and the sweeps alone would bring them slowly.
      for (std::size_t port = 0; worst > 0 && port < loads_.size(); ++port)
        improve(port, {0, worst}, 0, roughness);
      this->sweep(band, std::fmod(sweep * (std::numbers::phi - 1), 1.0), misses);
      if (progress) progress(0.9 * (1 - std::pow(0.7, sweep + 1)));
      Result result{matrices(), ChannelSizes::ones(wiring_.d), tolerance};
      const std::vector<ComplexMatrix> gains = gains_on(result.system, grid);
      Matrix peaks = wiring_.d.cwiseAbs();
      for (const ComplexMatrix& each : gains) raise_peaks(peaks, each);
      if (is_relative) result.sizes = ChannelSizes::of(peaks);
      const double earlier =
          std::exchange(change, before.size() == gains.size() && !gains.empty() ? 0 : unbounded);
      for (std::size_t i = 0; change < unbounded && i < gains.size(); ++i) {
        const double gap = scaled_gap(gains[i], before[i], result.sizes);
        if (gap > change) worst = grid[i];
        change = std::max(change, gap);
      }
      before = gains;
      if (std::max(change, earlier) == unbounded) continue;
      // The error is the sum of all later changes, and one change may be small by chance.
      const double fall = change < slowest_fall * earlier ? change / earlier : slowest_fall;
      if (safety * std::max(change * std::max(1.0, fall / (1 - fall)), earlier / 20) <= tolerance)
        return result;
    }
    fail("a body of ", network_.states(), " states cannot be resolved to ", Rounded{tolerance, 2},
         is_relative ? " of its gains" : "",
         ". Ask for less accuracy, or for fewer inputs with channels_of");
  }

  [[nodiscard]] Matrices matrices() const {
    Matrix c = Matrix::Zero(wiring_.d.rows(), to_index(fields_.size()));
    for (Index j = 0; j < c.cols(); ++j) {
      for (const Entry& entry : wiring_.c)
        c(entry.row(), j) += entry.value() * fields_[to_size(j)][to_size(entry.col())];
    }
    return {-stiffness_, drives_.leftCols(wiring_.d.cols()), std::move(c), wiring_.d};
  }

 private:
  static constexpr double roughness = 0.03;
  static constexpr int most_sweeps = 80;
  static constexpr std::size_t most_fields = 1200;
  static constexpr double slowest_fall = 0.8;
  static constexpr double safety =
      4;  // Against far finer projections, the error was up to 2.3 changes.
  /// Of the last sweep's largest miss. A smaller one is left for later.
  static constexpr double share_mended = 0.5;

  [[nodiscard]] std::size_t size() const { return network_.capacity.size(); }

  /// Before there are any fields. An output's weights drive the transposed matrix.
  void add_outputs() {
    loads_.resize(inputs_ + to_size(wiring_.d.rows()), LongColumn(size()));
    for (const Entry& entry : wiring_.c)
      loads_[inputs_ + to_size(entry.row())][to_size(entry.col())] = entry.value();
    drives_.resize(0, to_index(loads_.size()));
    reversed_ = reversed(network_.large_coupled->network.one_way);
  }

  /// None if rounding decides one.
  static std::vector<ComplexMatrix> gains_on(const Matrices& system,
                                             const std::vector<double>& omegas) {
    const DenseGains gains_at{system, true};
    std::vector<ComplexMatrix> all;
    for (const double omega : omegas) {
      Gains gains = gains_at({0, omega});
      if (!gains) return {};
      all.push_back(std::move(*gains));
    }
    return all;
  }

  /// Adds the steady states. A body that floats has none, and is followed far down instead.
  Band find_band() {
    constexpr double span_if_floating = 1e-11;
    std::vector<double> losses = network_.ground;
    for (const auto& [first, second, forward, backward] : network_.links) {
      losses[first] += forward;
      losses[second] += backward;
    }
    double fastest = 0;
    for (std::size_t i = 0; i < network_.states(); ++i)
      fastest = std::max(fastest, 2 * magnitude(losses[i]) / network_.capacity[i]);
    if (floats() || !resolve(0)) return {span_if_floating * fastest, fastest};
    LongColumn delays(network_.capacity.begin(), network_.capacity.end());
    solve_roughly(0, delays, roughness, false);
    return {std::min(1 / extent_of(delays.data(), size()).range.size(), fastest / 10), fastest};
  }

  bool floats() {
    return network_.large_coupled ? network_.large_coupled->network.has_loose_part
                                  : factors_at(0).is_singular();
  }

  void sweep(const Band& band, double offset, std::vector<double>& misses) {
    std::vector<double> largest(misses.size());
    for (double omega = band.low() * std::pow(10.0, offset - 0.7); omega < 3 * band.high();
         omega *= 10) {
      for (std::size_t port = 0; port < loads_.size(); ++port)
        largest[port] = std::max(largest[port],
                                 improve(port, {0, omega}, share_mended * misses[port], roughness));
    }
    misses = std::move(largest);
  }

  [[nodiscard]] std::complex<double> own_gain(std::size_t port, std::complex<double> s) const {
    const Vector drive = drives_.col(to_index(port));
    return (shifted_solution(stiffness_, drive, s).array() * drive.array()).sum();
  }

  /// Returns the residual at s in the norm of (K + |s| C)^-1, and adds fields if it is above a
  /// goal.
  double improve(std::size_t port, std::complex<double> s, double goal, double accuracy) {
    const bool is_output = port >= inputs_;
    const ComplexVector weights = shifted_solution(
        is_output ? Matrix{stiffness_.transpose()} : stiffness_, drives_.col(to_index(port)), s);
    std::array states{LongColumn(size()), LongColumn(size())};
    add_combinations(std::array{states[0].data(), states[1].data()}, list_of(fields_),
                     side_by_side(weights.real(), weights.imag()), size());
    double sum = 0;
    for (std::size_t part = 0; part < (s.imag() == 0 ? 1U : 2U); ++part) {
      LongColumn residual = losses_of(states[part], is_output);
      if (is_output) elimination_.pass_on_weights(residual.data());
      double stored = 0;  // leaving K out bounds the miss without a solve
      for (std::size_t i = 0; i < network_.states(); ++i) {
        const double rate =
            s.real() * states[part][i] + (part == 0 ? -1 : 1) * s.imag() * states[1 - part][i];
        residual[i] = (part == 0 ? loads_[port][i] : 0) - residual[i] - network_.capacity[i] * rate;
        stored += square(residual[i]) / network_.capacity[i];
      }
      std::fill(residual.data() + network_.states(), residual.data() + size(), 0.0);
      if (stored <= std::abs(s) * square(goal)) continue;
      LongColumn lack = residual;
      solve_roughly(std::abs(s), lack, accuracy, is_output);
      const double energy = std::abs(dot_product(residual.data(), lack.data(), size()));
      sum += energy;
      if (energy > square(goal)) extend(std::move(lack));
    }
    return std::sqrt(sum);
  }

  /// K, or its transpose, times a field.
  [[nodiscard]] LongColumn losses_of(const LongColumn& field, bool is_transposed) const {
    LongColumn losses(size());
    for (std::size_t i = 0; i < size(); ++i) losses[i] = network_.ground[i] * field[i];
    for (const auto& [first, second, forward, backward] : network_.links) {
      const double drop = field[first] - field[second];
      const double flow = forward * drop + (forward - backward) * field[second];
      losses[first] += is_transposed ? forward * drop : flow;
      losses[second] -= is_transposed ? backward * drop : flow;
    }
    return losses;
  }

  const NetworkFactors<double>& factors_at(double shift) {
    return factors_.try_emplace(shift, *plan_, network_, shift).first->second;
  }

  /// Replaces heat by temperatures. Factors are kept, and so are made only for powers of ten.
  void solve_roughly(double shift, LongColumn& field, double accuracy, bool is_transposed) {
    if (!network_.large_coupled) {
      has_failed_ =
          has_failed_ || !factors_at(shift > 0 ? std::pow(10.0, std::round(std::log10(shift))) : 0)
                              .solve(field.data());
      return;
    }
    const auto& [body, cells, scales] = *network_.large_coupled;
    if (std::exchange(shift_, shift) != shift) {
      ground_ = body.ground;
      add_scaled(ground_.data(), shift, body.capacity.data(), ground_.size());
      solver_.note(LinkSolver::Change::all);
    }
    LongColumn heat(body.size());
    LongColumn values(body.size());
    for (std::size_t i = 0; i < size(); ++i)
      heat[cells[i]] = (is_transposed ? scales[i] : 1) * field[i];
    solver_.renew_nodes();
    has_failed_ =
        has_failed_ ||
        !solver_
             .solve({body.links, ground_.data(), {}, is_transposed ? reversed_ : body.one_way},
                    heat, values, {accuracy})
             .converged;
    for (std::size_t i = 0; i < size(); ++i)
      field[i] = (is_transposed ? 1 : scales[i]) * values[cells[i]];
  }

  /// Adds what is new in a field. The fields are orthonormal in the capacities.
  void extend(LongColumn field) {
    constexpr double least_left = 0.1;  // of its square after a pass, or else it takes another
    std::vector<const double*> list = list_of(fields_);
    LongColumn heat(size());
    double left = 0;
    for (int pass = 0; pass < 4 && left == 0; ++pass) {
      for (std::size_t i = 0; i < network_.states(); ++i) heat[i] = network_.capacity[i] * field[i];
      const double whole = dot_product(heat.data(), field.data(), size());
      const Matrix shares = overlaps_of(list, std::array{std::as_const(heat).data()}, size());
      add_combinations(std::array{field.data()}, list, -shares, size());
      left = whole - shares.squaredNorm();
      if (left <= least_left * whole) left = 0;
    }
    if (!is_finite(left) || left < 1e-290) return;
    const double scale = 1 / std::sqrt(left);
    for (double& value : field) value *= scale;
    elimination_.extend(field.data());
    const LongColumn column = losses_of(field, false);
    const LongColumn row = losses_of(field, true);
    list.push_back(fields_.emplace_back(std::move(field)).data());
    const Matrix overlaps = overlaps_of(list, std::array{column.data(), row.data()}, size());
    const Index last = stiffness_.rows();
    stiffness_.conservativeResize(last + 1, last + 1);
    stiffness_.row(last) = overlaps.col(1).transpose();
    stiffness_.col(last) = overlaps.col(0);
    drives_.conservativeResize(last + 1, drives_.cols());
    for (Index port = 0; port < drives_.cols(); ++port)
      drives_(last, port) = dot_product(loads_[to_size(port)].data(), list.back(), size());
  }

  const SparseNetwork& network_;
  const Wiring& wiring_;
  Elimination elimination_;
  std::size_t inputs_;
  std::vector<LongColumn> loads_;  // by port: the inputs, and then perhaps the outputs
  std::vector<LongColumn> fields_;
  Matrix stiffness_;
  Matrix drives_;  // of (field, port)
  std::optional<EliminationPlan> plan_;
  std::map<double, NetworkFactors<double>> factors_;  // by shift
  SkewSolver solver_{Cloned<LinkSolver>{new PreconditionedSolver<SparseFactors>}};
  LongColumn ground_;
  std::vector<OneWayLink> reversed_;
  double shift_ = -1;
  bool has_failed_ = false;
};

/// Up to so many states, dense matrices are cheaper than a projection.
inline constexpr std::size_t most_unprojected = 150;

/// The same for a linearised body without nodes, whose dense matrices then take minutes.
inline constexpr std::size_t most_unprojected_cells = 1000;

/// A linearised body is if no scale makes it symmetric, and all its disturbances are known to
/// decay.
inline bool is_projected(const SparseNetwork& network) {
  if (network.has_nodes()) return network.states() > most_unprojected;
  if (network.is_symmetric() || network.states() <= most_unprojected_cells ||
      *std::min_element(network.ground.begin(), network.ground.end()) < 0)
    return false;
  const std::optional<Symmetrised> symmetric = symmetrised(network);
  return symmetric && !symmetric->is_whole && floating_modes(symmetric->network).cols() == 0;
}

/// The small system that stands for such a body in its responses, to 1e-7 of each channel's peak.
/// The first call on a system finds it, and later ones reuse it.
inline const ModalForm& projected_form(const Wired<SparseNetwork>& system) {
  const FormMemo& memo = *system.wiring.memo;
  const std::scoped_lock lock{memo.mutex};
  if (!memo.form) {
    ModalForm form;
    form.matrices = CoupledProjection{system}.within(1e-7, true).system;
    memo.form = std::make_shared<const ModalForm>(std::move(form));
  }
  return *memo.form;
}

}  // namespace calor::detail
