#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/holders.hpp>
#include <calor/core/interval.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/inputs.hpp>
#include <calor/network/supply.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace calor::detail {

/// What a stage takes from one earlier field V: value * V + rate * f(V).
template <class Real>
struct StageTerm {
  const Real* field = nullptr;
  Moment at;
  double value = 0;
  double rate = 0;  // s: the scheme's coefficient times the step
};

/// out = the sum of the terms + weight * f(out), with the inputs `at`. It is explicit if the weight
/// is 0.
template <class Real>
struct StageJob {
  std::span<const StageTerm<Real>> terms;
  Moment at;
  double weight = 0;  // s
  Real* out = nullptr;
  bool is_first = true;  // of its step, so the terms are the past fields
};

/// What `SolveReport` shows a user.
struct SolveLog {
  std::size_t iterations = 0;
  double residual = 0;
  std::size_t substeps = 0;

  void add(std::size_t more_iterations, double another_residual) {
    iterations += more_iterations;
    residual = std::max(residual, another_residual);
  }
};

/// What the stages of one step tell each other, and whoever takes the step.
struct StepNotes {
  /// What a nonlinear engine does about a stage that leaves the range which physics allows.
  enum class Range : unsigned char { refuse, note, ignore };

  Range range = Range::refuse;
  bool must_conserve = true;    // heat to rounding, as an energy balance will show
  bool has_left_range = false;  // in the latest stage
  Interval past;                // the temperatures of the past fields
  Interval drawn_to;            // by the inputs so far; open on a side to which they push
  SolveLog log;
  double resolution = 0;  // K: a difference that the engine's rounding may cause
  /// Of a stage that failed. It throws the error, should shorter steps fail too.
  std::function<void()> trouble;
  bool is_physical = false;  // the trouble is a temperature with no meaning, and not the solver's
};

class PropertyTables;

/// Takes the stages of a time scheme on one model. A stage writes only to `out`.
template <class Real>
class Engine {
 public:
  virtual ~Engine() = default;
  [[nodiscard]] virtual Engine* clone() const = 0;

  /// Returns false, with `notes.trouble`, where a shorter step may do better. An error in an input
  /// is thrown.
  virtual bool run(const StageJob<Real>& job, StepNotes& notes) = 0;

  /// The heat that entered in the stage that has just run, in J.
  [[nodiscard]] virtual Supply supplied_in(const StageJob<Real>& job) const = 0;

  /// In J above an arbitrary level.
  [[nodiscard]] virtual double stored(const Real* cells) const = 0;

  /// Where the stable step moves during a run: the rate in 1/s that sets it, or any bound on that
  /// below `enough`.
  virtual double fastest_rate(const Real* /*cells*/, const Moment& /*at*/, double /*enough*/) {
    return 0;
  }

  /// The largest difference in K that the heat between two fields can become within `reach` K of
  /// them, where that is more than their own: a cell in a latent peak shows little of its error.
  [[nodiscard]] virtual double hidden_gap(const Real* /*first*/, const Real* /*second*/,
                                          double /*reach*/) const {
    return 0;
  }

  /// Spreads each jump of a source over this many K to either side. An explicit scheme can rest on
  /// such a ramp, where it would switch for ever about a jump.
  virtual void blur_jumps(double /*kelvin*/) {}

  /// The inputs or the step have been set, or else the field, which is then given. It may refuse
  /// that.
  virtual void restart(const Real* /*field*/) {}

  /// Brings a field's algebraic nodes into balance.
  virtual void settle_nodes(Real* /*cells*/, const Moment& /*at*/) {}

  /// Of a nonlinear body.
  [[nodiscard]] virtual const PropertyTables* tables() const { return nullptr; }

  // Some engines take a chain of forward steps in one pass through memory.

  /// The longest chain, or 0.
  [[nodiscard]] virtual std::size_t depth() const { return 0; }
  /// Takes in the inputs of one step of the chain. `out` is that of the sweep.
  virtual void load(std::size_t /*level*/, double /*step*/, const Moment& /*at*/, Real* /*out*/) {}
  /// Takes the first `count` loaded steps. It cannot fail.
  virtual void sweep(std::size_t /*count*/, const Real* /*in*/, Real* /*out*/) {}
};

template <class Real>
using AnyEngine = Cloned<Engine<Real>>;

/// Solves f(cells) = 0 by `stages.settle`, with the inputs held at their values at `time`.
template <class Stages, class Real>
SolveLog settle_by(Stages& stages, const std::vector<Input>& inputs, double time,
                   Buffer<Real>& cells) {
  const SolveLog log = stages.settle(HeldInputs{inputs, time}.moment(), cells.data());
  for (const Real cell : cells) require_finite(static_cast<double>(cell), "the steady temperature");
  return log;
}

}  // namespace calor::detail
